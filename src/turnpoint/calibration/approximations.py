"""The papers' closed forms for average run lengths."""

import math

# Siegmund's (1985) ρ, the mean overshoot of a Gaussian random walk over a far limit.
# Ergashev (2004, eq. 3) prints 0.538, but computed his Table 3 with this value.
OVERSHOOT = 0.583
LARGEST_EXPONENT = 700.0


def siegmund_arl(limit: float, shift: float, mean: float = 0.0) -> float:
    """The ARL of a CUSUM whose `limit` c is in standard deviations (Siegmund 1985).

    (exp(−2Δb) + 2Δb − 1) / 2Δ², with b = c + 2ρ and Δ = `mean` − `shift` / 2: equation 15 of
    Golosnoy and Hogrefe (2009).
    """
    b, drift = limit + 2 * OVERSHOOT, mean - shift / 2
    exponent = -2 * drift * b
    if abs(exponent) < 1e-8:
        return b * b
    if exponent > LARGEST_EXPONENT:
        return math.inf
    return (math.expm1(exponent) - exponent) / (2 * drift * drift)


def siegmund_limit(arl: float, shift: float) -> float:
    """The c at which `siegmund_arl` is `arl` in control. It is negative if `arl` is too short."""
    # Newton's method on e^u − u − 1 = a, from above the root, where it cannot overshoot.
    a = arl * shift * shift / 2
    u = math.log1p(a + math.sqrt(2 * a))
    for _ in range(6):
        u -= (math.expm1(u) - u - a) / math.expm1(u)
    return u / shift - 2 * OVERSHOOT


def pollak_arl(limit: float, shift: float) -> float:
    """The in-control ARL of Shiryaev-Roberts, B / exp(−ρ m) (Ergashev 2004, eq. 3)."""
    return limit * math.exp(OVERSHOOT * shift)


def pollak_limit(arl: float, shift: float) -> float:
    return arl * math.exp(-OVERSHOOT * shift)
