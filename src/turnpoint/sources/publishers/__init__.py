"""Sources that fetch over HTTP."""
