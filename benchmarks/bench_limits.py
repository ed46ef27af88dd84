"""The limit for a given ARL, beside R's spc."""

import math
import shutil
import subprocess
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Result, SkippedError, best_seconds, speed_up
from turnpoint.calibration.charts import CusumChart, ShiryaevRobertsChart
from turnpoint.calibration.limits import limit_for
from turnpoint.calibration.target import FalseAlarmTarget

ARL = 70
# spc keeps its default of 30 nodes. Its Shiryaev-Roberts limit is a logarithm, and `zr` moves its
# reflecting barrier out of the way.
CASES = (
    ("CUSUM", CusumChart(1.0), f"xcusum.crit(0.5, {ARL})"),
    (
        "Shiryaev-Roberts",
        ShiryaevRobertsChart(1.0),
        f"exp(xgrsr.crit(0.5, {ARL}, zr = -6, MPT = TRUE))",
    ),
)
# Timed inside R, so that its start-up does not count, and as the best of five like ours.
PROGRAM = """
if (!requireNamespace("spc", quietly = TRUE)) quit(status = 3)
library(spc)
work <- function() {call}
times <- replicate(5, system.time(for (i in 1:300) work())[["elapsed"]] / 300)
cat(sprintf("%.12g", c(work(), min(times))))
"""


def measure() -> Iterator[Result]:
    for name, chart, call in CASES:
        their_limit, theirs = _time_in_r(call)
        work = partial(limit_for, chart, FalseAlarmTarget(arl=ARL))
        assert math.isclose(work(), their_limit, rel_tol=1e-7), (work(), their_limit)
        yield speed_up(f"{name} limit for ARL {ARL}", best_seconds(work), "R's spc", theirs, 1)


def _time_in_r(call: str) -> tuple[float, float]:
    """The value of `call`, and its seconds."""
    if (rscript := shutil.which("Rscript")) is None:
        raise SkippedError("R is not installed")
    program = PROGRAM.format(call=call)
    done = subprocess.run([rscript, "-"], input=program, capture_output=True, text=True)
    if done.returncode == 3:
        raise SkippedError("R's spc is not installed (Debian: r-cran-spc)")
    done.check_returncode()
    value, seconds = map(float, done.stdout.split())
    return value, seconds
