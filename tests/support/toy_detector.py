"""A detector simple enough to work out by hand, installed as a plug-in would be."""

import os

import numpy as np

from turnpoint.detectors import NO_TURN, Detector, Path
from turnpoint.errors import ConvergenceError, DataError

DIVERGES, INVALID, CRASHES = 777, 888, 999


class Toy(Detector):
    """Recession while the value is under the bar, which a fit takes from the first period."""

    def fit(self, panel, labels):
        if DIVERGES in panel.values:
            raise ConvergenceError("no convergence")
        return {"bar": panel.values[0, 0]}

    def observe(self, panel, parameters):
        if INVALID in panel.values:
            raise DataError("an invalid value")
        if CRASHES in panel.values and "TOY_MENDED" not in os.environ:
            raise RuntimeError("a bug")
        return panel.with_values(np.vstack([[parameters["bar"]], panel.values[1:]]))

    def state_size(self, parameters):
        return 1

    def step(self, parameters, x, states, first):
        states[first:] = x[first:]

    def read(self, parameters, x, states):
        bar = np.full(len(x), parameters["bar"])
        return Path(states[:, 0], bar, states[:, 0] < bar, np.full(len(x), NO_TURN))


def install(folder, monkeypatch):
    info = folder / "toy-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: toy\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[turnpoint.detectors]\ntoy = {__name__}:Toy\n")
    monkeypatch.syspath_prepend(folder)
