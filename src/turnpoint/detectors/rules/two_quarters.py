"""The rule of thumb: two quarters of falling GDP."""

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.core.panel import Panel
from turnpoint.detectors.base import Detector, Parameters, Path
from turnpoint.detectors.suitability import require_frequency, require_kinds
from turnpoint.errors import DataError, NotReadyError
from turnpoint.prepare.kinds import infer_kind
from turnpoint.prepare.transforms import growth_rates

FALLS = 2
FEWEST_QUARTERS = 3


class TwoQuarters(Detector):
    """A peak on the second fall of quarterly GDP in a row, and a trough on the next rise.

    The statistic counts the falls in a row. A flat quarter ends a count of one, and no recession.
    """

    def check_inputs(self, panel: Panel) -> None:
        require_kinds(panel, ["level", "growth"], "GDP or its growth")
        require_frequency(panel, "quarterly")

    def rule_in_words(self, recession: bool) -> str:
        return "GDP rises" if recession else "GDP falls for a second quarter in a row"

    def fit(self, panel: Panel, labels: FloatArray) -> Parameters:
        values = panel.values[:, 0]
        if (count := np.isfinite(values).sum()) < FEWEST_QUARTERS:
            raise NotReadyError(
                f"{panel.names[0]} has {count} values and the rule needs {FEWEST_QUARTERS}"
            )
        if panel.step != 3:
            raise DataError(f"{panel.names[0]} is not quarterly, and the rule needs quarters")
        known = ~np.isnan(values)
        kind = panel.kinds.get(panel.names[0]) or infer_kind(panel.months[known], values[known])
        return {"is_growth": np.array(float(kind in ("growth", "survey")))}

    def observe(self, panel: Panel, parameters: Parameters) -> Panel:
        return panel if parameters["is_growth"] else panel.with_values(growth_rates(panel))

    def state_size(self, parameters: Parameters) -> int:
        return 1

    def step(self, parameters: Parameters, x: FloatArray, states: FloatArray, first: int) -> None:
        falls = states[first - 1, 0] if first else 0.0
        for t, growth in enumerate(x[first:, 0].tolist(), start=first):
            if growth < 0:
                falls += 1
            elif growth > 0 or (growth == 0 and falls < FALLS):
                falls = 0.0
            states[t] = falls

    def read(self, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        recession = states[:, 0] >= FALLS
        return Path(
            statistic=states[:, 0],
            threshold=np.full(len(x), float(FALLS)),
            recession=recession,
            turn=np.arange(len(x)) - np.where(recession, FALLS, 1),
        )
