"""Detectors by name: the built-in ones, then the entry points of `turnpoint.detectors`."""

from importlib import import_module
from importlib.metadata import entry_points

from turnpoint.detectors.base import Detector
from turnpoint.errors import ConfigError

# The family's folder and the class. Each lives in the module of its name, which is imported on
# demand so that a command pays only for its own.
BUILT_IN = {
    "consensus": ("consensus", "Consensus"),
    "cusum": ("charts", "Cusum"),
    "dfms": ("dfms", "Dfms"),
    "ewma": ("charts", "Ewma"),
    "healy": ("charts", "Healy"),
    "lrlin": ("likelihood", "LrLin"),
    "msr": ("likelihood", "Msr"),
    "nowcast": ("nowcast", "Nowcast"),
    "phm": ("likelihood", "Phm"),
    "sahm": ("rules", "Sahm"),
    "shiryaev_roberts": ("charts", "ShiryaevRoberts"),
    "srlin": ("likelihood", "SrLin"),
    "tpi": ("tpi", "Tpi"),
    "two_quarters": ("rules", "TwoQuarters"),
}
ENTRY_POINT_GROUP = "turnpoint.detectors"


def detector_names() -> list[str]:
    return sorted({*BUILT_IN, *entry_points(group=ENTRY_POINT_GROUP).names})


def detector_class(name: str) -> type[Detector]:
    if name in BUILT_IN:
        family, class_name = BUILT_IN[name]
        return getattr(import_module(f"turnpoint.detectors.{family}.{name}"), class_name)
    for entry_point in entry_points(group=ENTRY_POINT_GROUP, name=name):
        return entry_point.load()
    raise ConfigError(f"detector: {name!r} is unknown; choose from {', '.join(detector_names())}")
