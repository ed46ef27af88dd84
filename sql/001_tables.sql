-- Format 1. The comment above a statement and those beside its columns become DuckDB comments.
-- A column with none takes that of the first column of its name.
-- There are no primary keys: they cost six times the space, and there is only one writer.

CREATE SCHEMA store;
CREATE SCHEMA history;

-- The archive's format. Internal, like all of the schema `store`.
CREATE TABLE store.format (
    version INTEGER NOT NULL, -- Number of the last migration applied
    views VARCHAR -- Digest of the installed views and macros
);
INSERT INTO store.format VALUES (0, NULL);

-- Every published value, with one row per change and not per vintage.
CREATE TABLE observations (
    series_id VARCHAR NOT NULL, -- Name of the series
    period DATE NOT NULL, -- First day of the month or quarter observed
    value DOUBLE NOT NULL, -- The figure as published
    valid_from DATE NOT NULL, -- Vintage that first gave this value
    valid_to DATE -- Vintage that revised or dropped it, so the first day it no longer held; NULL while it stands
);

-- Each stored vintage.
CREATE TABLE store.vintages (
    series_id VARCHAR NOT NULL,
    vintage DATE NOT NULL, -- Day of publication
    source VARCHAR NOT NULL, -- The publisher, or `file`
    month_only BOOLEAN NOT NULL, -- Only the month of publication is known
    periods INTEGER NOT NULL, -- How many values the vintage holds
    digest VARCHAR NOT NULL -- Hash of the content, to recognise it again
);

-- Vintages that a reissue replaced.
CREATE TABLE store.replaced_vintages (
    series_id VARCHAR NOT NULL,
    vintage DATE NOT NULL,
    source VARCHAR NOT NULL,
    digest VARCHAR NOT NULL,
    run INTEGER NOT NULL, -- Number of the run, as in `runs`
    months DATE[] NOT NULL, -- The periods, ascending
    numbers DOUBLE[] NOT NULL -- The values, in order
);

-- Files and addresses that a source has read, and need not read again.
CREATE TABLE store.receipts (
    source VARCHAR NOT NULL,
    series_id VARCHAR NOT NULL,
    item VARCHAR NOT NULL, -- The file or address
    fingerprint VARCHAR NOT NULL -- What it held when it was read
);

-- Seasonally adjusted and coded vintages.
CREATE TABLE store.prepared (
    series_id VARCHAR NOT NULL,
    as_of DATE NOT NULL, -- Decision date: only what was public on this day was used
    stage VARCHAR NOT NULL, -- `adjusted` or `coded`
    digest VARCHAR NOT NULL, -- Hash of the input and the recipe
    method VARCHAR, -- `x13`, `stl`, `dummies` or `coded`: the one really used
    note VARCHAR, -- Why there is no result, or what was filled in or fallen back on
    pseudo BOOLEAN NOT NULL, -- Rests on revised data cut by an assumed publication lag
    months DATE[] NOT NULL,
    numbers DOUBLE[] NOT NULL,
    superseded BOOLEAN NOT NULL -- A reissue or another recipe has replaced it
);

-- Each run and import.
CREATE TABLE store.runs (
    run INTEGER NOT NULL,
    command VARCHAR NOT NULL, -- `import`, `run` or `backfill`
    started_at TIMESTAMP NOT NULL, -- In UTC
    finished_at TIMESTAMP NOT NULL, -- In UTC
    until DATE, -- Last day for which it could compute a decision
    new_vintages INTEGER NOT NULL, -- Vintages stored, reissues included
    new_decisions INTEGER NOT NULL, -- Decision dates computed, over all monitors
    failures VARCHAR[] NOT NULL, -- Each series, monitor or date that failed, with its cause
    notices VARCHAR[] NOT NULL -- Skipped vintages, reissues and new editions
);

-- Messages for the user, one row per destination.
CREATE TABLE store.notifications (
    event VARCHAR NOT NULL, -- Identifies the news, so that it is sent once
    destination VARCHAR NOT NULL, -- Hash of the URL or block name, which may be secret
    title VARCHAR NOT NULL, -- Subject of the message
    body VARCHAR NOT NULL, -- Text of the message
    delivered BOOLEAN NOT NULL -- If false, the next run tries again
);

-- The monitors of the configuration at the last run.
CREATE TABLE store.monitors (
    monitor VARCHAR NOT NULL, -- Name of the monitor
    position INTEGER NOT NULL, -- Order of display; the headline comes first
    detector VARCHAR NOT NULL, -- Name of its method
    inputs VARCHAR[] NOT NULL, -- The series it reads
    note VARCHAR,
    failed BOOLEAN NOT NULL -- The last run that tried could not bring it up to date
);

