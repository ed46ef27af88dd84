"""Page's (1954) CUSUM on recursive residuals, as in Ergashev (2004)."""

from turnpoint.calibration.charts import CusumChart
from turnpoint.detectors.base import Parameters
from turnpoint.detectors.charts.residual_chart import ResidualChart, Shift


class Cusum(ResidualChart):
    """S_t = max(0, S_{t−1} + m x_t − m²/2). The limit is in log-likelihood units."""

    shift: Shift = 1.0
    """m, the fall in the mean that marks a recession, in standard deviations."""

    def chart(self, parameters: Parameters) -> CusumChart:
        return CusumChart(self.shift)
