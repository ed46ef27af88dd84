"""Stores arriving vintages, and finds those that look like a mistake."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise

from turnpoint.archive.data import arrivals
from turnpoint.archive.data.admission import Admission
from turnpoint.archive.data.restating import Restated, newest_by, restate
from turnpoint.archive.data.series import quarter_datings
from turnpoint.archive.data.suspicion import (
    change_of_frequency,
    jump,
    leap,
    oddity,
    oddity_of_appended,
)
from turnpoint.archive.data.vintages import NO_VINTAGE, VintageInForce
from turnpoint.archive.database import Database
from turnpoint.core.arrival import Arrival
from turnpoint.core.summary import SeriesChange
from turnpoint.core.triangle import NOTHING
from turnpoint.core.vintage import Vintage

BATCH_VALUES = 30_000_000
"""Values held in memory at a time, whatever the size of the import."""
BATCH_SERIES = 1000
JUMPS_TO_NAME = 5
DAY = timedelta(days=1)


@dataclass
class Intake:
    """Takes in the vintages of one import or fetch, and keeps account of what became of them."""

    database: Database
    admission: Admission
    changes: dict[str, SeriesChange] = field(default_factory=dict)
    suspects: dict[str, str] = field(default_factory=dict)
    """By series, what is odd about its newest vintage. The caller may refuse them all."""
    _jumps: dict[str, str] = field(default_factory=dict)
    _newest: dict[str, date] = field(default_factory=dict)
    _held_against: dict[str, tuple[date, VintageInForce]] = field(default_factory=dict)
    _days_stored: dict[str, set[date]] = field(default_factory=lambda: defaultdict(set))

    def store(self, vintages: Iterable[Vintage]) -> None:
        for batch in _batches(vintages):
            while names := list(batch)[:BATCH_SERIES]:
                self._store({name: batch.pop(name) for name in names})
        self._note_jumps()

    def _store(self, batch: Mapping[str, Sequence[Vintage]]) -> None:
        logs = arrivals.load_logs(self.database, batch)
        datings = quarter_datings(self.database, list(logs))
        admitted = {}
        for name, vintages in batch.items():
            if own := self.admission.admit(logs[name], vintages, datings.get(name)):
                admitted[name] = own
                logs[name] += own
        if not admitted:
            return
        entries = [(name, arrival) for name, own in admitted.items() for arrival in own]
        arrivals.log_arrivals(self.database, entries, imported=not self.admission.from_publisher)
        since = {name: min(arrival.day for arrival in own) for name, own in admitted.items()}
        replaced = []
        for restated in restate(self.database, logs, since):
            name = restated.series_id
            self._review(restated, admitted[name])
            replaced += [(name, arrival) for arrival in _replaced(logs[name], admitted[name])]
        arrivals.keep_replaced(self.database, replaced, self.admission.run)
        for name, arrival in replaced:
            self._notice(
                name,
                f"the vintage of {arrival.day} was reissued; "
                "the earlier values are in replaced_vintages",
            )

    def _review(self, restated: Restated, admitted: Sequence[Arrival]) -> None:
        """A large import brings a series in several batches, of which any may hold its newest."""
        name = restated.series_id
        newest = max(admitted, key=lambda arrival: (arrival.day, arrival.serial))
        earlier_count = self.changes[name].vintages if name in self.changes else 0
        count = earlier_count + len(admitted)
        if newest.day >= self._newest.get(name, date.min):
            self._newest[name] = newest.day
            self.changes[name] = restated.change(count, newest.day)
            if not newest.appended:
                self._hold_against_stored(restated, newest)
            self._note_leap(restated, newest.day)
        self.changes[name] = replace(self.changes[name], vintages=count)
        self._days_stored[name].update(arrival.day for arrival in admitted)
        self._note_oddities(restated, admitted, newest.day)
        self._note_hidden(restated, admitted)

    def _hold_against_stored(self, restated: Restated, newest: Arrival) -> None:
        """The newest whole vintage is suspect if it is odd beside what was stored before."""
        name = restated.series_id
        ours = self._days_stored[name]
        stored = {day: vintage for day, vintage in restated.before.items() if day not in ours}
        day, old = newest_by(stored, newest.day)
        if day == newest.day:
            # A file may put right one of its own day that was itself odd.
            day_before, older = newest_by(stored, day - DAY)
            if _oddity(older, old):
                day, old = day_before, older
        if day:
            self._held_against[name] = (day, old)
        self.suspects.pop(name, None)
        layers = restated.layers.get(newest.day)
        if name not in self._held_against or not layers or layers[0] is not newest:
            return
        day, old = self._held_against[name]
        if cause := _oddity(old, restated.after[newest.day]):
            self.suspects[name] = f"{name} of {newest.day}, beside the vintage of {day}, {cause}"

    def _note_leap(self, restated: Restated, day: date) -> None:
        _, old = newest_by(restated.before, day)
        _, new = newest_by(restated.after, day)
        if cause := leap(old.observed, new.observed):
            self._notice(restated.series_id, cause)
        elif not self.admission.from_publisher:
            cause = jump(new.observed)
            if cause and cause != jump(old.observed):
                self._jumps[restated.series_id] = cause

    def _note_jumps(self) -> None:
        """In one notice, since a bad last row makes many series jump together."""
        jumps = [f"{name} {cause}" for name, cause in self._jumps.items()]
        self._jumps.clear()
        if len(jumps) > JUMPS_TO_NAME:
            jumps[JUMPS_TO_NAME:] = [f"{len(jumps) - JUMPS_TO_NAME} more series jump too"]
        if jumps:
            self.admission.notices.append(f"{'; '.join(jumps)}: check the newest figures")

    def _note_oddities(self, restated: Restated, admitted: Sequence[Arrival], newest: date) -> None:
        """An odd appended vintage is suspect. An odd one inside a history only gets a notice."""
        name = restated.series_id
        odd = dict(_oddities(restated, {arrival.day for arrival in admitted}))
        for arrival in admitted:
            if arrival.appended and arrival.day in odd:
                self.suspects[name] = f"{name} of {arrival.day} {odd[arrival.day]}"
                break
        if name in self.suspects:
            odd.pop(newest, None)
        if odd:
            first = next(iter(odd))
            more = f", and {len(odd) - 1} later ones look odd too" if len(odd) > 1 else ""
            self._notice(name, f"the vintage of {first} {odd[first]}{more}")

    def _note_hidden(self, restated: Restated, admitted: Sequence[Arrival]) -> None:
        hidden = [
            arrival
            for arrival in admitted
            if arrival.month_only
            and not arrival.withdrawn_by
            and arrival.day not in restated.layers
        ]
        if hidden:
            self._notice(
                restated.series_id,
                f"{len(hidden)} vintage(s) dated by month, from {hidden[0].day}, are kept "
                "but hidden, as vintages dated by day reach as far",
            )

    def _notice(self, name: str, text: str) -> None:
        self.admission.notices.append(f"{name}: {text}")


def _oddity(old: VintageInForce, new: VintageInForce) -> str | None:
    return change_of_frequency(old.frequency, new.frequency) or oddity(old.observed, new.observed)


def _oddities(restated: Restated, days: set[date]) -> Iterator[tuple[date, str]]:
    """Of the vintages of `days`, and of appended ones, whose base may have changed."""
    vintages = [NO_VINTAGE, *restated.after.values()]
    for day, (old, new) in zip(restated.after, pairwise(vintages), strict=True):
        cause, base = None, old.observed
        for arrival in restated.layers.get(day, ()):
            values = arrival.observed or NOTHING
            if arrival.appended:
                cause = oddity_of_appended(base, values)
                base = base.under(values)
            else:
                cause = oddity(base, new.observed) if day in days else None
                base = values
        if day in days:
            cause = change_of_frequency(old.frequency, new.frequency) or cause
        if cause:
            yield day, cause


def _replaced(log: Sequence[Arrival], admitted: Sequence[Arrival]) -> Iterator[Arrival]:
    """The whole vintages whose place a new one has taken."""
    last: dict[tuple[date, bool], Arrival] = {}
    for arrival in log:
        if arrival.withdrawn_by is None and not arrival.appended:
            dating = (arrival.day, arrival.month_only)
            earlier = last.get(dating)
            if earlier and arrival.serial >= admitted[0].serial:
                yield earlier
            last[dating] = arrival


def _batches(vintages: Iterable[Vintage]) -> Iterator[dict[str, list[Vintage]]]:
    batch: dict[str, list[Vintage]] = defaultdict(list)
    size = 0
    for vintage in vintages:
        batch[vintage.series_id].append(vintage)
        size += len(vintage.values)
        if size > BATCH_VALUES:
            yield batch
            batch, size = defaultdict(list), 0
    yield batch
