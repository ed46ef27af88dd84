"""The record on real economies, and the short cut behind the fitted constants."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks import world
from benchmarks.consensus_fit import Trial
from benchmarks.economies import TWO_QUARTERS, Replayed, pooled_calls
from turnpoint.detectors.consensus.model import MODELS

pytestmark = pytest.mark.usefixtures("data")
PAGE = Path(__file__).parents[3] / "docs/methods/consensus.md"


@pytest.mark.parametrize(
    ("group", "expected"),
    [("The 22", ["68 of 78", "278", "139"]), ("The 19", ["59 of 61", "275", "128"])],
)
def test_the_rule_of_thumb_finds_its_known_recessions_with_its_known_delays(group, expected):
    found, _, *delays = pooled_calls([Replayed.of(e, **TWO_QUARTERS) for e in world.revised(group)])
    assert [found, *delays] == expected


@pytest.mark.slow
@pytest.mark.parametrize("group", world.GROUPS)
def test_markets_lose_no_recession_and_add_few_false_calls_as_the_docs_say(group):
    plain, led = (
        pooled_calls([Replayed.of(economy, leads) for economy in world.revised(group)])
        for leads in (False, True)
    )
    assert int(led[0].split()[0]) >= int(plain[0].split()[0])
    assert int(led[1]) <= int(plain[1]) + 3
    for figures in (plain, led):
        assert f"| {' | '.join(figures)} |" in PAGE.read_text("utf-8")


def test_a_trial_gives_the_probabilities_of_the_real_engine():
    economy = world.revised()[2]
    real, trial = Replayed.of(economy, leads=True), Trial.of(economy, "recession", leads=True)
    expected = [reading.probability for reading in real.readings]
    np.testing.assert_allclose(trial.probability(MODELS["recession"].chain), expected, atol=1e-3)
