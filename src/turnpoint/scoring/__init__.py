"""Chronologies, reference dating and the scorecard."""
