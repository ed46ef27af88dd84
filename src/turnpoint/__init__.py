"""Business cycle turning points in real time."""
