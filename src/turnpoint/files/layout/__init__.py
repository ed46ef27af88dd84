"""Finds a table in the cells of a page: its periods, figures, labels and notes."""
