"""A vintage as it arrived, and which arrivals stand."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from turnpoint.core.triangle import Observed

NO_PERIOD = -(10**6)


@dataclass(slots=True)
class Arrival:
    """A row of `store.arrivals`."""

    serial: int
    day: date
    issued: date
    source: str
    month_only: bool
    appended: bool
    digest: str
    periods: int
    first_period: int
    last_period: int
    run: int | None
    withdrawn_by: int | None = None
    observed: Observed | None = None
    """Its values, where they are at hand."""
    title: str | None = None
    units: str | None = None


def standing(log: Iterable[Arrival]) -> dict[date, list[Arrival]]:
    """By day, ascending: a whole vintage if there is one, then what is appended to it, in order.

    Of two whole vintages that are dated alike, the later arrival stands. One dated by its month
    is hidden if one dated by its day, no later, reaches its newest period.
    """
    by_day = defaultdict(list)
    for arrival in log:
        if arrival.withdrawn_by is None:
            by_day[arrival.day].append(arrival)
    layers, reached = {}, NO_PERIOD - 1
    for day in sorted(by_day):
        wholes = {arrival.month_only: arrival for arrival in by_day[day] if not arrival.appended}
        whole = wholes.get(False)
        reached = max(reached, whole.last_period if whole else reached)
        if True in wholes and wholes[True].last_period > reached:
            whole = wholes[True]
        appended = [
            arrival
            for arrival in by_day[day]
            if arrival.appended and arrival.serial >= wholes.get(arrival.month_only, arrival).serial
        ]
        reached = max([reached, *(a.last_period for a in appended if not a.month_only)])
        if own := [whole, *appended] if whole else appended:
            layers[day] = own
    return layers
