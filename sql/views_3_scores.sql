-- The monitors against their chronologies.

-- The reference turns against which each monitor is scored.
CREATE OR REPLACE VIEW reference_turns AS SELECT * FROM store.reference_turns;

-- Each reference turn and each call, paired where the call is true.
CREATE OR REPLACE VIEW scorecard_turns (
    monitor, kind,
    outcome, -- `true`, `missed`, `false`, or `pending` while the chronology may yet date a turn for it
    reference, called_on, delay_days, turn,
    dating_error_months, -- The estimated turn less the reference month
    announced,
    lead_days, -- From the call to the committee's announcement
    timing
) AS
SELECT monitor, kind, outcome, reference, called_on, delay_days, verdicts.turn,
       date_diff('month', reference, verdicts.turn), announced, announced - called_on, timing
FROM store.verdicts AS verdicts LEFT JOIN calls USING (monitor, kind, called_on)
WHERE data = 'vintages'
ORDER BY monitor, coalesce(called_on, reference);

-- Each monitor's real-time record.
CREATE OR REPLACE VIEW scorecard (
    monitor,
    recessions, -- Reference peaks that it could have called
    found, -- Those that it did call
    missed_peaks, -- Reference peaks with no true call
    missed_troughs, -- Reference troughs with no true call
    false_calls, -- Calls of either kind that are neither true nor pending
    peak_delay_days, -- Mean delay of true peak calls
    trough_delay_days, -- Mean delay of true trough calls
    peak_lead_days, -- Mean lead of those peak calls over the committee's announcements
    trough_lead_days, -- The same for troughs
    dating_error_months, -- Mean absolute distance of the estimated turns from the reference
    scored_months,
    misclassified_months, -- Periods whose first reading had the wrong phase
    delay_months, false_signal_months, brier, auc, chronology,
    first_as_of, last_as_of,
    timing, -- The weakest of the decision dates scored: `pseudo`, else `replay`, else `live`
    pending_calls, -- Calls since the chronology's last turn that it may yet bear out
    expected_false_calls,
    outlook_auc, -- Of the twelve-month outlook, over all months: see `scorecard_outlook`
    outlook_skill -- Its Brier skill against always saying the mean
) AS
WITH turns AS (
    SELECT monitor,
           count(*) FILTER (kind = 'peak' AND reference IS NOT NULL) AS recessions,
           count(*) FILTER (kind = 'peak' AND outcome = 'true') AS found,
           count(*) FILTER (kind = 'trough' AND outcome = 'missed') AS missed_troughs,
           count(*) FILTER (outcome = 'false') AS false_calls,
           count(*) FILTER (outcome = 'pending') AS pending_calls,
           avg(delay_days) FILTER (kind = 'peak') AS peak_delay,
           avg(delay_days) FILTER (kind = 'trough') AS trough_delay,
           avg(lead_days) FILTER (kind = 'peak') AS peak_lead,
           avg(lead_days) FILTER (kind = 'trough') AS trough_lead,
           avg(abs(dating_error_months)) AS dating_error
    FROM store.period_scores LEFT JOIN scorecard_turns USING (monitor) GROUP BY monitor
), spans AS (
    SELECT monitor, min(as_of) AS first_as_of, max(as_of) AS last_as_of,
           arg_min(timing, list_position(['pseudo', 'replay', 'live'], timing)) AS timing
    FROM readings WHERE state = 'ready' GROUP BY monitor
), outlooks AS (
    SELECT monitor, auc AS outlook_auc, skill AS outlook_skill FROM store.outlook_scores
    WHERE horizon = 12 AND sample = 'all'
)
SELECT monitor, recessions, found, recessions - found, missed_troughs, false_calls,
       peak_delay, trough_delay, peak_lead, trough_lead, dating_error,
       scored_months, delay_months + false_signal_months, delay_months, false_signal_months,
       brier, auc, chronology, first_as_of, last_as_of, timing, pending_calls, expected_false_calls,
       outlook_auc, outlook_skill
FROM store.period_scores
JOIN store.monitors USING (monitor) JOIN turns USING (monitor) JOIN spans USING (monitor)
LEFT JOIN outlooks USING (monitor)
ORDER BY position;

-- The very sample of the scorecard: each period's first reading, once its phase is settled.
CREATE OR REPLACE VIEW scored_months (
    monitor, period, as_of, probability,
    in_recession, -- The chronology has the period in recession, or slowdown
    phase -- The phase that the reading gave it
) AS
SELECT monitor, unnest(months), unnest(days), nullif(unnest(probabilities), 'NaN'::DOUBLE),
       unnest(truths), CASE WHEN unnest(said) THEN 'recession' ELSE 'expansion' END
FROM store.scored_months;

