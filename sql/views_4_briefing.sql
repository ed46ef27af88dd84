-- What a committee asks next: how this downturn compares with earlier ones, and what comes out when.

-- The stored series on a day. Before a series' first vintage, that vintage cut by its publication lag.
CREATE OR REPLACE MACRO store.public_on(day) AS TABLE
WITH vintage_used AS (
    SELECT series_id, greatest(vintage, CAST(day AS DATE)) AS used_on, coalesce(step, 1) AS step
    FROM store.vintages LEFT JOIN store.frequencies USING (frequency)
    QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY used_on, vintage DESC) = 1
), dated AS (
    -- A quarterly survey that sits on another month than a quarter's first covers only that month.
    SELECT *, period + to_months(CASE WHEN (month(period) - 1) % step = 0 THEN step - 1 ELSE 0 END)
               AS last_month
    FROM observations JOIN vintage_used USING (series_id)
    LEFT JOIN store.series_settings USING (series_id)
    WHERE valid_from <= used_on AND (valid_to IS NULL OR valid_to > used_on)
)
SELECT series_id, period, value, step, CAST(last_month AS DATE) AS last_month, publication_lag
FROM dated
WHERE used_on = CAST(day AS DATE)
    OR last_day(last_month + to_months(publication_lag)) <= CAST(day AS DATE);

-- Each series' next release as it could be foreseen on a day, with the columns of `next_releases`.
CREATE OR REPLACE MACRO next_releases_as_of(day) AS TABLE
WITH upcoming AS (
    SELECT series_id, step, publication_lag, max(period) AS last_period,
           CAST(max(last_month) + to_months(step) AS DATE) AS last_month
    FROM store.public_on(day) GROUP BY series_id, step, publication_lag
), first_releases AS (
    SELECT series_id, period, min(valid_from) AS released FROM observations
    WHERE valid_from <= CAST(day AS DATE) GROUP BY series_id, period
), extensions AS (
    -- Each vintage that reached further than all before it, and the period that it went on from.
    SELECT series_id, released, max(max(period)) OVER earlier AS reached
    FROM first_releases GROUP BY series_id, released
    WINDOW earlier AS (PARTITION BY series_id ORDER BY released
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    QUALIFY max(period) > reached
), calendar AS (
    -- Delays count from the end of the new period, since months differ in length.
    SELECT series_id, count(*) AS releases,
           median(released - CAST(reached + to_months(2 * step) AS DATE)) AS days_after,
           avg((released = last_day(released))::INTEGER) > 0.5 AS at_month_end
    FROM (
        FROM extensions QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY released DESC) <= 7
    ) JOIN upcoming USING (series_id) GROUP BY series_id
), foreseen AS (
    SELECT *, CAST(last_period + to_months(2 * step) AS DATE) + CAST(days_after AS INTEGER) AS by_calendar,
           last_day(last_month + to_months(publication_lag)) AS by_lag
    FROM upcoming LEFT JOIN calendar USING (series_id)
)
SELECT series_id, CAST(last_period + to_months(step) AS DATE) AS period,
       CASE WHEN coalesce(releases, 0) < 3 AND by_lag IS NOT NULL THEN by_lag
            WHEN at_month_end THEN last_day(by_calendar - 14)
            ELSE by_calendar END AS expected_on,
       frequency
FROM foreseen JOIN store.frequencies USING (step)
ORDER BY expected_on, series_id;

-- Each stored series' next period, and when to expect it.
CREATE OR REPLACE VIEW next_releases (
    series_id, period,
    expected_on, -- By the median delay of its last seven releases, or with under three by its publication lag; NULL with neither
    frequency
) AS
FROM next_releases_as_of(current_date);

-- For each monitor and month, the mean log growth of its inputs that are levels and fall in a recession.
CREATE OR REPLACE MACRO store.activity_on(day) AS TABLE
WITH last_fit AS (
    FROM store.parameters SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE name IN ('kind', 'direction') AND fitted_on <= CAST(day AS DATE)
    QUALIFY fitted_on = max(fitted_on) OVER (PARTITION BY monitor)
), inferred AS (
    SELECT series_id, min(word) FILTER (name = 'kind') AS kind,
           bool_or(name = 'direction' AND number < 0) AS is_countercyclical
    FROM (
        SELECT name, unnest(inputs) AS series_id, unnest(words) AS word, unnest(numbers) AS number
        FROM last_fit
    ) GROUP BY series_id
), levels AS (
    SELECT monitor, series_id
    FROM (
        -- The recipe lists the leading series apart, which are no measure of activity.
        SELECT monitor, unnest(json_extract_string(recipe, '$.inputs[*]')) AS series_id
        FROM store.editions SEMI JOIN store.current_editions USING (monitor, edition)
    )
    LEFT JOIN store.series_settings AS stated USING (series_id) LEFT JOIN inferred USING (series_id)
    WHERE coalesce(stated.kind, inferred.kind) = 'level' AND is_countercyclical IS NOT true
), prepared_vintages AS (
    SELECT series_id, months, numbers FROM store.prepared
    WHERE stage <> 'coded' AND NOT superseded AND as_of <= CAST(day AS DATE)
    -- The method `none` marks a vintage that had nothing to take out, and is read as it was published or computed.
    QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY as_of DESC, method IS DISTINCT FROM 'none' DESC, stage = 'adjusted' DESC) = 1
        AND method IS DISTINCT FROM 'none'
), seen AS (
    SELECT series_id, unnest(months) AS period, unnest(numbers) AS value FROM prepared_vintages
    UNION ALL
    SELECT series_id, period, value FROM store.public_on(day) ANTI JOIN prepared_vintages USING (series_id)
), changes AS (
    SELECT series_id, period, ln(value / lag(value) OVER in_turn) AS change,
           date_diff('month', lag(period) OVER in_turn, period) AS months
    FROM seen SEMI JOIN levels USING (series_id) WHERE value > 0
    WINDOW in_turn AS (PARTITION BY series_id ORDER BY period)
), monthly AS (
    -- A quarter's growth goes in equal parts to its three months, and a gap's to the months in it.
    SELECT series_id, change / months AS growth,
           CAST(period + to_months(unnest(range(covered - months, covered))::INTEGER) AS DATE) AS month
    FROM (SELECT *, min(months) OVER (PARTITION BY series_id) AS covered FROM changes)
    WHERE change IS NOT NULL
)
-- The sum runs in one order, so that it is the same to the bit from any archive.
SELECT monitor, month, list_avg(list(growth ORDER BY series_id)) AS growth
FROM monthly JOIN levels USING (series_id) GROUP BY monitor, month;

