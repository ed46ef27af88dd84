"""The dynamic factor model with Markov switching."""
