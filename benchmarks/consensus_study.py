"""Prints the tables of docs/methods/consensus.md, from the real engine and the real scorer.

`python -m benchmarks.consensus_study [TABLE]...` prints all of them, or those named.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import combinations
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.consensus_economies import NAMES, simulate
from benchmarks.harness import SkippedError, real_data
from turnpoint.core.chronology import Chronology, Kind
from turnpoint.core.periods import month_name, month_number
from turnpoint.core.scores import Verdict
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.detectors.base import Detector
from turnpoint.detectors.consensus.consensus import Consensus
from turnpoint.files.reader import read_paths
from turnpoint.replay.calls import find_calls
from turnpoint.replay.engine import replay
from turnpoint.replay.inputs import Input
from turnpoint.replay.monitor import Monitor, MonitorRules
from turnpoint.replay.snapshots import Snapshots
from turnpoint.scoring.committees import COMMITTEES
from turnpoint.scoring.scorecard import judge_calls

Inputs = Mapping[str, Input]
Rows = Iterator[Sequence[object]]

DEFAULT = Consensus()
FOUR = NAMES[:4]
SUBSETS = [names for size in (5, 4, 3, 2) for names in combinations(NAMES, size)]
UNSEEN_INPUTS = [
    ("MANEMP", "IPMANSICS"),
    ("CE16OV", "IPFINAL", "DPCERA3M086SBEA"),
    ("USGOOD", "SRVPRD", "IPMAT", "CLAIMSx"),
]
SETTINGS = {
    "peak_probability": (0.7, 0.8, 0.95, 0.98),
    "trough_probability": (0.02, 0.1, 0.2),
    "memory": (12, 36, 60, 120),
}
CONSTANTS = {
    "fall": (0.25, 0.75),
    "bend": (0.25, 1.0),
    "separation": (1.5, 2.5),
    "correlation": (0.3, 0.7),
    "expansion_months": (30.0, 120.0),
    "recession_months": (6.0, 18.0),
}
# None of these was among the economies on which the design was chosen.
SEEDS = range(5000, 5020)
SCORES = ("Peak delay", "Trough delay", "Recessions called", "False calls")


def record() -> Rows:
    yield "Turn", "Month", "Called on", "Delay", "Dated", "Days before the NBER"
    for verdict in _verdicts(_coincident().values()):
        turn, call = verdict.reference, verdict.call
        yield (
            verdict.kind,
            month_name(turn.month) if turn else "false",
            call.called_on if call else "missed",
            verdict.delay_days,
            call and call.turn and month_name(call.turn),
            (turn.known_from - call.called_on).days if turn and call else None,
        )


def settings() -> Rows:
    yield "Change", *SCORES
    for label, detector in _variants(SETTINGS | CONSTANTS):
        yield label, *_scores(_verdicts(_coincident().values(), detector))
    forgetful = _with_attributes(run=Detector.run)
    yield "earlier vintages ignored", *_scores(_verdicts(_coincident().values(), forgetful))


def subsets() -> Rows:
    yield "Inputs", *SCORES
    for names in SUBSETS:
        yield ", ".join(names), *_scores(_verdicts(_coincident()[name] for name in names))


def histories() -> Rows:
    """Ten years of history at the first decision, on all five inputs and on two."""
    yield "Data from", "Inputs", *SCORES
    for year in range(1969, 2010, 10):
        for names in (NAMES, NAMES[:2]):
            inputs = [_since(_coincident()[name], year) for name in names]
            yield year, len(names), *_scores(_verdicts(inputs, start=date(year + 10, 1, 1)))


def other_data() -> Rows:
    yield "Data", "Inputs", *SCORES
    fred_md = _read("us/fred-md-vintages.tar.xz", {*NAMES}.union(*UNSEEN_INPUTS))
    for names in (NAMES, FOUR, NAMES[:2], *UNSEEN_INPUTS):
        verdicts = _verdicts(fred_md[name] for name in names)
        yield "FRED-MD vintages", ", ".join(names), *_scores(verdicts)
    for first, last in ((1965, 1978), (1979, 2026)):
        for names in (NAMES, FOUR, NAMES[:2]):
            inputs = [_pseudo(_coincident()[name]) for name in names]
            verdicts = _verdicts(inputs, start=date(first, 1, 1), end=date(last, 12, 31))
            yield f"Revised, {first} to {last}", ", ".join(names), *_scores(verdicts)


def simulations() -> Rows:
    yield "Change", "Inputs", *SCORES
    nearby = {"peak_probability": (0.8, 0.95), "trough_probability": (0.2,)}
    trials = [(label, detector, 5) for label, detector in _variants(nearby)]
    for label, detector, size in [*trials, ("none", DEFAULT, 3), ("none", DEFAULT, 2)]:
        choices = list(combinations(NAMES, size))
        verdicts = []
        for seed in SEEDS:
            economy = simulate(seed)
            inputs = [economy.inputs[name] for name in choices[seed % len(choices)]]
            verdicts += _verdicts(inputs, detector, economy.chronology)
        yield label, size, *_scores(verdicts, until=None)


def _verdicts(
    inputs: Iterable[Input],
    detector: Detector = DEFAULT,
    chronology: Chronology = COMMITTEES["nber"],
    start: date = date.min,
    end: date = date.max,
) -> list[Verdict]:
    inputs = tuple(inputs)
    rules = MonitorRules(detector="consensus", inputs=tuple(series.name for series in inputs))
    decisions = replay(Snapshots(Monitor("consensus", rules, detector), inputs), start, end)
    for decision in decisions:
        assert decision.state in ("ready", "not_ready"), f"{decision.day}: {decision.note}"
    readings = [decision.reading for decision in decisions if decision.reading]
    return judge_calls(find_calls(readings), readings, chronology, rules.lead_months)


def _scores(verdicts: list[Verdict], until: int | None = month_number(2010, 1)) -> list[object]:
    """Mean delays stop where the published records do. Calls and misses count throughout."""

    def delay(kind: Kind) -> int | None:
        delays = [
            verdict.delay_days
            for verdict in verdicts
            if verdict.kind == kind
            and verdict.delay_days is not None
            and verdict.reference is not None
            and (until is None or verdict.reference.month < until)
        ]
        return round(mean(delays)) if delays else None

    peaks = [verdict for verdict in verdicts if verdict.kind == "peak" and verdict.reference]
    called = sum(verdict.outcome == "true" for verdict in peaks)
    false = sorted(v.call.called_on for v in verdicts if v.call and v.outcome == "false")
    years = ", ".join(dict.fromkeys(str(day.year) for day in false))
    when = f" ({years})" if false and until else ""
    return [delay("peak"), delay("trough"), f"{called} of {len(peaks)}", f"{len(false)}{when}"]


def _variants(changes: Mapping[str, Sequence[float]]) -> Iterator[tuple[str, Detector]]:
    yield "none", DEFAULT
    for name, values in changes.items():
        build: Callable[..., Detector] = Consensus if name in SETTINGS else _with_attributes
        for value in values:
            yield f"`{name}` {value:g}", build(**{name: value})


def _with_attributes(**attributes: Any) -> Detector:
    """A consensus with other values for what is no setting."""

    class Variant(Consensus):
        pass

    for name, value in attributes.items():
        setattr(Variant, name, value)
    return Variant()


@cache
def _coincident() -> Inputs:
    return _read("us/coincident-vintages.csv.gz", set(NAMES))


def _read(file: str, names: set[str]) -> Inputs:
    found: dict[str, dict[date, Observed]] = {name: {} for name in sorted(names)}
    for vintage in read_paths([real_data(file)], only=names):
        assert vintage.day is not None
        found[vintage.series_id][vintage.day] = Observed(vintage.months, vintage.values)
    return {name: Input.from_archive(name, Triangle.of(found[name]), None) for name in found}


def _since(series: Input, year: int) -> Input:
    triangle = series.triangle
    values = np.where(triangle.months >= month_number(year, 1), triangle.values, np.nan)
    return replace(series, triangle=replace(triangle, values=values))


def _pseudo(series: Input) -> Input:
    """The newest vintage alone, cut by the publication lags of the demo."""
    newest = series.triangle.between(date.max, date.max)
    return Input.from_archive(series.name, newest, 2 if series.name == "CMRMTSPLx" else 1)


def main() -> None:
    tables = {
        f.__name__: f for f in (record, settings, subsets, histories, other_data, simulations)
    }
    if unknown := set(sys.argv[1:]) - set(tables):
        sys.exit(f"no table is named {min(unknown)}: choose from {', '.join(tables)}")
    for name in sys.argv[1:] or tables:
        print(f"\n{name}\n")
        try:
            for number, row in enumerate(tables[name]()):
                cells = ("" if cell is None else str(cell) for cell in row)
                print(f"| {' | '.join(cells)} |", flush=True)
                if number == 0:
                    print("|---" * len(row) + "|")
        except SkippedError as reason:
            print(f"skipped: {reason}")


if __name__ == "__main__":
    main()
