-- Format 2: the log of arrivals, from which the standing vintages follow.

-- Every vintage that ever arrived, whether or not it stands. No row is removed.
CREATE TABLE store.arrivals (
    series_id VARCHAR NOT NULL,
    serial INTEGER NOT NULL, -- Order of arrival within the series
    vintage DATE NOT NULL,
    issued DATE NOT NULL, -- The day, or the month's last day, that its publisher gave it
    source VARCHAR NOT NULL,
    month_only BOOLEAN NOT NULL,
    appended BOOLEAN NOT NULL, -- It holds only new or revised periods
    imported BOOLEAN NOT NULL, -- It came from the user's file, and not from a publisher's service
    digest VARCHAR NOT NULL,
    periods INTEGER NOT NULL,
    first_period DATE,
    last_period DATE,
    title VARCHAR, -- The words that readers see
    units VARCHAR, -- As the file or the publisher gave them
    run INTEGER, -- The run that stored it; NULL for one stored in format 1
    withdrawn_by INTEGER, -- The run that withdrew it
    months DATE[], -- Its periods, unless it has always stood as it came and so is in `observations`
    numbers DOUBLE[]
);

INSERT INTO store.arrivals BY NAME
WITH known AS (
    SELECT series_id, vintage, source, digest, len(months) AS periods, months[1] AS first_period,
           months[-1] AS last_period, months, numbers, run AS replaced_by
    FROM store.replaced_vintages
    UNION ALL BY NAME
    SELECT series_id, vintage, source, digest, periods, first_period, last_period
    FROM store.vintages LEFT JOIN (
        SELECT series_id, vintage, min(period) AS first_period, max(period) AS last_period
        FROM store.vintages JOIN observations USING (series_id)
        WHERE valid_from <= vintage AND vintage < coalesce(valid_to, DATE '9999-12-31')
        GROUP BY ALL
    ) USING (series_id, vintage)
)
SELECT known.* EXCLUDE (replaced_by), month_only, false AS appended, known.source = 'file' AS imported,
       CASE WHEN month_only THEN last_day(vintage) ELSE vintage END AS issued,
       row_number() OVER (PARTITION BY series_id ORDER BY vintage, replaced_by NULLS LAST) AS serial
FROM known JOIN store.vintages USING (series_id, vintage);

-- What stood in for X-13 after a passing fault is tried again.
UPDATE store.prepared SET digest = digest || ' stand-in'
WHERE regexp_matches(note, 'X-13 (did not finish|did not start|is not installed)');
