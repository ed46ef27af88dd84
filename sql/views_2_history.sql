-- What the monitors said. The schema `history` has every edition; the plain names, the current one.

-- Each edition of each monitor's history, with the reason it began.
CREATE OR REPLACE VIEW editions (
    monitor, edition,
    is_current, -- The views outside the schema `history` show this edition
    reason, run,
    first_as_of, -- Its first decision date
    last_as_of, -- Its last decision date
    recipe
) AS
SELECT monitor, edition, edition = max(edition) OVER (PARTITION BY monitor), reason, run,
       first_as_of, last_as_of, recipe
FROM store.editions LEFT JOIN (
    SELECT monitor, edition, min(as_of) AS first_as_of, max(as_of) AS last_as_of
    FROM store.decisions GROUP BY monitor, edition
) USING (monitor, edition);

-- The current edition of each monitor.
CREATE OR REPLACE VIEW store.current_editions AS
SELECT monitor, max(edition) AS edition FROM store.editions GROUP BY monitor;

-- `readings` in every edition.
CREATE OR REPLACE VIEW history.readings (
    monitor, edition, as_of, state, period,
    phase, -- `expansion` or `recession`; for growth-cycle monitors, acceleration or slowdown
    statistic, threshold, probability, turn, fitted_on, timing, note
) AS
SELECT monitor, edition, as_of, state, period,
       CASE recession WHEN true THEN 'recession' WHEN false THEN 'expansion' END,
       statistic, threshold, probability, turn, fitted_on, timing, note
FROM store.decisions;

-- What each monitor said of its newest period on each decision date, or why it said nothing.
CREATE OR REPLACE VIEW readings AS
SELECT * EXCLUDE (edition)
FROM history.readings SEMI JOIN store.current_editions USING (monitor, edition);

-- The decision dates that have a path, numbered within each edition.
CREATE OR REPLACE VIEW store.paths (
    monitor, edition, as_of, timing, first_period, period, step,
    number, -- Counts from 1
    total -- How many the edition has
) AS
SELECT monitor, edition, as_of, timing, first_period, period, step,
       row_number() OVER (PARTITION BY monitor, edition ORDER BY as_of),
       count(*) OVER (PARTITION BY monitor, edition)
FROM store.decisions WHERE state = 'ready';

-- `signals` in every edition.
CREATE OR REPLACE VIEW history.signals AS
WITH spells AS (
    -- An ASOF JOIN would say this more simply, but DuckDB at times plans it as a nested loop.
    SELECT changes.*, number AS since, coalesce(
        lead(number) OVER (PARTITION BY monitor, edition, changes.period ORDER BY number), total + 1
    ) AS until
    FROM store.signal_changes AS changes JOIN store.paths USING (monitor, edition, as_of)
)
SELECT paths.monitor, paths.edition, paths.as_of, held.period,
       statistic, threshold, probability, smoothed,
       CASE WHEN recession THEN 'recession' ELSE 'expansion' END AS phase, timing
FROM (SELECT *, unnest(range(since, until)) AS number FROM spells) AS held
JOIN store.paths AS paths USING (monitor, edition, number)
WHERE held.period BETWEEN first_period AND paths.period
    AND date_diff('month', first_period, held.period) % step = 0;

-- The whole path of each monitor on each decision date. It is large: filter on monitor and as_of.
CREATE OR REPLACE VIEW signals AS
SELECT * EXCLUDE (edition)
FROM history.signals SEMI JOIN store.current_editions USING (monitor, edition);

-- `calls` in every edition.
CREATE OR REPLACE VIEW history.calls AS
SELECT calls.*, decisions.timing
FROM store.calls AS calls JOIN store.decisions AS decisions
    ON calls.monitor = decisions.monitor AND calls.edition = decisions.edition
    AND called_on = as_of;

-- Each change of a monitor's phase at the newest period: what a user would have acted on.
CREATE OR REPLACE VIEW calls AS
SELECT * EXCLUDE (edition)
FROM history.calls SEMI JOIN store.current_editions USING (monitor, edition)
ORDER BY monitor, called_on;

-- `alarms` in every edition.
CREATE OR REPLACE VIEW history.alarms (
    monitor, edition, kind,
    period, -- Period in which the statistic signalled
    turn,
    first_seen, -- First decision date of an unbroken spell with this period and turn
    last_seen, -- Last decision date of that spell
    standing, -- It is on the newest path
    timing -- Of the first decision date
) AS
WITH spells AS (
    SELECT changes.*, timing, total, coalesce(
        lead(number) OVER (PARTITION BY monitor, edition, kind, changes.period, turn ORDER BY number),
        total + 1
    ) - 1 AS number
    FROM store.alarm_changes AS changes JOIN store.paths USING (monitor, edition, as_of)
)
SELECT monitor, edition, kind, spells.period, turn, spells.as_of, seen.as_of,
       number = spells.total, spells.timing
