-- What the nowcasts said, why, and how well. Growth is in percent on the quarter before.

-- Each reading of a nowcast in every edition, with the quarter to lead with.
CREATE OR REPLACE VIEW store.nowcast_dates AS
SELECT said.*, period, timing
FROM store.growth_readings AS said JOIN store.decisions USING (monitor, edition, as_of);

-- Each nowcast's reading that stood on a day.
CREATE OR REPLACE MACRO store.nowcast_date_on(day) AS TABLE
FROM store.nowcast_dates SEMI JOIN store.current_editions USING (monitor, edition)
WHERE as_of <= CAST(day AS DATE)
QUALIFY as_of = max(as_of) OVER (PARTITION BY monitor);

-- `nowcasts` in every edition.
CREATE OR REPLACE VIEW history.nowcasts (
    monitor, edition, as_of, period, growth, low, high, growth_on_year, chance_of_fall,
    chance_of_two_falls, trend,
    present, -- The quarter that `as_of` lies in or, on stale data, the last that they speak of
    timing
) AS
SELECT monitor, edition, as_of, estimate.period, growth, low, high,
       nullif(growth_on_year, 'NaN'::DOUBLE), chance_of_fall, chance_of_two_falls, trend,
       estimate.period = said.period, timing
FROM store.nowcasts AS estimate JOIN store.nowcast_dates AS said USING (monitor, edition, as_of);

-- GDP's growth in each unpublished quarter, through the one after the present, on each decision date.
CREATE OR REPLACE VIEW nowcasts AS
SELECT * EXCLUDE (edition)
FROM history.nowcasts SEMI JOIN store.current_editions USING (monitor, edition)
ORDER BY monitor, as_of, period;

-- The rows of `nowcasts` that stood on a day, decision date or not.
CREATE OR REPLACE MACRO nowcasts_as_of(day) AS TABLE
FROM nowcasts WHERE as_of <= CAST(day AS DATE)
QUALIFY as_of = max(as_of) OVER (PARTITION BY monitor)
ORDER BY monitor, period;

-- Growth in each calendar year that is not wholly published, up to the present one.
CREATE OR REPLACE VIEW nowcast_years (
    monitor, as_of,
    year, -- The calendar year
    growth, -- Of the year's GDP, in percent on the year before
    carry_over, quarters_published
) AS
SELECT monitor, as_of, unnest(years), nullif(unnest(yearly_growth), 'NaN'::DOUBLE),
       nullif(unnest(carry_over), 'NaN'::DOUBLE), unnest(quarters_published)
FROM store.growth_readings SEMI JOIN store.current_editions USING (monitor, edition);

-- The estimates of the current editions, with the inputs that their lists run over.
CREATE OR REPLACE VIEW store.estimates AS
SELECT estimate.*, inputs, trend
FROM store.nowcasts AS estimate JOIN store.growth_readings USING (monitor, edition, as_of)
SEMI JOIN store.current_editions USING (monitor, edition);

-- What each estimate is made of. A quarter's rows sum to its growth.
CREATE OR REPLACE VIEW nowcast_parts (
    monitor, as_of, period,
    series_id, -- The input; NULL for the trend
    block,
    effect -- In points of growth
) AS
SELECT monitor, as_of, period, series_id, block, effect
FROM (
    SELECT monitor, as_of, period, unnest(inputs) AS series_id, unnest(parts) AS effect
    FROM store.estimates
    UNION ALL
    SELECT monitor, as_of, period, NULL, trend FROM store.estimates
) LEFT JOIN store.series_settings USING (series_id);

-- What moved the estimate of each quarter. Its effects over any dates sum to its change over them.
CREATE OR REPLACE VIEW nowcast_moves AS
SELECT * EXCLUDE (edition)
FROM history.nowcast_moves SEMI JOIN store.current_editions USING (monitor, edition);

-- What a nowcast expected of each input's next release, on each decision date.
CREATE OR REPLACE VIEW expected_releases AS
SELECT monitor, as_of, series_id, period, frequency, in_percent, expected
FROM (
    SELECT monitor, as_of, unnest(inputs) AS series_id, unnest(next_periods) AS period,
           unnest(steps) AS step, unnest(in_percent) AS in_percent, unnest(expected) AS expected
    FROM store.growth_readings SEMI JOIN store.current_editions USING (monitor, edition)
) JOIN store.frequencies USING (step)
WHERE isfinite(expected);

