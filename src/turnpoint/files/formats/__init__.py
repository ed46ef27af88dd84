"""Publishers' formats that are no plain table."""

from turnpoint.files.formats import alfred_form, bundesbank, fred_json, insee_web, sdmx, statcan

PUBLISHERS = (fred_json, alfred_form, sdmx, insee_web, bundesbank, statcan)
"""Each has `recognises(text)` and `read(name, text)`. The first to recognise a text reads it."""
