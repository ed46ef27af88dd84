-- What the monitors said. The schema `history` has every edition; the plain names, the current one.

-- Each edition of each monitor's history, with the reason it began.
CREATE OR REPLACE VIEW editions (
    monitor, edition,
    is_current, -- The views outside the schema `history` show this edition
    reason, run,
    first_as_of, -- Its first decision date
    last_as_of, -- Its last decision date
    recipe, branched_on
) AS
SELECT monitor, edition, edition = max(edition) OVER (PARTITION BY monitor), reason, run,
       first_as_of, last_as_of, recipe, branched_on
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
    phase, -- `expansion` or `recession`; where the target is slowdowns, these stand for acceleration and slowdown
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
FROM store.decisions WHERE recession IS NOT NULL;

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
CREATE OR REPLACE VIEW history.calls (
    monitor, edition, kind, called_on, period, turn, timing,
    frequency -- Of the monitor's periods: `monthly` or `quarterly`
) AS
SELECT calls.*, decisions.timing, frequency
FROM store.calls AS calls JOIN store.decisions AS decisions
    ON calls.monitor = decisions.monitor AND calls.edition = decisions.edition
    AND called_on = as_of
LEFT JOIN store.frequencies USING (step);

-- Each change of a monitor's standing phase: what a user would have acted on.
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
CREATE OR REPLACE VIEW history.alarm_revisions (
    monitor, edition, as_of, kind, change, cause, old_period, new_period, timing,
    frequency -- Of the monitor's periods: `monthly` or `quarterly`
) AS
SELECT revisions.*, timing, frequency
FROM store.alarm_revisions AS revisions JOIN store.decisions USING (monitor, edition, as_of)
LEFT JOIN store.frequencies USING (step);

-- Each change to the alarms on a path from one decision date to the next, with its cause.
CREATE OR REPLACE VIEW alarm_revisions AS
SELECT * EXCLUDE (edition)
FROM history.alarm_revisions SEMI JOIN store.current_editions USING (monitor, edition);

-- `parameters` in every edition.
CREATE OR REPLACE VIEW history.parameters (
    monitor, edition, fitted_on, name,
    position, -- Counts from 1 within a vector, or row by row within a matrix
    value, -- The estimate; NULL for an input that could not be used yet
    shape,
    input, -- The input that the number belongs to; in a matrix over inputs, its row's and its column's
    choice -- The word that the number stands for, such as an inferred kind
) AS
SELECT monitor, edition, fitted_on, name, generate_subscripts(numbers, 1) AS position,
       nullif(unnest(numbers), 'NaN'::DOUBLE) AS value, shape, unnest(inputs), unnest(words)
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

-- `nowcast_moves` in every edition.
CREATE OR REPLACE VIEW history.nowcast_moves (
    monitor, edition, as_of, period,
    series_id, -- The input; NULL for re-estimation
    block, cause,
    effect -- In points of growth
) AS
WITH estimates AS (
    FROM store.nowcasts JOIN store.growth_readings USING (monitor, edition, as_of)
)
SELECT monitor, edition, as_of, period, series_id, block, cause, effect
FROM (
    SELECT monitor, edition, as_of, period, unnest(inputs) AS series_id, 'new_data' AS cause,
           unnest(by_new_data) AS effect
    FROM estimates
    UNION ALL
    SELECT monitor, edition, as_of, period, unnest(inputs), 'data_revision', unnest(by_data_revision)
    FROM estimates
    UNION ALL
    SELECT monitor, edition, as_of, period, NULL, 'reestimation', by_reestimation FROM estimates
) LEFT JOIN store.series_settings USING (series_id)
WHERE effect <> 0;

-- `contributions` in every edition.
CREATE OR REPLACE VIEW history.contributions AS
SELECT monitor, edition, as_of, series_id, cause, effect, period, value, value_before
FROM store.contributions
UNION ALL
SELECT monitor, edition, as_of, series_id, cause, effect, NULL, NULL, NULL
FROM history.nowcast_moves SEMI JOIN store.decisions USING (monitor, edition, as_of, period);

-- What moved each reading of a headline monitor. A date's effects sum to the change since the last: for a nowcast, that of the present quarter's estimate.
CREATE OR REPLACE VIEW contributions AS
SELECT * EXCLUDE (edition)
FROM history.contributions SEMI JOIN store.current_editions USING (monitor, edition);

-- `outlook` in every edition.
CREATE OR REPLACE VIEW history.outlook (
    monitor, edition, as_of, horizon,
    probability, -- Chance of recession in some month from that of `as_of` to `horizon` months on
    timing
) AS
SELECT monitor, edition, as_of, unnest([6, 12]), unnest([outlook_6, outlook_12]), timing
FROM store.decisions WHERE outlook_12 IS NOT NULL;

-- The chance of a recession within six and twelve months, as each monitor gave it on each date.
CREATE OR REPLACE VIEW outlook AS
SELECT * EXCLUDE (edition)
FROM history.outlook SEMI JOIN store.current_editions USING (monitor, edition)
ORDER BY monitor, as_of, horizon;

-- How broad the weakness was on each decision date.
CREATE OR REPLACE VIEW breadth AS
SELECT monitor, as_of, share_falling, timing, inputs_compared
FROM store.decisions SEMI JOIN store.current_editions USING (monitor, edition)
WHERE share_falling IS NOT NULL ORDER BY monitor, as_of;

-- Each monitor's path as it stood on a day, decision date or not.
CREATE OR REPLACE MACRO signals_as_of(day) AS TABLE
WITH newest AS (
    SELECT monitor, edition, as_of, timing, first_period, period AS last_period, step
    FROM store.decisions SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE state = 'ready' AND as_of <= CAST(day AS DATE)
    QUALIFY as_of = max(as_of) OVER (PARTITION BY monitor)
)
SELECT monitor, newest.as_of, period, statistic, threshold, probability, smoothed,
       CASE WHEN recession THEN 'recession' ELSE 'expansion' END AS phase, timing
FROM store.signal_changes AS changes JOIN newest USING (monitor, edition)
WHERE changes.as_of <= CAST(day AS DATE) AND period BETWEEN first_period AND last_period
    AND date_diff('month', first_period, period) % step = 0
QUALIFY changes.as_of = max(changes.as_of) OVER (PARTITION BY monitor, period)
ORDER BY monitor, period;
