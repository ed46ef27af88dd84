"""A flat table of lanes, whose rows lie a fixed distance apart.

The compiler can then see that lanes are independent, and puts a loop over them in vector registers.
"""

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.compiling import kernel

LANES = 24
"""A factor model of four series and its 22 neighbours fill them."""


@kernel(forceinline=True)
def get(table: FloatArray, row: int, lane: int) -> float:
    return table[np.uint64(row * LANES + lane)]


@kernel(forceinline=True)
def put(table: FloatArray, row: int, lane: int, value: float) -> None:
    table[np.uint64(row * LANES + lane)] = value
