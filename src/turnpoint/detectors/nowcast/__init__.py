"""The nowcast of GDP: bridge equations, their bands, and a monthly path."""
