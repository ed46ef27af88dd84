"""What `turnpoint init` can write: a named preset, or one for any number of areas."""

import re
import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple

from turnpoint.errors import ConfigError

PRESETS = ("us", "euro-area", "germany", "france", "oecd")
AREA_OF_PRESET = {"euro-area": "EA", "germany": "DEU", "france": "FRA"}
"""The presets that take their interest rates from the OECD."""
BELLWETHER = "USA"
"""Its yield spread leads other economies too."""
OECD_TEMPLATE = "oecd_area"
MOST_NAMES_IN_A_TITLE = 4
NEEDLESS_QUOTES = re.compile(r'^\[series\."(\w+)"\]', re.MULTILINE)


class Area(NamedTuple):
    code: str
    name: str
    template: str
    """The file with its series and monitors."""


def preset_text(*names: str) -> str:
    """A commented `turnpoint.toml`, for one preset or for the areas with these codes."""
    if not names:
        raise ConfigError(f"name a preset ({', '.join(PRESETS)}), or an area such as ITA")
    if len(names) == 1 and _is_preset(names[0]):
        return _named(names[0].lower())
    areas = list(dict.fromkeys(map(_area, names)))
    return _one_area(areas[0]) if len(areas) == 1 else _several_areas(areas)


def oecd_areas() -> list[str]:
    """Their codes."""
    return list(_oecd()["names"])


def area_name(code: str) -> str | None:
    """Of one of the OECD's areas, or of any country by its three-letter code."""
    return _oecd()["names"].get(code) or _country_name(code)


def committee_of(code: str) -> str | None:
    """The name of the built-in chronology that is this area's."""
    return _oecd()["committees"].get(code)


def survey_lag(code: str) -> int:
    """The `publication_lag` of an area's surveys."""
    return 0 if code in _oecd()["prompt_surveys"] else 1


def _is_preset(name: str) -> bool:
    """`OECD` in capitals is the area."""
    return name.lower() in PRESETS and name not in _oecd()["names"]


def _area(name: str) -> Area:
    if _is_preset(name):
        raise ConfigError(
            f"the preset {name} stands alone; for several economies give the code of each, "
            "such as USA EA DEU FRA"
        )
    code = name.upper()
    if code in _oecd()["names"]:
        return Area(code, _oecd()["names"][code], OECD_TEMPLATE)
    country = _country_name(code)
    if country is None:
        raise ConfigError(
            f"no preset is named {name!r}; choose from {', '.join(PRESETS)}, the three-letter ISO "
            f"code of any country, or the OECD's code for an area: {', '.join(_oecd()['names'])}"
        )
    return Area(code, country, "imf_area")


def _country_name(code: str) -> str | None:
    from babel.core import Locale, get_global

    # Babel knows a three-letter code as an alias of the two-letter one, or of a state's successors.
    short_codes = get_global("territory_aliases").get(code, [])
    if not re.fullmatch("[A-Z]{3}", code) or len(short_codes) != 1:
        return None
    name: str | None = Locale("en").territories.get(short_codes[0])
    return name


def _named(preset: str) -> str:
    if preset not in AREA_OF_PRESET:
        return _text(preset)
    area = _area(AREA_OF_PRESET[preset])
    return _joined([_text(preset), _rates(area, prefix=""), _bellwether_rates([area])])


def _one_area(area: Area) -> str:
    head = Template(_text("areas_head")).substitute(
        title=f"{area.name}: the business cycle",
        shared=f'economy = "{area.name}"\nchronology = {_chronology(area, "GDP")}',
    )
    tables = _tables(area, series="", monitor="", economy="", chronology="")
    return _joined([head, tables, _bellwether_rates([area])])


def _several_areas(areas: Sequence[Area]) -> str:
    names = ", ".join(area.name for area in areas)
    subject = names if len(areas) <= MOST_NAMES_IN_A_TITLE else f"{len(areas)} economies"
    head = Template(_text("areas_head")).substitute(
        title=f"{subject}: the business cycle",
        shared='chronology = "none"  # each monitor names its own',
    )
    sections = [
        _tables(
            area,
            series=f"{area.code}.",
            monitor=f"{area.code}_",
            economy=f'\neconomy = "{area.name}"',
            chronology=f"\nchronology = {_chronology(area, f'{area.code}.GDP')}",
        )
        for area in areas
    ]
    return _joined([head, *sections, _bellwether_rates(areas)])


def _tables(area: Area, series: str, monitor: str, economy: str, chronology: str) -> str:
    """`series` and `monitor` go before each name, and the other two are lines of each monitor."""
    tables = Template(_text(area.template)).substitute(
        area._asdict(),
        series=series,
        monitor=monitor,
        economy=economy,
        chronology=chronology,
        survey_lag=survey_lag(area.code),
        imf_code=_imf_code(area),
        gdp_origin=_gdp_origin(area),
        abroad="" if area.code == BELLWETHER else f', "{BELLWETHER}.SPREAD"',
    )
    return f"{tables}\n{_rates(area, series)}" if area.template == OECD_TEMPLATE else tables


def _imf_code(area: Area) -> str:
    return _oecd()["imf_codes"].get(area.code, area.code)


def _gdp_origin(area: Area) -> str:
    if area.template == OECD_TEMPLATE and area.code not in _oecd()["without_gdp"]:
        return f'source = "oecd"\nid = "B1GQ_Q_{area.code}"'
    key = f"IMF.STA,QNEA/{_imf_code(area)}.B1GQ.Q.SA|NSA.XDC.Q"
    return f'source = "sdmx"\nprovider = "IMF_DATA"\nid = "{key}"'


def _rates(area: Area, prefix: str) -> str:
    # An economy's briefing may quote the bellwether's spread beside its own.
    where = f", {area.name}" if prefix == f"{BELLWETHER}." else ""
    return Template(_text("rates")).substitute(area._asdict(), series=prefix, where=where)


def _bellwether_rates(areas: Sequence[Area]) -> str:
    """Nothing if no monitor reads them, or if they are there already."""
    is_read = any(area.template == OECD_TEMPLATE for area in areas)
    if not is_read or any(area.code == BELLWETHER for area in areas):
        return ""
    return _rates(_area(BELLWETHER), prefix=f"{BELLWETHER}.")


def _joined(sections: Sequence[str]) -> str:
    return NEEDLESS_QUOTES.sub(r"[series.\1]", "\n".join(filter(None, sections)))


def _chronology(area: Area, gdp: str) -> str:
    if committee := committee_of(area.code):
        return f'"{committee}"'
    return f'{{ method = "bry_boschan", series = "{gdp}" }}  # no committee\'s dates are built in'


@cache
def _oecd() -> dict[str, Any]:
    return tomllib.loads(_text("areas"))


def _text(name: str) -> str:
    return (files("turnpoint.presets") / f"{name}.toml").read_text("utf-8")
