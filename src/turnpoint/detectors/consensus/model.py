"""The constants of the consensus. They are the same for every economy.

They were chosen with hindsight, on 41 economies together: docs/methods/consensus.md says how.
`python -m benchmarks.consensus_fit` fits those of the outlook and of slowdowns.
"""

from typing import NamedTuple

from turnpoint.core.target import TargetName
from turnpoint.detectors.consensus.scores import ScoreRule

SignalWeights = tuple[float, float, float, float]
"""Of the signals from share prices, spreads, interest rates and leading activity."""


class Chain(NamedTuple):
    """How the two phases follow each other, and what the tally says of them."""

    peak_hazard: float
    """The chance that a downturn begins in a month, when no leading input says otherwise."""
    trough_hazard: float
    separation: float
    """d: the weight of a lone vote."""
    inertia: float
    """h: what a certain downturn takes off each vote, so that a pause is no recovery."""
    signal_weights: SignalWeights
    """Their weighted sum is the support, which is taken from the log odds of a peak."""
    fall_weight: float
    """What each point of a deep fall in GDP adds to those log odds. It also voids any comfort."""
    warning_share: float
    comfort_share: float
    """The shares of a negative and of a positive support that go to the log odds of a trough."""
    intercept: float
    slope: float
    """With the intercept, it takes the filter's log odds to those of a first reading."""


class Onset(NamedTuple):
    """The log odds, in each of the coming months, that a recession begins."""

    intercept: float
    slope: float
    """On the log odds of recession now."""
    signal_weights: SignalWeights


class Model(NamedTuple):
    rules: tuple[ScoreRule, ...]
    """By role: monthly, quarterly, rate and survey."""
    neutral_shares: float
    """The growth of share prices that neither warns nor comforts, in scales from its trend."""
    chain: Chain
    onset: Onset | None
    peak_probability: float
    trough_probability: float


MODELS: dict[TargetName, Model] = {
    "recession": Model(
        rules=(
            ScoreRule(surprise=1.0, momentum=0.5, offset=0.14),
            ScoreRule(surprise=1.0, momentum=0.81, offset=0.33),
            ScoreRule(surprise=1.0, momentum=0.5, offset=0.38),
            ScoreRule(surprise=0.6, momentum=0.7, offset=0.7),
        ),
        neutral_shares=-0.3,
        chain=Chain(
            peak_hazard=1 / 60,
            trough_hazard=1 / 11,
            separation=1.87,
            inertia=0.12,
            signal_weights=(1.6, 1.5, 0.4, 0.3),
            fall_weight=2.0,
            warning_share=0.5,
            comfort_share=0.0,
            intercept=-0.54,
            slope=0.74,
        ),
        onset=Onset(intercept=-3.44, slope=0.3, signal_weights=(0.44, 0.6, 1.16, 0.03)),
        peak_probability=0.75,
        trough_probability=0.08,
    ),
    "slowdown": Model(
        rules=(
            ScoreRule(surprise=1.0, momentum=0.0, offset=0.0),
            ScoreRule(surprise=1.0, momentum=0.0, offset=0.0),
            ScoreRule(surprise=1.0, momentum=0.0, offset=0.0),
            ScoreRule(surprise=0.0, momentum=1.0, offset=0.0),
        ),
        neutral_shares=0.0,
        chain=Chain(
            peak_hazard=1 / 26,
            trough_hazard=1 / 22,
            separation=1.05,
            inertia=0.0,
            signal_weights=(1.36, 0.0, 0.71, 0.73),
            fall_weight=0.0,
            warning_share=1.0,
            comfort_share=1.0,
            intercept=-0.19,
            slope=0.58,
        ),
        onset=None,
        peak_probability=0.65,
        trough_probability=0.35,
    ),
}
