"""Publishers' formats that are no plain table."""
