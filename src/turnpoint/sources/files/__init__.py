"""Readers for the files that economists have on disk."""
