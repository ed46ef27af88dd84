"""The turning point index of business surveys."""