-- Each release of an input, beside what the nowcast had expected of it.
CREATE OR REPLACE VIEW surprises (
    monitor, as_of, series_id, period, frequency, in_percent, expected,
    actual, -- The figure that came out
    surprise, -- That, less the one expected
    effect -- What the input's new data did to the present quarter's estimate, in points of growth
) AS
WITH dates AS (
    SELECT monitor, as_of, period, released,
           lag(as_of) OVER (PARTITION BY monitor ORDER BY as_of) AS expected_on
    FROM store.nowcast_dates SEMI JOIN store.current_editions USING (monitor, edition)
), figures AS (
    SELECT monitor, as_of, expected_on, unnest(inputs) AS series_id, unnest(released) AS actual,
           unnest(by_new_data) AS effect
    FROM dates JOIN store.estimates USING (monitor, as_of, period)
)
SELECT figures.monitor, figures.as_of, figures.series_id, period, frequency, in_percent, expected,
       actual, actual - expected, effect
FROM figures JOIN expected_releases AS said
    ON said.monitor = figures.monitor AND said.as_of = expected_on
    AND said.series_id = figures.series_id
WHERE isfinite(actual);

-- The growth rates of published and of monthly GDP as each nowcast had them on a day.
CREATE OR REPLACE MACRO store.growth_on(day) AS TABLE
WITH newest AS (
    SELECT monitor, edition, first_month, last_month, last_level, last_published
    FROM store.nowcast_date_on(day)
)
SELECT monitor, period, step, last_level, last_published, arg_max([growth], as_of)[1] AS growth,
       arg_min(growth, as_of) AS first_growth, min(as_of) FILTER (growth IS NOT NULL) AS first_seen
FROM store.growth_changes JOIN newest USING (monitor, edition)
WHERE as_of <= CAST(day AS DATE)
    AND CASE step WHEN 1 THEN period BETWEEN first_month AND last_month
                  ELSE period > first_month AND period <= last_published END
GROUP BY monitor, period, step, last_level, last_published;

-- Published GDP as each nowcast saw it on a day, with the growth first given to each quarter since its history began.
CREATE OR REPLACE MACRO gdp_as_of(day) AS TABLE
WITH beginnings AS (
    SELECT monitor, min(as_of) AS began
    FROM store.growth_readings SEMI JOIN store.current_editions USING (monitor, edition)
    GROUP BY monitor
), quarters AS (
    -- DuckDB 1.1 cannot read a stored `lag` with an offset, so the last four quarters are listed.
    SELECT *, list(1 + growth / 100) OVER (
        PARTITION BY monitor ORDER BY period ROWS BETWEEN 3 PRECEDING AND CURRENT ROW
    ) AS factors
    FROM store.growth_on(day) WHERE step = 3
)
SELECT monitor, period, growth,
       100 * (factors[4] * factors[3] * factors[2] * factors[1] - 1) AS growth_on_year,
       CASE WHEN first_seen > began THEN first_growth END AS first_growth,
       CASE WHEN first_seen > began THEN first_seen END AS first_seen
FROM quarters JOIN beginnings USING (monitor)
ORDER BY monitor, period;

