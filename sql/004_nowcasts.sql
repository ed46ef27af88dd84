-- Format 4: what a nowcast says. Its row of `store.decisions` has the present quarter and no phase.

ALTER TABLE store.series_settings ADD COLUMN block VARCHAR; -- The group of the series, as the configuration had it at the last run

-- Each estimate of an unpublished quarter. The lists run over the `inputs` of `store.growth_readings`.
CREATE TABLE store.nowcasts (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    period DATE NOT NULL,
    growth DOUBLE NOT NULL, -- Of real GDP, in percent on the period before
    low DOUBLE NOT NULL, -- Lower end of a band that is meant to hold 68% of outcomes
    high DOUBLE NOT NULL, -- Its upper end
    growth_on_year DOUBLE, -- In percent on the same quarter a year before
    chance_of_fall DOUBLE NOT NULL, -- Chance that GDP falls in the quarter
    chance_of_two_falls DOUBLE NOT NULL, -- Chance that it falls in this quarter and in the one before
    parts DOUBLE[] NOT NULL, -- Each input's points of growth above the trend
    by_data_revision DOUBLE[], -- What each input's revisions did to the estimate; NULL if it is the quarter's first
    by_new_data DOUBLE[], -- What each input's new periods did to it
    by_reestimation DOUBLE -- What a refit did to it
);

-- What a nowcast says on each decision date, beside its estimates.
CREATE TABLE store.growth_readings (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    trend DOUBLE NOT NULL, -- Growth in a quarter when every input is as usual
    ten_year_mean DOUBLE NOT NULL, -- Mean growth in the last 40 published quarters
    first_month DATE NOT NULL, -- Where monthly GDP begins
    last_month DATE NOT NULL, -- Where it ends
    last_level DOUBLE NOT NULL, -- Monthly GDP in that month
    last_published DATE NOT NULL, -- GDP's newest quarter
    years INTEGER[] NOT NULL, -- The calendar years that are not wholly published
    yearly_growth DOUBLE[] NOT NULL, -- The growth of each
    carry_over DOUBLE[] NOT NULL, -- Growth in the year if GDP stayed at its last published level
    quarters_published INTEGER[] NOT NULL, -- How many of the year's quarters are out
    inputs VARCHAR[] NOT NULL,
    next_periods DATE[] NOT NULL, -- Each input's next period
    steps INTEGER[] NOT NULL, -- The months in that period
    in_percent BOOLEAN[] NOT NULL, -- The figure is a change in percent on the period before, and not in the series' own units
    expected DOUBLE[] NOT NULL, -- The figure that the nowcast expected
    released DOUBLE[] -- Each figure that the decision before expected, or NaN if it is not out
);

-- The growth rates of published and of monthly GDP that differ from the decision date before.
CREATE TABLE store.growth_changes (
    monitor VARCHAR NOT NULL,
    edition INTEGER NOT NULL,
    as_of DATE NOT NULL,
    period DATE NOT NULL,
    step INTEGER NOT NULL, -- 3 for a published quarter, and 1 for a month
    growth DOUBLE
);
