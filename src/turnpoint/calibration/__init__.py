"""Run lengths, limits and Monte Carlo measures."""
