"""What `turnpoint init` can write: a named preset, or one for any area of the OECD's."""

import tomllib
from importlib.resources import files
from string import Template

from turnpoint.errors import ConfigError

PRESETS = ("us", "euro-area", "germany", "france", "oecd")
DATED_FROM_GDP = '{ method = "bry_boschan", series = "GDP" }  # no committee\'s dates are built in'


def preset_text(name: str) -> str:
    """A commented `turnpoint.toml`. Only `OECD`, the area, must be in capitals."""
    areas = tomllib.loads(_text("areas"))
    if name not in areas["names"] and name.lower() in PRESETS:
        return _text(name.lower())
    if (code := name.upper()) not in areas["names"]:
        raise ConfigError(
            f"no preset is named {name!r}; choose from {', '.join(PRESETS)}, or the OECD's code "
            f"for an area: {', '.join(areas['names'])}"
        )
    committee = areas["committees"].get(code)
    return Template(_text("area_template")).substitute(
        code=code,
        name=areas["names"][code],
        chronology=f'"{committee}"' if committee else DATED_FROM_GDP,
    )


def _text(name: str) -> str:
    return (files("turnpoint.presets") / f"{name}.toml").read_text("utf-8")
