"""Control charts on residuals."""