-- How good each monitor's outlook has been, over all months and over those in which it stood in expansion.
CREATE OR REPLACE VIEW scorecard_outlook (
    monitor, horizon,
    sample, -- `all` months; those in which the monitor stood in `expansion`; or, with hindsight, those `outside` a recession
    scored_months, recessions_ahead, auc, brier, skill, downturns
) AS
FROM store.outlook_scores ORDER BY monitor, horizon, sample;

-- Each monitor scored on NBER turns, beside the announcements and published records over the same turns.
CREATE OR REPLACE VIEW scorecard_records (
    monitor,
    record, -- Whose record it is
    kind,
    first_turn, -- First reference turn that the record covers
    last_turn, -- Last one
    turns, -- How many it covers
    called, -- How many of them the monitor called
    delay_days, -- The monitor's mean delay; NULL unless it called them all
    record_delay_days, -- The record's mean delay. Giusto and Piger count one day less than we do
    false_calls, -- The monitor's over its whole history; no record has any
    timing
) AS
WITH published (record, kind, first_turn, last_turn, turns, delay) AS (
    VALUES ('Giusto and Piger 2017', 'peak', DATE '1980-01-01', DATE '2007-12-01', 5, 134),
           ('Giusto and Piger 2017', 'trough', DATE '1980-07-01', DATE '2009-06-01', 5, 234),
           ('Chauvet and Piger 2008', 'peak', DATE '1980-01-01', DATE '2001-03-01', 4, 228),
           ('Chauvet and Piger 2008', 'trough', DATE '1980-07-01', DATE '2001-11-01', 4, 198)
), records AS (
    SELECT monitor, published.* FROM store.period_scores, published WHERE split_part(chronology, ' and ', 1) = 'nber'
    UNION ALL
    SELECT monitor, 'NBER announcements', kind, min(reference), max(reference), count(*),
           avg(announced - last_day(reference))
    FROM scorecard_turns JOIN store.period_scores USING (monitor)
    WHERE split_part(chronology, ' and ', 1) = 'nber' AND announced IS NOT NULL GROUP BY monitor, kind
), compared AS (
    SELECT records.*, count(delay_days) AS called, avg(delay_days) AS ours
    FROM records LEFT JOIN scorecard_turns AS scored
        ON scored.monitor = records.monitor AND scored.kind = records.kind
        AND reference BETWEEN first_turn AND last_turn
    GROUP BY ALL
)
SELECT monitor, record, kind, first_turn, last_turn, turns, called,
       CASE WHEN called = turns THEN ours END, delay::DOUBLE, false_calls, timing
FROM compared JOIN scorecard USING (monitor) JOIN store.monitors USING (monitor)
WHERE (first_as_of <= last_day(first_turn) AND last_as_of > last_turn) OR called = turns
ORDER BY position, record, kind;

-- What revisions cost: each monitor on true vintages and on today's data. `backfill` refreshes it.
CREATE OR REPLACE VIEW scorecard_revisions (
    monitor,
    found, -- Recessions found on true vintages
    found_revised, -- Recessions found on today's data
    false_calls, -- False calls on true vintages
    false_calls_revised, -- False calls on today's data
    peak_cost_days, -- How much later true vintages called the peaks that both found, on average
    trough_cost_days, -- The same for troughs
    data_of
) AS
WITH compared AS (
    SELECT verdicts.*, data_of
    FROM store.verdicts AS verdicts
    JOIN store.comparisons USING (monitor) JOIN store.current_editions USING (monitor, edition)
    WHERE coalesce(called_on, reference) <= data_of AND data <> 'live'
), costs AS (
    SELECT monitor, avg(cost) FILTER (kind = 'peak') AS peaks,
           avg(cost) FILTER (kind = 'trough') AS troughs
    FROM (
        SELECT monitor, kind, max(delay_days) FILTER (data = 'vintages')
                   - max(delay_days) FILTER (data = 'revised') AS cost
        FROM compared WHERE outcome = 'true' GROUP BY monitor, kind, reference
    ) GROUP BY monitor
)
SELECT monitor,
       count(*) FILTER (data = 'vintages' AND kind = 'peak' AND outcome = 'true'),
       count(*) FILTER (data = 'revised' AND kind = 'peak' AND outcome = 'true'),
       count(*) FILTER (data = 'vintages' AND outcome = 'false'),
       count(*) FILTER (data = 'revised' AND outcome = 'false'),
       peaks, troughs, data_of
FROM compared LEFT JOIN costs USING (monitor) JOIN store.monitors USING (monitor)
GROUP BY monitor, position, peaks, troughs, data_of
ORDER BY position;

-- The live record, scored: each change of the phase that runs reported, dated by the run.
CREATE OR REPLACE VIEW scorecard_live AS
SELECT monitor, kind, outcome, reference, called_on, delay_days, announced
FROM store.verdicts WHERE data = 'live'
ORDER BY monitor, coalesce(called_on, reference);

-- How far each monitor's probability meant what it said.
CREATE OR REPLACE VIEW reliability AS FROM store.reliability ORDER BY monitor, low;
