"""Turning point detectors. Each works alone on pandas data: `Cusum(arl=100).detect(series)`.

`Detector`, `Panel`, `Parameters`, `Path` and `NO_TURN` are what a detector of your own needs.
"""

from typing import TYPE_CHECKING, Any

from turnpoint.detectors.base import NO_TURN, Detector, Parameters, Path
from turnpoint.detectors.registry import BUILT_IN, detector_class
from turnpoint.panel import Panel

if TYPE_CHECKING:
    from turnpoint.detectors.consensus import Consensus
    from turnpoint.detectors.cusum import Cusum
    from turnpoint.detectors.dfms import Dfms
    from turnpoint.detectors.ewma import Ewma
    from turnpoint.detectors.healy import Healy
    from turnpoint.detectors.lrlin import LrLin
    from turnpoint.detectors.msr import Msr
    from turnpoint.detectors.phm import Phm
    from turnpoint.detectors.sahm import Sahm
    from turnpoint.detectors.shiryaev_roberts import ShiryaevRoberts
    from turnpoint.detectors.srlin import SrLin
    from turnpoint.detectors.tpi import Tpi

__all__ = [
    "NO_TURN",
    "Consensus",
    "Cusum",
    "Detector",
    "Dfms",
    "Ewma",
    "Healy",
    "LrLin",
    "Msr",
    "Panel",
    "Parameters",
    "Path",
    "Phm",
    "Sahm",
    "ShiryaevRoberts",
    "SrLin",
    "Tpi",
]


def __getattr__(name: str) -> Any:
    for key, class_name in BUILT_IN.items():
        if class_name == name:
            return detector_class(key)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
