"""The series sheet, by which a desk edits its configuration, and codebooks."""
