"""What each monitor said on each day, computed from snapshots alone."""
