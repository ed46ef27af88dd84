-- The published data. Views and macros hold no rows: they are reinstalled whenever they change.

-- Every series as it was published on a day.
CREATE OR REPLACE MACRO as_of(day) AS TABLE
SELECT series_id, period, value
FROM observations
WHERE valid_from <= CAST(day AS DATE) AND (valid_to IS NULL OR valid_to > CAST(day AS DATE));

-- Each standing vintage of each series: those that `as_of` and the monitors see.
CREATE OR REPLACE VIEW vintages AS
SELECT series_id, vintage, source, month_only, periods, frequency FROM store.vintages;

-- Every vintage that ever arrived, and what became of it.
CREATE OR REPLACE VIEW arrivals (
    series_id, vintage, source, month_only, appended, periods, first_period, last_period, run,
    state, -- `standing`; `replaced` by a reissue; `hidden` by one dated otherwise; or `withdrawn`
    withdrawn_by
) AS
SELECT series_id, vintage, arrival.source, arrival.month_only, appended, arrival.periods,
       first_period, last_period, run,
       CASE WHEN withdrawn_by IS NOT NULL THEN 'withdrawn'
            WHEN serial < max(serial) FILTER (withdrawn_by IS NULL AND NOT appended)
                OVER (PARTITION BY series_id, vintage, arrival.month_only) THEN 'replaced'
            WHEN appended OR stands.month_only = arrival.month_only THEN 'standing'
            ELSE 'hidden' END,
       withdrawn_by
FROM store.arrivals AS arrival LEFT JOIN store.vintages AS stands USING (series_id, vintage)
ORDER BY series_id, vintage, serial;

-- Each series, with the title and units that its file or publisher last gave, and its frequency now.
CREATE OR REPLACE VIEW series (series_id, title, units, frequency) AS
SELECT series_id, arg_max(title, (vintage, serial)), arg_max(units, (vintage, serial)),
       any_value(frequency)
FROM store.arrivals LEFT JOIN (
    SELECT series_id, arg_max(frequency, vintage) AS frequency FROM store.vintages GROUP BY series_id
) USING (series_id)
WHERE withdrawn_by IS NULL GROUP BY series_id ORDER BY series_id;

-- Each frequency, by its word and by its months.
CREATE OR REPLACE VIEW store.frequencies (frequency, step) AS
VALUES ('monthly', 1), ('two-monthly', 2), ('quarterly', 3), ('four-monthly', 4),
       ('half-yearly', 6), ('yearly', 12);

-- The values of vintages that a reissue replaced.
CREATE OR REPLACE VIEW replaced_vintages AS
SELECT series_id, vintage, source, run, unnest(months) AS period, unnest(numbers) AS value
FROM store.replaced_vintages;

-- Each value that a vintage changed, dropped or brought back.
CREATE OR REPLACE VIEW data_revisions (
    series_id,
    period,
    vintage,
    old_value, -- NULL if the vintage before had dropped the period
    new_value, -- NULL if this vintage dropped it
    rebased -- The vintage moved nine in ten values or more, by a common factor of over 2%
) AS
WITH linked AS (
    SELECT *, lead(valid_from) OVER life AS next_from, lead(value) OVER life AS next_value
    FROM observations
    WINDOW life AS (PARTITION BY series_id, period ORDER BY valid_from)
), changes AS (
    SELECT series_id, period, valid_to AS vintage, value AS old_value,
           CASE WHEN next_from = valid_to THEN next_value END AS new_value
    FROM linked WHERE valid_to IS NOT NULL
    UNION ALL
    SELECT series_id, period, next_from, NULL, next_value FROM linked WHERE next_from > valid_to
), ratios AS (
    SELECT series_id, vintage, count(*) AS moved,
           median(ln(new_value / old_value)) AS shift, mad(ln(new_value / old_value)) AS scatter
    FROM changes WHERE old_value * new_value > 0 GROUP BY series_id, vintage
), sizes AS (
    SELECT series_id, vintage,
           least(periods, lag(periods) OVER (PARTITION BY series_id ORDER BY vintage)) AS shared
    FROM store.vintages
)
SELECT series_id, period, vintage, old_value, new_value,
       coalesce(moved >= 0.9 * shared AND abs(shift) > 0.02 AND scatter < abs(shift) / 2, false)
FROM changes
LEFT JOIN ratios USING (series_id, vintage)
JOIN sizes USING (series_id, vintage);

-- The adjusted, coded and computed series as the detectors saw them.
CREATE OR REPLACE VIEW prepared (
    series_id,
    as_of,
    period,
    value, -- The adjusted figure, a formula's value, or the code: +1 or -1
    method, -- `x13`, `stl`, `dummies`, `calendar` (if only that), `formula` or `coded`: the one really used
    timing, -- `pseudo` if the vintage was cut from a later one, else `replay`
    note
) AS
SELECT series_id, as_of, unnest(months), unnest(numbers), method,
       CASE WHEN pseudo THEN 'pseudo' ELSE 'replay' END, note
FROM store.prepared WHERE NOT superseded;

-- How fresh each series was on a day.
CREATE OR REPLACE MACRO store.freshness_on(day) AS TABLE
WITH known AS (
    SELECT * FROM observations WHERE valid_from <= CAST(day AS DATE)
), ends AS (
    SELECT series_id, max(period) AS period
    FROM known WHERE valid_to IS NULL OR valid_to > CAST(day AS DATE) GROUP BY series_id
), extended AS (
    SELECT series_id, period, min(valid_from) AS first_published
    FROM known JOIN ends USING (series_id, period) GROUP BY series_id, period
), newest AS (
    SELECT series_id, max(vintage) AS last_vintage, coalesce(arg_max(step, vintage), 1) AS step
    FROM store.vintages LEFT JOIN store.frequencies USING (frequency)
    WHERE vintage <= CAST(day AS DATE) GROUP BY series_id
)
SELECT series_id, last_vintage, period AS last_period,
       coalesce(
           CAST(day AS DATE) > first_published + to_months(step::INTEGER) + INTERVAL 45 DAY
           OR CAST(day AS DATE) > period + to_months((2 * step + 6)::INTEGER),
           true
       ) AS stale
FROM newest LEFT JOIN extended USING (series_id);

-- How fresh each series is today.
CREATE OR REPLACE VIEW freshness (
    series_id,
    last_vintage, -- Day of its newest vintage
    last_period, -- Newest period in that vintage
    stale -- Its next period is 45 days overdue, or its last ended over six months before the next should have
) AS
FROM store.freshness_on(current_date);

-- Each run and import, with its failures.
CREATE OR REPLACE VIEW runs (
    run, command, started_at, finished_at, until, new_vintages, new_decisions,
    succeeded, -- Nothing failed
    failures, notices
) AS
SELECT run, command, started_at, finished_at, until, new_vintages, new_decisions,
       len(failures) = 0, failures, notices
FROM store.runs;