-- The recessions that each monitor had called by a day, on the data of that day, with the columns of `episodes`.
CREATE OR REPLACE MACRO episodes_as_of(day) AS TABLE
WITH known_calls AS (
    SELECT monitor, kind, called_on, coalesce(turn, period) AS turn,
           lead(coalesce(turn, period)) OVER in_turn AS next_turn,
           lead(period) OVER in_turn AS next_period,
           lag(coalesce(turn, period)) OVER in_turn AS previous_turn
    FROM store.calls SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE called_on <= CAST(day AS DATE)
    WINDOW in_turn AS (PARTITION BY monitor ORDER BY called_on)
), while_standing AS (
    SELECT monitor, since AS called_on, arg_max(standing_turn, as_of) AS last_dated,
           max(period) AS last_period, max(step) AS step
    FROM store.decisions SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE standing_recession AND state = 'ready' AND as_of <= CAST(day AS DATE)
    GROUP BY monitor, since
), spans AS (
    -- A path can date a relapse to the peak of the recession before, but episodes do not overlap.
    SELECT monitor, called_on,
           least(greatest(coalesce(last_dated, turn), previous_turn), next_turn) AS peak,
           next_turn AS trough, last_period,
           -- A quarter is stored as its first month, and activity is counted from its last.
           peak + to_months(step - 1) AS peak_month,
           coalesce(next_period + to_months(step - 1), DATE '9999-12-01') AS until
    FROM known_calls JOIN while_standing USING (monitor, called_on) WHERE kind = 'peak'
), paths AS (
    SELECT monitor, called_on, month, until, date_diff('month', peak_month, month) AS months_on,
           round(100 * (exp(list_sum(list(growth) OVER since_peak)) - 1), 6) AS change,
           row_number() OVER since_peak AS months_known
    FROM spans JOIN store.activity_on(day) USING (monitor)
    WHERE month > peak_month AND (month <= until OR month <= peak_month + INTERVAL 36 MONTH)
    WINDOW since_peak AS (PARTITION BY monitor, called_on ORDER BY month)
), measured AS (
    -- Data that begin after the peak tell nothing of the fall from it.
    SELECT monitor, called_on, greatest(-min(change) FILTER (month <= until), 0) AS depth,
           list_prepend(0, list(change ORDER BY month)) AS activity
    FROM paths WHERE months_on = months_known GROUP BY monitor, called_on
), gdp AS (
    SELECT watcher.monitor, period AS month, level
    FROM activity_as_of(day) JOIN store.monitors AS nowcast USING (monitor)
    JOIN store.monitors AS watcher ON watcher.economy IS NOT DISTINCT FROM nowcast.economy
    WHERE nowcast.headline
), gdp_paths AS (
    SELECT monitor, called_on, month, until,
           round(100 * (level / first_value(level) OVER since_peak - 1), 6) AS change
    FROM spans JOIN gdp USING (monitor)
    WHERE month >= peak_month AND (month <= until OR month <= peak_month + INTERVAL 36 MONTH)
    WINDOW since_peak AS (PARTITION BY monitor, called_on ORDER BY month)
    QUALIFY first_value(month) OVER since_peak = peak_month
), in_gdp AS (
    SELECT monitor, called_on, abs(min(change) FILTER (month <= until)) AS gdp_depth,
           list(change ORDER BY month) AS gdp_path
    FROM gdp_paths GROUP BY monitor, called_on HAVING count(*) > 1
)
SELECT monitor, peak, trough, date_diff('month', peak, coalesce(trough, last_period)) AS months,
       depth, called_on, coalesce(activity, []) AS activity, gdp_depth, gdp_path
FROM spans LEFT JOIN measured USING (monitor, called_on) LEFT JOIN in_gdp USING (monitor, called_on)
ORDER BY monitor, called_on;

-- Each recession, or slowdown, that a monitor called.
CREATE OR REPLACE VIEW episodes (
    monitor,
    peak, -- As the monitor last dated it while the call stood
    trough, -- As the call that ended it dated it; NULL while it lasts
    months, -- From the peak to the trough, or to the newest period
    depth, -- The largest fall of activity from the peak, in percent; NULL if no input is known to be a level
    called_on,
    activity, -- The mean change of its inputs in levels since the peak, in percent, for each month from the peak on
    gdp_depth, -- The largest fall of monthly GDP from the peak, in percent; NULL if the economy has no nowcast
    gdp_path -- The change of monthly GDP since the peak, in percent, for each month from the peak on
) AS
FROM episodes_as_of(current_date);
