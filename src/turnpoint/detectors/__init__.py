"""Turning point detectors. Each works alone on pandas data: `Cusum(arl=100).detect(series)`.

`Detector`, `Panel`, `Parameters`, `Path` and `NO_TURN` are what a detector of your own needs.
"""

from typing import TYPE_CHECKING, Any

from turnpoint.core.panel import Panel
from turnpoint.detectors.base import NO_TURN, Detector, Parameters, Path
from turnpoint.detectors.registry import BUILT_IN, detector_class

if TYPE_CHECKING:
    from turnpoint.detectors.charts.cusum import Cusum
    from turnpoint.detectors.charts.ewma import Ewma
    from turnpoint.detectors.charts.healy import Healy
    from turnpoint.detectors.charts.shiryaev_roberts import ShiryaevRoberts
    from turnpoint.detectors.consensus.consensus import Consensus
    from turnpoint.detectors.dfms.dfms import Dfms
    from turnpoint.detectors.likelihood.lrlin import LrLin
    from turnpoint.detectors.likelihood.msr import Msr
    from turnpoint.detectors.likelihood.phm import Phm
    from turnpoint.detectors.likelihood.srlin import SrLin
    from turnpoint.detectors.nowcast.nowcast import Nowcast
    from turnpoint.detectors.rules.sahm import Sahm
    from turnpoint.detectors.rules.two_quarters import TwoQuarters
    from turnpoint.detectors.tpi.tpi import Tpi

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
    "Nowcast",
    "Panel",
    "Parameters",
    "Path",
    "Phm",
    "Sahm",
    "ShiryaevRoberts",
    "SrLin",
    "Tpi",
    "TwoQuarters",
]


def __getattr__(name: str) -> Any:
    for key, (_, class_name) in BUILT_IN.items():
        if class_name == name:
            return detector_class(key)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
