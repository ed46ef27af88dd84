"""The scales of the brief's graphs, and the layers that all graphs of a monitor share."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date

from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import first_day, last_day, month_of
from turnpoint.core.reading import Call
from turnpoint.core.target import Target
from turnpoint.report.document import BLUE, EPOCH, PALE, VERMILION, Layer, LayerKind, Scale
from turnpoint.report.language import Language
from turnpoint.scoring.scorecard import dated_downturns

YEAR_STEPS = (1, 2, 5, 10, 20, 50)


def day_number(day: date) -> int:
    return (day - EPOCH).days


def month_starts(months: Iterable[int]) -> list[int]:
    return [day_number(first_day(month)) for month in months]


def quarter_middles(quarters: Iterable[int]) -> list[int]:
    return [start + 45 for start in month_starts(quarters)]


def time_scale(first: int, last: int, most_ticks: int = 7) -> Scale:
    """From the start of one month to the end of another, with a tick on round years."""
    years = range(first_day(first + 11).year, first_day(last).year + 1)
    step = next((step for step in YEAR_STEPS if len(years) <= step * most_ticks), YEAR_STEPS[-1])
    ticks = [year for year in years if year % step == 0]
    return Scale(
        day_number(first_day(first)),
        day_number(last_day(last)),
        [day_number(date(year, 1, 1)) for year in ticks],
        [str(year) for year in ticks],
    )


def value_scale(
    values: Iterable[float], label: Callable[[float, int], str], most_ticks: int = 5
) -> Scale:
    """It holds all `values`, with ticks on round figures. `label` takes one and its decimals."""
    ordered = sorted(values) or [0.0]
    low, high = ordered[0], ordered[-1]
    margin = 0.06 * (high - low) or 0.05 * abs(high) or 1
    low, high = low - margin, high + margin
    power = math.floor(math.log10((high - low) / most_ticks))
    step = next(
        n * 10.0**power for n in (1, 2, 5, 10) if high - low <= n * 10.0**power * most_ticks
    )
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    return Scale(low, high, ticks, [label(tick, decimals) for tick in ticks])


def percent_scale(language: Language) -> Scale:
    return Scale(-3, 103, (0, 50, 100), [language.percent(tick, 0) for tick in (0, 50, 100)])


def shading(language: Language, target: Target, chronology: Chronology | None, first: int) -> Layer:
    """The dated downturns from month `first` on."""
    spans = [span for span in dated_downturns(chronology) if span[1] >= first] if chronology else []
    starts = month_starts(max(start, first) for start, _ in spans)
    ends = month_starts(end + 1 for _, end in spans)
    return Layer("shade", language.say(f"{target.name}.dated"), PALE, starts, ends)


def call_marks(
    language: Language,
    target: Target,
    calls: Sequence[Call],
    false_calls: Sequence[Call],
    first: int,
    height: float,
) -> list[Layer]:
    """Those from month `first` on. The false ones are hollow."""
    styles: dict[tuple[str, bool], tuple[LayerKind, str, str]] = {
        ("peak", False): ("down", f"{target.name}.call", VERMILION),
        ("trough", False): ("up", f"{target.name}.end_call", BLUE),
        ("peak", True): ("hollow_down", "risk.false_call", VERMILION),
        ("trough", True): ("hollow_up", "risk.false_call", BLUE),
    }
    shown = [call for call in calls if month_of(call.called_on) >= first]
    layers = []
    for style, (kind, key, colour) in styles.items():
        days = [day_number(c.called_on) for c in shown if (c.kind, c in false_calls) == style]
        if days:
            layers.append(Layer(kind, language.say(key), colour, days, [height] * len(days)))
    return layers
