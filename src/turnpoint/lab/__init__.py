"""Simulation studies and the papers' tables."""
