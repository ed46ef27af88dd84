"""The series key `calendar`: working days and moving holidays."""

import subprocess
import sys

import pytest

from turnpoint.config import parse_config
from turnpoint.errors import ConfigError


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
