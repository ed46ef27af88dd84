"""Servers, builders and loaders that tests share."""
