"""Likelihood ratio and hidden Markov monitors of one series."""
