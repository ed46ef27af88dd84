"""Transforms, seasonal adjustment and survey coding."""
