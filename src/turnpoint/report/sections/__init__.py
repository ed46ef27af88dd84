"""The sections of the brief, each written from one day's facts in one language."""
