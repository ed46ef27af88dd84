"""The headline monitor."""
