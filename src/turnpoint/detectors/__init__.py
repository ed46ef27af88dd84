"""Turning point detectors."""
