-- Format 2: what monitors said, and who was told.
SELECT 1;
