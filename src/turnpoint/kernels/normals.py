"""Standard normal draws from one 64-bit word of state.

A control chart's update costs less than one draw from NumPy's generator, whose state lives in
memory behind a function pointer. Here the state stays in a register.
The bits are SplitMix64's (Steele, Lea and Flood 2014), shaped by the ziggurat of Marsaglia and
Tsang (2000), with separate bits for the layer and the position in it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.compiling import kernel
from turnpoint.kernels.table import LANES, put

_LAYERS = 256
_TAIL = 3.6541528853610088
"""Where the tail begins, such that 256 layers of equal area cover the density exactly."""


def _layer_widths() -> FloatArray:
    """From the base, whose width also counts the area of the tail, to zero at the top."""
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    widths = [area / height, _TAIL]
    while len(widths) < _LAYERS:
        height += area / widths[-1]
        widths.append(math.sqrt(-2 * math.log(height)))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.exp(-(_WIDTHS**2) / 2)


@kernel(forceinline=True)
def _next_bits(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The next state, and 64 random bits."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@kernel(forceinline=True)
def _layer_and_position(state: np.uint64) -> tuple[np.uint64, np.uint64, float]:
    """A layer from the low bits, and a signed position across it from the high ones."""
    state, bits = _next_bits(state)
    return state, bits & np.uint64(_LAYERS - 1), (np.int64(bits) >> 11) * 2.0**-52


@kernel(forceinline=True)
def _point(state: np.uint64) -> tuple[np.uint64, np.uint64, float]:
    state, layer, position = _layer_and_position(state)
    return state, layer, position * _WIDTHS[layer]


@kernel
def fill_normals(state: np.uint64, draws: FloatArray) -> np.uint64:
    """Fill `draws`, and return the state to go on from."""
    for i in range(len(draws)):
        state, layer, z = _point(state)
        if abs(z) >= _WIDTHS[layer + np.uint64(1)]:
            state, z = _at_the_edge(state, layer, z)
        draws[i] = z
    return state


@kernel
def fill_lanes(states: NDArray[np.uint64], draws: FloatArray) -> None:
    """`fill_normals` for `LANES` streams at once: row i of the flat `draws` has each one's i-th."""
    own, layers, positions = states.copy(), np.empty(LANES, np.uint64), np.empty(LANES)
    for row in range(len(draws) // LANES):
        # The bits of all lanes come at once, and only the look-up in the table goes one by one.
        for lane in range(LANES):
            own[lane], layers[lane], positions[lane] = _layer_and_position(own[lane])
        for lane in range(LANES):
            z = positions[lane] * _WIDTHS[layers[lane]]
            if abs(z) >= _WIDTHS[layers[lane] + np.uint64(1)]:
                own[lane], z = _at_the_edge(own[lane], layers[lane], z)
            put(draws, row, lane, z)
    states[:] = own


@kernel
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Above zero and up to one, so that its logarithm is finite."""
    state, bits = _next_bits(state)
    return state, (int(bits >> np.uint64(11)) + 1.0) * 2.0**-53


@kernel(error_model="numpy")
def _at_the_edge(state: np.uint64, layer: np.uint64, z: float) -> tuple[np.uint64, float]:
    """The one draw in 70 that falls where the density cuts through its layer, or in the tail."""
    while abs(z) >= _WIDTHS[layer + np.uint64(1)]:
        state, u = _uniform(state)
        if layer == 0:
            state, v = _uniform(state)
            excess = -math.log(u) / _TAIL
            if -2 * math.log(v) > excess**2:
                return state, math.copysign(_TAIL + excess, z)
        else:
            low, high = _HEIGHTS[layer], _HEIGHTS[layer + np.uint64(1)]
            if low + u * (high - low) < math.exp(-z * z / 2):
                break
            state, layer, z = _point(state)
    return state, z
