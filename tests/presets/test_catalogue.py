import re
import tomllib
from importlib.resources import files

import pytest

from turnpoint.config import parse_config
from turnpoint.core.target import RECESSION
from turnpoint.errors import ConfigError
from turnpoint.presets.catalogue import PRESETS, preset_text

AREAS = tomllib.loads((files("turnpoint.presets") / "areas.toml").read_text("utf-8"))["names"]


def config(*names):
    return parse_config(tomllib.loads(preset_text(*names)))


def test_every_preset_is_valid_has_words_for_readers_and_only_the_us_is_on_the_nber_s_dates():
    for name in (*PRESETS, *AREAS, "THA"):
        assert "docs/" not in preset_text(name), "an installed user has no such folder"
        preset = config(name)
        assert preset.title, name
        for series in preset.series.values():
            assert series.title, name
            assert series.source or series.formula, name
        for monitor in preset.monitors.values():
            rules = monitor.rules
            assert rules.title, name
            assert rules.economy, name
            if monitor.target == RECESSION:
                assert (rules.chronology.name == "nber") == (rules.economy == "United States"), name


@pytest.mark.parametrize(
    ("name", "chronology"),
    [
        ("euro-area", "cepr"),
        ("Germany", "germany"),
        ("france", "france"),
        ("can", "canada"),
        ("PRT", "portugal"),
        ("GBR", "bry_boschan of GDP"),
        ("OECD", "bry_boschan of GDP"),
    ],
)
def test_an_economy_has_a_consensus_of_all_kinds_on_its_own_chronology(name, chronology):
    preset = config(name)
    rules = preset.monitors["consensus"].rules
    assert rules.chronology.name == chronology
    assert {"PRODUCTION", "RETAIL", "UNEMPLOYMENT", "GDP"} < set(rules.inputs)
    assert {preset.series[each].kind for each in rules.inputs} == {"level", "rate", "survey"}


def test_several_areas_each_have_their_own_series_headline_and_chronology():
    several = config("jpn", "ITA", "THA", "JPN")
    headlines = [monitor for monitor in several.monitors.values() if monitor.is_headline]
    assert [(each.name, each.rules.economy, each.rules.chronology.name) for each in headlines] == [
        ("JPN_consensus", "Japan", "japan"),
        ("JPN_slowdown", "Japan", "growth_cycle of JPN.GDP"),
        ("JPN_nowcast", "Japan", None),
        ("ITA_consensus", "Italy", "bry_boschan of ITA.GDP"),
        ("ITA_slowdown", "Italy", "growth_cycle of ITA.GDP"),
        ("ITA_nowcast", "Italy", None),
        ("THA_consensus", "Thailand", "bry_boschan of THA.GDP"),
        ("THA_slowdown", "Thailand", "growth_cycle of THA.GDP"),
        ("THA_nowcast", "Thailand", None),
    ]
    for code in ("JPN", "ITA", "THA"):
        alone = config(code)
        for name, series in alone.series.items():
            assert several.series[name if "." in name else f"{code}.{name}"].id == series.id
        for name, monitor in alone.monitors.items():
            rules = several.monitors[f"{code}_{name}"].rules
            assert rules.inputs == tuple(f"{code}.{each}" for each in monitor.rules.inputs)
            assert rules.economy == monitor.rules.economy


@pytest.mark.parametrize("names", ["us", "euro-area", "germany", "france", "USA", "USA SWE", "SWE"])
def test_the_headline_reads_markets_of_stated_kinds_that_may_be_missing(names):
    preset = config(*names.split())
    for monitor in preset.monitors.values():
        if monitor.rules.detector == "consensus":
            leading = [preset.series[name] for name in monitor.detector.leading_inputs]
            assert all(series.kind and (series.optional or series.formula) for series in leading)
            assert {"spread", "interest"} < {series.kind for series in leading}


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["italy"], r"'italy'; choose from us, euro-area.*ISO code.*ISR, ITA"),
        (["JPN", "SUN"], "no preset is named 'SUN'"),
        (["764"], "no preset is named '764'"),
        (["JPN", "germany"], "germany stands alone.*DEU"),
        ([], "name a preset"),
    ],
)
def test_a_name_that_cannot_serve_is_refused_with_the_choices(names, cause):
    with pytest.raises(ConfigError, match=cause):
        preset_text(*names)


def test_the_areas_are_those_of_the_recorded_constraint(data):
    text = (data / "replies/oecd_STES_REVISIONS_contentconstraint_2026-07-17.xml").read_text()
    listed = re.search(r'id="REF_AREA">(.*?)</common:KeyValue', text, re.DOTALL)[1]
    assert re.findall(r">(\w+)<", listed) == list(AREAS)


@pytest.mark.parametrize(("name", "survey_lag"), [("germany", 0), ("ITA", 0), ("AUS", 1)])
def test_markets_have_no_lag_and_surveys_none_where_they_come_out_in_their_month(name, survey_lag):
    series = config(name).series
    lagged = ("SHARES", "SHORT_RATE", "USA.LONG_RATE", "BUSINESS", "CONSUMERS")
    assert [series[each].publication_lag for each in lagged] == [0, 0, 0, survey_lag, survey_lag]


@pytest.mark.parametrize("name", ["us", "euro-area", "germany", "france", "SWE", "THA"])
def test_every_preset_with_real_gdp_has_a_nowcast_on_the_headline_s_inputs(name):
    monitors = config(name).monitors
    assert monitors["nowcast"].detector.gdp == "GDP"
    assert set(monitors["nowcast"].rules.inputs) == {"GDP", *monitors["consensus"].rules.inputs}
