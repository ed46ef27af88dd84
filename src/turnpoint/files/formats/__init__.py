"""Publishers' formats that are no plain table."""

from turnpoint.files.formats import fred_json, insee_web, sdmx

PUBLISHERS = (fred_json, sdmx, insee_web)
"""Each has `recognises(text)` and `read(name, text)`. The first to recognise a text reads it."""
