"""What each benchmark module shares. A module offers `measure() -> Iterator[Result]`."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from timeit import Timer

DATA = Path(os.environ.get("TURNPOINT_TEST_DATA", "../shared/data")).resolve()


class SkippedError(Exception):
    """A peer or a data file is absent."""


@dataclass(frozen=True)
class Result:
    work: str
    measured: str
    """Both sides and their ratio, with units."""
    target: str
    met: bool


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least time per call, once warm: other load on the machine only ever adds time."""
    work()
    timer = Timer(work)
    calls, _ = timer.autorange()
    return min(timer.repeat(repeats, calls)) / calls


def speed_up(work: str, ours: float, peer: str, theirs: float, target: float) -> Result:
    """A result whose target is to be `target` times faster than `peer`."""
    measured = f"{duration(ours)}; {peer} {duration(theirs)}: {theirs / ours:.1f} times faster"
    return Result(work, measured, f"{target:g} times faster", theirs / ours >= target)


def slow_down(work: str, ours: float, peer: str, theirs: float, target: float) -> Result:
    """A result whose target is to take at most `target` times as long as `peer`."""
    measured = f"{duration(ours)}; {peer} {duration(theirs)}: {ours / theirs:.2f} times as long"
    return Result(work, measured, f"at most {target:.3g} times as long", ours / theirs <= target)


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def real_data(name: str) -> Path:
    if not (path := DATA / name).exists():
        raise SkippedError(f"{name} is not under TURNPOINT_TEST_DATA")
    return path
