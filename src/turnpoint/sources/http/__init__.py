"""The one HTTP client that all publishers share."""
