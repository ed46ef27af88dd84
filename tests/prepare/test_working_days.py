"""What a country's calendar holds in each period, checked by counting on a wall calendar."""

import subprocess
import sys

import numpy as np
import pytest

from turnpoint.config import parse_config
from turnpoint.core.periods import month_number
from turnpoint.errors import ConfigError
from turnpoint.prepare.working_days import Days, days_a_month, kinds_of_day


@pytest.mark.parametrize("text", ["BR", "br", "BRA"])
def test_a_calendar_is_named_by_any_code_of_its_country(text):
    assert parse_config({"series": {"X": {"calendar": text}}}).series["X"].calendar == "BR"


@pytest.mark.parametrize("text", ["Brazil", "XX", "", "MON", "ECB"])
def test_what_is_no_country_s_code_is_refused(text):
    with pytest.raises(ConfigError, match=r"series\.X\.calendar: .* is not the code of a country"):
        parse_config({"series": {"X": {"calendar": text}}})


def test_the_calendars_are_not_loaded_for_a_configuration_without_one():
    program = """
import sys, turnpoint.config, turnpoint.pipeline.loader
turnpoint.config.parse_config({"series": {"X": {"seasonal": "auto"}}})
assert "holidays" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("country", "kind", "year", "month", "length", "count"),
    [
        ("BR", Days("working"), 2023, 4, 1, 18),  # Less Good Friday and Tiradentes
        ("BR", Days("holiday", "Carnival"), 2022, 2, 1, 1),  # 28 February and 1 March
        ("BR", Days("holiday", "Carnival"), 2022, 1, 3, 2),
        ("BR", Days("holiday", "Carnival", 7), 2022, 3, 1, 7),
        ("BR", Days("holiday", "Good Friday", -14), 2023, 3, 1, 8),  # It was on 7 April.
        ("BR", Days("weekday", number=5), 2023, 4, 1, 5),
        ("BR", Days("all"), 2024, 1, 3, 91),
        ("SA", Days("working"), 2012, 5, 1, 22),  # Thursday and Friday were the weekend,
        ("SA", Days("working"), 2018, 5, 1, 23),  # and in a like May, Friday and Saturday.
        ("GB", Days("working"), 2022, 9, 1, 21),  # Less the Queen's funeral
        ("CN", Days("holiday", "Chinese New Year", -30), 2022, 12, 1, 9),  # 22 January 2023
        ("HU", Days("holiday", "Good Friday"), 2010, 4, 1, np.nan),  # Not yet a holiday
    ],
)
def test_days_are_counted_as_on_the_wall(country, kind, year, month, length, count):
    months = np.array([month_number(year, month)])
    counted = length * days_a_month(country, kind, months, np.array([length]))
    np.testing.assert_allclose(counted, [count])


def test_a_holiday_moves_if_its_date_does_by_more_than_a_week(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "tr")

    def moving(country):
        return {kind.holiday for kind in kinds_of_day(country, range(2003, 2024))} - {""}

    assert moving("TR") == {"Eid al-Adha", "Eid al-Fitr"}
    assert moving("GB") == {"Good Friday"}  # No jubilee, and no Monday in May
