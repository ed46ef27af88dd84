"""Every key of `turnpoint.toml` that a release offered is still known. New ones may be added."""

import pytest

from turnpoint.config import parse_config
from turnpoint.errors import ConfigError

TABLES = {
    "": """title economy chronology start series series_defaults monitors sources
        schedule notify""",
    "series": """kind seasonal frozen_until publication_lag positive negative formula
        date_order decimal encoding sheet header_row period_column key_columns
        aggregate source id path provider optional title""",
    "notify": "urls blocks",
    "schedule": "cron timezone",
    "sources": """base_url timeout retries backoff requests_per_second user_agent
        api_key_secret""",
    "monitors": """detector inputs refit confirm hold start chronology lead_months title
        economy target exclude""",
    "chronology": "committee file method series start",
}
DETECTORS = {
    "consensus": """target peak_probability trough_probability memory countercyclical
        leading""",
    "cusum": """limit arl median_run_length false_alarm_probability horizon trough
        restart calibration block transform burn_in outlier_limit recovery shift""",
    "dfms": "rule limit shrinkage outlier_limit estimator draws",
    "ewma": """limit arl median_run_length false_alarm_probability horizon trough
        restart calibration block transform burn_in outlier_limit recovery shift
        smoothing two_sided""",
    "healy": """limit arl median_run_length false_alarm_probability horizon trough
        restart calibration block lags outlier_limit""",
    "lrlin": """limit arl median_run_length false_alarm_probability horizon
        history_years random_walk intensity""",
    "msr": """limit arl median_run_length false_alarm_probability horizon
        history_years random_walk intensity""",
    "phm": """limit arl median_run_length false_alarm_probability horizon
        history_years smoothing transitions""",
    "sahm": "limit",
    "shiryaev_roberts": """limit arl median_run_length false_alarm_probability horizon trough
        restart calibration block transform burn_in outlier_limit recovery shift
        shifts weights""",
    "srlin": """limit arl median_run_length false_alarm_probability horizon
        history_years random_walk intensity""",
    "tpi": "variant band",
    "two_quarters": "",
}
SOURCES = "alfred bundesbank file fred-md fred-qd insee oecd philadelphia sdmx statcan"
MONITOR = {"detector": "cusum", "inputs": ["X"]}


def configuration_with(table, key):
    """Its value is of no type that any key takes, so a known key is refused for its value."""
    stated = {key: object()}
    if table in DETECTORS:
        return {"monitors": {"m": MONITOR | {"detector": table} | stated}}
    return {
        "": stated,
        "series": {"series": {"X": stated}},
        "sources": {"sources": {"oecd": stated}},
        "monitors": {"monitors": {"m": MONITOR | stated}},
    }.get(table, {table: stated})


def is_known(table, key):
    with pytest.raises(ConfigError) as refusal:
        parse_config(configuration_with(table, key))
    return "unknown key" not in str(refusal.value)


@pytest.mark.parametrize(("table", "keys"), (TABLES | DETECTORS).items(), ids=TABLES | DETECTORS)
def test_each_released_key_is_known(table, keys):
    assert [key for key in keys.split() if not is_known(table, key)] == []
    assert not is_known(table, "misspelt")


def test_each_released_source_has_its_table():
    tables = {name: {"retries": 1} for name in SOURCES.split()}
    assert list(parse_config({"sources": tables}).sources) == SOURCES.split()
