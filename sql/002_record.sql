-- Format 2: what monitors said, why, and who was told.

ALTER TABLE store.monitors ADD COLUMN title VARCHAR; -- The words that readers see
ALTER TABLE store.monitors ADD COLUMN economy VARCHAR; -- The economy that it watches, if the configuration says
ALTER TABLE store.monitors ADD COLUMN headline BOOLEAN; -- It speaks for its economy
ALTER TABLE store.monitors ADD COLUMN warning VARCHAR; -- What looks wrong in its configuration
UPDATE store.monitors SET headline = position = 0;

ALTER TABLE store.editions ADD COLUMN branched_on DATE; -- First day on which it differs from the edition before

ALTER TABLE store.decisions ADD COLUMN fingerprint BIGINT; -- Hash of all that was public on the day
ALTER TABLE store.decisions ADD COLUMN digest BIGINT; -- Hash of the day's results
ALTER TABLE store.decisions ADD COLUMN months_to_call INTEGER; -- Months like those that began this economy's past recessions, or recoveries, that would turn the phase; for headline monitors

ALTER TABLE store.parameters ADD COLUMN inputs VARCHAR[]; -- For each number, the input that it belongs to
ALTER TABLE store.parameters ADD COLUMN words VARCHAR[]; -- For each number, the choice that it stands for

-- The parts of each change of a headline monitor's reading.
CREATE TABLE store.contributions (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    series_id VARCHAR, -- The input; NULL for re-estimation
    cause VARCHAR NOT NULL, -- `new_data`, `data_revision` or `reestimation`
    effect DOUBLE NOT NULL, -- Its share of the change since the last reading, in probability or else in the statistic
    period DATE, -- The input's newest period
    step INTEGER, -- Months in that period
    value DOUBLE, -- Its figure for that period, as the monitor saw it
    value_before DOUBLE -- Its figure for the period before, in the same vintage
);

-- What was said at the time. Rows are never changed or removed.
CREATE TABLE store.live_record (
    monitor VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    period DATE NOT NULL,
    recession BOOLEAN NOT NULL, -- The standing phase is recession, or slowdown
    probability DOUBLE,
    call VARCHAR, -- `peak` or `trough`, if one was called on that date
    run INTEGER NOT NULL,
    made_on DATE NOT NULL, -- Day of the run that said it
    rehearsal BOOLEAN NOT NULL -- That run had `--as-of`, so the entry is not scored
);

-- The state of each monitor that each destination last received.
CREATE TABLE store.told (
    destination VARCHAR NOT NULL, -- Hash of the URL or block name; empty for where a new destination starts
    monitor VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    recession BOOLEAN NOT NULL,
    since DATE, -- Day of the last call
    watch BOOLEAN NOT NULL -- The probability was across one half from the standing phase
);

CREATE TEMPORARY TABLE said AS
SELECT decisions.monitor, decisions.edition, as_of, decisions.period, probability, kind, run, timing,
       max(called_on) OVER life AS since,
       coalesce(last_value(kind IGNORE NULLS) OVER life = 'peak', first_value(recession) OVER life)
           AS standing
FROM store.decisions AS decisions LEFT JOIN store.calls AS calls
    ON calls.monitor = decisions.monitor AND calls.edition = decisions.edition AND called_on = as_of
WHERE state = 'ready'
WINDOW life AS (PARTITION BY decisions.monitor, decisions.edition ORDER BY as_of);

INSERT INTO store.live_record
SELECT monitor, as_of, period, standing, probability, kind, min(run), min(started_at)::DATE, false
FROM said JOIN store.runs USING (run) WHERE timing = 'live'
GROUP BY monitor, as_of, period, standing, probability, kind;

INSERT INTO store.told
SELECT '', monitor, as_of, standing, since, false FROM said
QUALIFY row_number() OVER (PARTITION BY monitor ORDER BY edition DESC, as_of DESC) = 1;

DROP TABLE said;