FROM spells JOIN store.paths AS seen USING (monitor, edition, number)
WHERE stands;

-- Each signal anywhere on a path, with the decision dates over which it stood.
CREATE OR REPLACE VIEW alarms AS
SELECT * EXCLUDE (edition)
FROM history.alarms SEMI JOIN store.current_editions USING (monitor, edition);

-- `alarm_revisions` in every edition.
CREATE OR REPLACE VIEW history.alarm_revisions AS
SELECT revisions.*, timing
FROM store.alarm_revisions AS revisions JOIN store.decisions USING (monitor, edition, as_of);

-- Each change to the alarms on a path from one decision date to the next, with its cause.
CREATE OR REPLACE VIEW alarm_revisions AS
SELECT * EXCLUDE (edition)
FROM history.alarm_revisions SEMI JOIN store.current_editions USING (monitor, edition);

-- `parameters` in every edition.
CREATE OR REPLACE VIEW history.parameters (
    monitor, edition, fitted_on, name,
    position, -- Counts from 1 within a vector, or row by row within a matrix
    value, -- The estimate; NULL for an input that could not be used yet
    shape
) AS
SELECT monitor, edition, fitted_on, name, generate_subscripts(numbers, 1) AS position,
       nullif(unnest(numbers), 'NaN'::DOUBLE) AS value, shape
FROM store.parameters;

-- The estimates of each refit.
CREATE OR REPLACE VIEW parameters AS
SELECT * EXCLUDE (edition)
FROM history.parameters SEMI JOIN store.current_editions USING (monitor, edition);

-- Bardaji and Tallet's revision measure: past periods whose probability crossed one half, so whose index changed sign.
CREATE OR REPLACE VIEW sign_revisions (
    monitor, as_of,
    filtered_changes, -- Periods whose filtered index changed sign since the decision date before
    smoothed_changes, -- The same for the smoothed index
    timing
) AS
WITH flips AS (
    SELECT monitor, as_of,
           (probability > 0.5) <> lag(probability > 0.5) OVER life AS filtered_flip,
           (smoothed > 0.5) <> lag(smoothed > 0.5) OVER life AS smoothed_flip
    FROM store.signal_changes SEMI JOIN store.current_editions USING (monitor, edition)
    WINDOW life AS (PARTITION BY monitor, period ORDER BY as_of)
), updates AS (
    SELECT monitor, as_of, timing FROM readings WHERE probability IS NOT NULL
    QUALIFY as_of > min(as_of) OVER (PARTITION BY monitor)
)
SELECT monitor, as_of, count(*) FILTER (filtered_flip), count(*) FILTER (smoothed_flip), timing
FROM updates LEFT JOIN flips USING (monitor, as_of)
GROUP BY monitor, as_of, timing;

-- Each configured monitor's present reading, the headline first.
CREATE OR REPLACE VIEW status (
    monitor, detector, state,
    phase, -- The phase last called, or else the one that the first decision date set
    since, -- Day of the last call; NULL if there has been none
    turn, probability, statistic, threshold, period, as_of, timing,
    pseudo_until, -- Last decision date that was pseudo real time, if any
    stale_inputs, -- Inputs whose next release is overdue
    behind, -- An input has a vintage that is newer than this reading
    note
) AS
WITH newest AS (
    SELECT * FROM readings QUALIFY as_of = max(as_of) OVER (PARTITION BY monitor)
), opening AS (
    SELECT monitor, arg_min(phase, as_of) AS phase,
           max(as_of) FILTER (timing = 'pseudo') AS pseudo_until
    FROM readings WHERE state = 'ready' GROUP BY monitor
), called AS (
    SELECT monitor, max(called_on) AS called_on,
           arg_max(CASE kind WHEN 'peak' THEN 'recession' ELSE 'expansion' END, called_on) AS phase
    FROM calls GROUP BY monitor
), data AS (
    SELECT monitor, max(last_vintage) AS last_vintage,
           list(series_id ORDER BY series_id) FILTER (stale) AS overdue
    FROM (SELECT monitor, unnest(inputs) AS series_id FROM store.monitors)
    JOIN freshness USING (series_id) GROUP BY monitor
)
SELECT monitor, detector,
       CASE WHEN failed THEN 'failed' ELSE coalesce(state, 'not_ready') END,
       coalesce(called.phase, opening.phase), called_on,
       CASE WHEN newest.phase = coalesce(called.phase, opening.phase) THEN turn END,
       probability, statistic, threshold, period, as_of, timing, pseudo_until,
       coalesce(overdue, []), coalesce(last_vintage > as_of, false),
       coalesce(monitors.note, newest.note)
FROM store.monitors AS monitors
LEFT JOIN newest USING (monitor)
LEFT JOIN opening USING (monitor)
LEFT JOIN called USING (monitor)
LEFT JOIN data USING (monitor)
ORDER BY position;
