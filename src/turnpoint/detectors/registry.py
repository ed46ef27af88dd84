"""Detectors by name: the built-in ones, then the entry points of `turnpoint.detectors`."""

from importlib import import_module
from importlib.metadata import entry_points

from turnpoint.detectors.base import Detector
from turnpoint.errors import ConfigError

# Each lives in the module of its name, imported on demand so that a command pays only for its own.
BUILT_IN = {
    "consensus": "Consensus",
    "cusum": "Cusum",
    "dfms": "Dfms",
    "ewma": "Ewma",
    "healy": "Healy",
    "lrlin": "LrLin",
    "msr": "Msr",
    "phm": "Phm",
    "sahm": "Sahm",
    "shiryaev_roberts": "ShiryaevRoberts",
    "srlin": "SrLin",
    "tpi": "Tpi",
}
ENTRY_POINT_GROUP = "turnpoint.detectors"


def detector_names() -> list[str]:
    return sorted({*BUILT_IN, *entry_points(group=ENTRY_POINT_GROUP).names})


def detector_class(name: str) -> type[Detector]:
    if name in BUILT_IN:
        return getattr(import_module(f"turnpoint.detectors.{name}"), BUILT_IN[name])
    for entry_point in entry_points(group=ENTRY_POINT_GROUP, name=name):
        return entry_point.load()
    raise ConfigError(f"detector: {name!r} is unknown; choose from {', '.join(detector_names())}")
