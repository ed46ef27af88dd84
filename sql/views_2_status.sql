-- Where each monitor stands, today or on a past day, and what was said at the time.

-- Each reading of a phase in the current editions, with the stance that was stored after it.
CREATE OR REPLACE VIEW store.standing (
    monitor, as_of, period, probability, timing, run,
    recession, -- The standing phase is recession, or slowdown
    call, since, turn, watch, held
) AS
SELECT decisions.monitor, as_of, decisions.period, probability, timing, run, standing_recession,
       kind, since, standing_turn, watch, held
FROM store.decisions AS decisions
SEMI JOIN store.current_editions USING (monitor, edition)
LEFT JOIN store.calls AS calls
    ON calls.monitor = decisions.monitor AND calls.edition = decisions.edition AND called_on = as_of
WHERE decisions.recession IS NOT NULL;

-- What runs said at the time. No entry is ever lost, and a date's first is the one scored.
CREATE OR REPLACE VIEW live_record (
    monitor, as_of, period,
    phase, -- The standing phase
    probability, call, run, made_on,
    withdrawn -- The current edition no longer has this period, phase and call on that date
) AS
SELECT said.monitor, said.as_of, said.period,
       CASE WHEN said.recession THEN 'recession' ELSE 'expansion' END,
       said.probability, said.call, said.run, made_on, stands.monitor IS NULL
FROM store.live_record AS said LEFT JOIN store.standing AS stands
    ON stands.monitor = said.monitor AND stands.as_of = said.as_of AND stands.period = said.period
    AND stands.recession = said.recession AND stands.call IS NOT DISTINCT FROM said.call
ORDER BY said.monitor, said.as_of, said.run;

-- Each configured monitor's reading as it stood on a day, with the columns of `status`.
CREATE OR REPLACE MACRO status_as_of(day) AS TABLE
WITH known AS (
    SELECT * FROM store.decisions SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE as_of <= CAST(day AS DATE)
), spans AS (
    SELECT monitor, max(as_of) AS as_of,
           max(as_of) FILTER (state = 'ready' AND timing = 'pseudo') AS pseudo_until
    FROM known GROUP BY monitor
), newest AS (
    FROM known JOIN spans USING (monitor, as_of) LEFT JOIN store.frequencies USING (step)
    LEFT JOIN store.nowcasts USING (monitor, edition, as_of, period)
), data AS (
    SELECT monitor, max(last_vintage) AS last_vintage,
           list(series_id ORDER BY series_id) FILTER (stale) AS overdue
    FROM (SELECT monitor, unnest(inputs) AS series_id FROM store.monitors)
    JOIN store.freshness_on(least(CAST(day AS DATE), current_date)) USING (series_id)
    GROUP BY monitor
), listed AS (
    -- What the last run found wrong with a monitor says nothing of a past day.
    -- DuckDB 1.1.0 does not see a macro's parameter inside REPLACE.
    SELECT * EXCLUDE (failed, note, warning),
        failed AND CAST(day AS DATE) >= current_date AS failed,
        CASE WHEN CAST(day AS DATE) >= current_date THEN note END AS note,
        CASE WHEN CAST(day AS DATE) >= current_date THEN warning END AS warning
    FROM store.monitors
)
SELECT monitor, detector,
       CASE WHEN failed THEN 'failed' ELSE coalesce(state, 'not_ready') END AS state,
       CASE standing_recession WHEN true THEN 'recession' WHEN false THEN 'expansion' END AS phase,
       since, standing_turn AS turn, probability, statistic, threshold, period, as_of, timing,
       pseudo_until, coalesce(overdue, []) AS stale_inputs,
       coalesce(last_vintage > as_of, false) AS behind, coalesce(listed.note, newest.note) AS note,
       coalesce(watch, false) AS watch, coalesce(held, false) AS held, months_to_call,
       title, economy, headline,
       nullif(concat_ws('; ', listed.warning, newest.warning), '') AS warning,
       target, frequency, outlook_6, outlook_12, growth, low, high, chance_of_fall
FROM listed LEFT JOIN newest USING (monitor) LEFT JOIN data USING (monitor)
ORDER BY position;

-- Each configured monitor's present reading, the headline first.
CREATE OR REPLACE VIEW status (
    monitor, detector, state,
    phase, -- The standing phase: the one last called, or else that of the first decision date
    since,
    turn, probability, statistic, threshold, period, as_of, timing,
    pseudo_until, -- Last decision date that was pseudo real time, if any
    stale_inputs, -- Inputs whose next release is overdue
    behind, -- An input has a vintage that is newer than this reading
    note,
    watch, -- The probability has crossed one half, and no call is made yet
    held, -- The newest path shows the other phase, which is not called yet
    months_to_call, title, economy,
    headline, -- It speaks for its economy and its target
    warning, -- What looks wrong in its configuration or in its inputs
    target,
    frequency, -- Of the monitor's periods: `monthly` or `quarterly`
    outlook_6, outlook_12,
    growth, -- A nowcast's estimate for `period`, in percent on the quarter before
    low, high, chance_of_fall
) AS
FROM status_as_of(DATE '9999-12-31');