-- Monthly GDP as each nowcast had it on a day, with the columns of `activity`.
CREATE OR REPLACE MACRO activity_as_of(day) AS TABLE
WITH months AS (
    -- Decimals add exactly in any order, so a level is the same to the bit from any archive.
    SELECT *, sum(CAST(ln(1 + growth / 100) AS DECIMAL(20, 17))) OVER later AS since
    FROM store.growth_on(day) WHERE step = 1
    WINDOW later AS (PARTITION BY monitor ORDER BY period DESC
                     ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT monitor, period, last_level / exp(coalesce(since, 0)) AS level, growth,
       period < last_published + INTERVAL 3 MONTH AS published
FROM months ORDER BY monitor, period;

-- Monthly GDP, to the newest month on which an input has reported.
CREATE OR REPLACE VIEW activity (
    monitor, period,
    level, -- In GDP's own units: a quarter's three months sum to its GDP
    growth,
    published -- The GDP of its quarter is out
) AS
FROM activity_as_of(DATE '9999-12-31');

-- The rows of `nowcast_errors` as they stood on a day.
CREATE OR REPLACE MACRO nowcast_errors_as_of(day) AS TABLE
WITH spells AS (
    SELECT monitor, as_of, ten_year_mean,
           date_diff('month', as_of, lead(as_of) OVER (PARTITION BY monitor ORDER BY as_of)) AS months
    FROM store.growth_readings SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE as_of <= CAST(day AS DATE)
), month_ends AS (
    SELECT monitor, as_of, ten_year_mean, CAST(date_trunc('quarter', month) AS DATE) AS period,
           (month(month) - 1) % 3 + 1 AS month_of_quarter
    FROM (SELECT *, as_of + to_months(unnest(range(months))::INTEGER) AS month FROM spells)
), excluded AS (
    SELECT monitor, CAST(trim(split_part(span, '/', 1)) || '-01' AS DATE) AS first_month,
           CAST(trim(split_part(span, '/', -1)) || '-01' AS DATE) AS last_month
    FROM (
        SELECT monitor, unnest(json_extract_string(recipe, '$.exclude[*]')) AS span
        FROM store.editions SEMI JOIN store.current_editions USING (monitor, edition)
    )
), scored AS (
    FROM month_ends ANTI JOIN excluded ON excluded.monitor = month_ends.monitor
        AND period BETWEEN date_trunc('quarter', first_month) AND last_month
)
SELECT monitor, period, month_of_quarter, as_of, said.growth, low, high, ten_year_mean,
       first_growth, outcome.growth AS latest_growth, timing
FROM scored JOIN nowcasts AS said USING (monitor, as_of, period)
LEFT JOIN gdp_as_of(day) AS outcome USING (monitor, period)
ORDER BY monitor, period, month_of_quarter;

-- The estimate that stood at each month's end, of the quarter that the month lies in, and its outcome.
CREATE OR REPLACE VIEW nowcast_errors (
    monitor, period,
    month_of_quarter, -- 1, 2 or 3
    as_of, growth, low, high, ten_year_mean,
    first_growth, -- As first published; NULL until then
    latest_growth, -- As the newest vintage has it
    timing
) AS
FROM nowcast_errors_as_of(DATE '9999-12-31');

-- The rows of `scorecard_nowcasts` as they stood on a day.
CREATE OR REPLACE MACRO scorecard_nowcasts_as_of(day) AS TABLE
WITH scored AS (
    SELECT *, CASE against WHEN 'first' THEN first_growth ELSE latest_growth END AS outcome
    FROM nowcast_errors_as_of(day), (VALUES ('first'), ('latest')) AS outcomes (against),
         (VALUES ('all'), ('without_pandemic')) AS samples (sample)
    WHERE sample = 'all' OR year(period) NOT IN (2020, 2021)
), errors AS (
    SELECT monitor, against, sample, month_of_quarter, count(*) AS quarters,
           sqrt(list_avg(list((outcome - growth) ** 2 ORDER BY period))) AS error,
           sqrt(list_avg(list((outcome - ten_year_mean) ** 2 ORDER BY period))) AS of_mean,
           avg((outcome BETWEEN low AND high)::INTEGER) AS coverage,
           min(period) AS first_period, max(period) AS last_period,
           arg_min(timing, list_position(['pseudo', 'replay', 'live'], timing)) AS timing
    FROM scored WHERE outcome IS NOT NULL GROUP BY monitor, against, sample, month_of_quarter
)
SELECT monitor, against, sample, month_of_quarter, quarters, error, of_mean AS ten_year_mean_error,
       error / nullif(of_mean, 0) AS ratio, coverage, first_period, last_period, timing
FROM errors ORDER BY monitor, against, sample, month_of_quarter;

-- Each nowcast's real-time record, by the month of the quarter at whose end it spoke.
CREATE OR REPLACE VIEW scorecard_nowcasts (
    monitor,
    against, -- GDP's `first` releases, or its `latest` vintage
    sample, -- `all` quarters, or those `without_pandemic`, which leaves out 2020 and 2021
    month_of_quarter,
    quarters, -- How many are scored
    error, -- The root of the mean squared error, in points of growth
    ten_year_mean_error, -- The same, of always saying the mean of the last 40 published quarters
    ratio, -- The first over the second: under 1 beats the mean
    coverage, -- The share of the outcomes that lay within the band, which is meant to be 68%
    first_period, -- First quarter scored
    last_period, -- Last quarter scored
    timing -- The weakest of the decision dates scored: `pseudo`, else `replay`, else `live`
) AS
FROM scorecard_nowcasts_as_of(DATE '9999-12-31');
