-- Format 2: more of what scoring finds.

ALTER TABLE store.period_scores ADD COLUMN expected_false_calls DOUBLE; -- Those that its false-alarm target allows over the periods scored

-- Each monitor's first readings by band of probability, and how they turned out.
CREATE TABLE store.reliability (
    monitor VARCHAR NOT NULL,
    low DOUBLE NOT NULL, -- Lowest probability of the band
    high DOUBLE NOT NULL, -- Where the next band begins
    periods INTEGER NOT NULL, -- Periods whose first reading lay in the band
    probability DOUBLE NOT NULL, -- The mean of those readings
    recessions INTEGER NOT NULL -- Those periods that the chronology has in recession
);

-- Why a monitor has no scorecard, or one that may mislead.
CREATE TABLE store.score_notes (
    monitor VARCHAR NOT NULL,
    note VARCHAR NOT NULL
);