-- Each edition of each monitor's history.
CREATE TABLE store.editions (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL, -- Counts from 1 for each monitor; the highest is current
    reason VARCHAR NOT NULL, -- Why the edition began
    run INTEGER NOT NULL,
    recipe VARCHAR NOT NULL, -- The settings and method versions that shape its results, as JSON
    start DATE NOT NULL, -- The day from which the replay was asked for
    fingerprints VARCHAR NOT NULL -- Hashes of what was public by its last decision date, as JSON
);

-- What each monitor said of its newest period on each decision date.
CREATE TABLE store.decisions (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    run INTEGER NOT NULL,
    timing VARCHAR NOT NULL, -- `live`: computed within 45 days; `replay`: later, from true vintages; `pseudo`: from revised data cut by an assumed lag
    state VARCHAR NOT NULL, -- `ready`, `not_ready` or `failed`
    retry BOOLEAN NOT NULL, -- It failed on an exception that may not recur
    note VARCHAR,
    fitted_on DATE, -- Decision date on which the parameters were estimated
    first_period DATE, -- Where the path begins
    period DATE,
    step INTEGER, -- Months per period
    recession BOOLEAN, -- The phase is recession, or slowdown
    statistic DOUBLE, -- That of the chart watching for the next change of phase
    threshold DOUBLE, -- The limit that the statistic is held against
    probability DOUBLE, -- Filtered probability of recession, if the method gives one
    alarm_period DATE, -- Period of the alarm that began the phase
    turn DATE -- Estimated period of the turn
);

-- The rows of a path that differ from the decision date before.
CREATE TABLE store.signal_changes (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    period DATE NOT NULL,
    statistic DOUBLE,
    threshold DOUBLE,
    probability DOUBLE,
    smoothed DOUBLE, -- Probability of recession given all periods known on the decision date
    recession BOOLEAN NOT NULL
);

-- Alarms that appeared on a path or left it.
CREATE TABLE store.alarm_changes (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    kind VARCHAR NOT NULL, -- `peak` or `trough`
    period DATE NOT NULL,
    turn DATE,
    stands BOOLEAN NOT NULL -- It appeared, as opposed to left
);

-- Each change to the alarms on a path from one decision date to the next, with its cause.
CREATE TABLE store.alarm_revisions (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    kind VARCHAR NOT NULL,
    change VARCHAR NOT NULL, -- `raised`, `redated`, `withdrawn` or `reinstated`
    cause VARCHAR NOT NULL, -- `new_data`, `data_revision` or `reestimation`
    old_period DATE, -- Where the alarm stood before
    new_period DATE -- Where it stands now
);

-- Each change of a monitor's phase at the newest period.
CREATE TABLE store.calls (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    called_on DATE NOT NULL, -- Decision date of the call
    period DATE NOT NULL, -- Newest period on that day
    turn DATE
);

-- The estimates of each refit.
CREATE TABLE store.parameters (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    fitted_on DATE NOT NULL,
    name VARCHAR NOT NULL, -- Name of the parameter, as on its method's page
    shape INTEGER[] NOT NULL, -- Its dimensions; empty for a single number
    numbers DOUBLE[] NOT NULL
);

-- Where each monitor's detector stopped, so that the next run steps on from there.
CREATE TABLE store.saved_states (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    fitted_on DATE NOT NULL,
    trace BLOB NOT NULL -- NumPy arrays in .npz form
);

-- The reference turns against which each monitor is scored.
CREATE TABLE store.reference_turns (
    monitor VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    reference DATE, -- Month of the reference turn; for a quarter, its last month
    announced DATE -- Day on which the committee announced it
);

-- The calls of each monitor when it is given today's values on the old release calendar.
CREATE TABLE store.comparisons (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    data_of DATE NOT NULL, -- Decision date whose data stood in for every earlier vintage
    kinds VARCHAR[] NOT NULL, -- Kind of each call
    days DATE[] NOT NULL -- Day of each call
);

-- Each reference turn and each call, paired where the call is true.
CREATE TABLE store.verdicts (
    monitor VARCHAR NOT NULL,
    data VARCHAR NOT NULL, -- `vintages`, or `revised` for the comparison on today's data
    kind VARCHAR NOT NULL,
    outcome VARCHAR NOT NULL, -- `true`, `missed` or `false`
    reference DATE,
    announced DATE,
    called_on DATE,
    turn DATE,
    delay_days INTEGER -- From the last day of the reference month to the call
);

-- Each monitor's first reading of each period, scored.
CREATE TABLE store.period_scores (
    monitor VARCHAR NOT NULL,
    chronology VARCHAR NOT NULL, -- The reference dates used
    scored_months INTEGER NOT NULL, -- Periods with both a reading and a reference phase
    delay_months INTEGER NOT NULL, -- Misclassified because the monitor had not yet followed a turn
    false_signal_months INTEGER NOT NULL, -- Misclassified otherwise
    brier DOUBLE, -- Mean squared error of the probability
    auc DOUBLE -- Chance that a recession period got a higher probability than an expansion period
);
