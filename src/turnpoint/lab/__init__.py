"""Simulation studies and the papers' tables."""

from turnpoint.calibration.target import FalseAlarmTarget
from turnpoint.lab.comparison import compare
from turnpoint.lab.plots import plot
from turnpoint.lab.scenario import Scenario

__all__ = ["FalseAlarmTarget", "Scenario", "compare", "plot"]
