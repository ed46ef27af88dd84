"""The rules by which arriving vintages enter the archive."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from turnpoint.archive.database import Database
from turnpoint.archive.vintages import Entry, as_lists, catalogue, load_triangle, rewrite_after
from turnpoint.core.periods import month_name, month_of
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError

BATCH_VALUES = 30_000_000
"""Values held in memory at a time, whatever the size of the import."""
TIME_ZONE_SLACK = timedelta(days=1)


@dataclass
class Intake:
    """Stores vintages for one run, and counts what became of them."""

    database: Database
    run: int
    today: date
    append: bool = False
    stored: int = 0
    notices: list[str] = field(default_factory=list)

    def store(self, vintages: Iterable[Vintage]) -> None:
        for batch in _batches(vintages):
            for series_id, source in list(batch):
                self._store_series(series_id, source, batch.pop((series_id, source)))

    def _store_series(self, series_id: str, source: str, arrivals: Sequence[Vintage]) -> None:
        known = catalogue(self.database, series_id)
        dated = self._dated(arrivals, known)
        if self.append:
            dated = _completed(dated, load_triangle(self.database, series_id))
        newest = dict(dated)
        news = self._news(newest, known)
        superseded = [
            (day, vintage)
            for day, vintage in dated
            if vintage is not newest[day] and vintage.digest() != newest[day].digest()
        ]
        if news:
            superseded += self._write(series_id, source, news, known)
        self._keep_replaced(series_id, source, superseded)

    def _dated(
        self, arrivals: Sequence[Vintage], known: Mapping[date, Entry]
    ) -> list[tuple[date, Vintage]]:
        source = arrivals[0].source
        by_month = {month_of(d): d for d, e in known.items() if e.month_only and e.source == source}
        dated = []
        for vintage in arrivals:
            day = vintage.day or self.today
            if vintage.month_only and month_of(day) <= month_of(self.today):
                day = by_month.get(month_of(day), min(day, self.today))
            if day > self.today + TIME_ZONE_SLACK:
                raise DataError(f"{vintage.series_id}: the vintage of {day} lies in the future")
            if len(vintage.months) and vintage.months[-1] > month_of(day):
                raise DataError(
                    f"{vintage.series_id}: the vintage of {day} holds "
                    f"{month_name(vintage.months[-1])}, which had not begun: check its date"
                )
            dated.append((day, vintage))
        return dated

    def _news(
        self, arrivals: Mapping[date, Vintage], known: Mapping[date, Entry]
    ) -> dict[date, Vintage]:
        """Leave out repeats, and whatever falls inside a span that another source covers."""
        days = list(known)
        news, skipped = {}, []
        for day, vintage in arrivals.items():
            before, after = bisect_right(days, day) - 1, bisect_left(days, day)
            previous = known[days[before]] if before >= 0 else None
            following = known[days[after]] if after < len(days) else None
            may_repeat = day in known or vintage.day is None
            if previous and may_repeat and previous.digest == vintage.digest():
                continue
            if previous and following and previous.source == following.source != vintage.source:
                skipped.append((day, vintage, previous.source))
            else:
                news[day] = vintage
        if skipped:
            (first, vintage, other), last = skipped[0], skipped[-1][0]
            self.notices.append(
                f"{vintage.series_id}: skipped {len(skipped)} vintage(s) from {vintage.source}, "
                f"{first} to {last}, inside the span that {other} covers"
            )
        return news

    def _write(
        self, series_id: str, source: str, news: Mapping[date, Vintage], known: Mapping[date, Entry]
    ) -> list[tuple[date, Vintage]]:
        """Store `news`, and return the stored vintages that they replace."""
        earliest = min(news)
        kept = max((day for day in known if day < earliest), default=None)
        tail = load_triangle(self.database, series_id, kept or date.min).vintages() if known else {}
        reissued = [day for day in news if day in known]
        replaced = [(day, Vintage(series_id, source, *tail[day])) for day in reissued]
        tail |= {day: Observed(vintage.months, vintage.values) for day, vintage in news.items()}
        rewrite_after(self.database, series_id, kept, Triangle.of(tail))
        for day in reissued:
            self.database.execute(
                "DELETE FROM store.vintages WHERE series_id = ? AND vintage = ?", series_id, day
            )
        entries = [
            {
                "vintage": d,
                "month_only": v.month_only,
                "periods": len(v.months),
                "digest": v.digest(),
            }
            for d, v in sorted(news.items())
        ]
        self.database.insert_records("store.vintages", entries, series_id=series_id, source=source)
        self.stored += len(news)
        return replaced

    def _keep_replaced(
        self, series_id: str, source: str, replaced: Sequence[tuple[date, Vintage]]
    ) -> None:
        query = """SELECT 1 FROM store.replaced_vintages
            WHERE series_id = ? AND vintage = ? AND digest = ?"""
        for day, vintage in replaced:
            if not self.database.value(query, series_id, day, digest := vintage.digest()):
                lists = as_lists([Observed(vintage.months, vintage.values)])
                row = {"series_id": series_id, "vintage": day, "source": source, "digest": digest}
                self.database.insert("store.replaced_vintages", lists, **row, run=self.run)
                self.notices.append(
                    f"{series_id}: the vintage of {day} was reissued; "
                    "the earlier values are in replaced_vintages"
                )


def _batches(vintages: Iterable[Vintage]) -> Iterator[dict[tuple[str, str], list[Vintage]]]:
    batch: dict[tuple[str, str], list[Vintage]] = defaultdict(list)
    size = 0
    for vintage in vintages:
        batch[vintage.series_id, vintage.source].append(vintage)
        size += len(vintage.values)
        if size > BATCH_VALUES:
            yield batch
            batch, size = defaultdict(list), 0
    yield batch


def _completed(
    partial: Sequence[tuple[date, Vintage]], stored: Triangle
) -> list[tuple[date, Vintage]]:
    """Lay each partial vintage over the newest one before it."""
    vintages = stored.vintages()
    whole = []
    for day, vintage in sorted(partial, key=lambda pair: pair[0]):
        layers = {date.max: Observed(vintage.months, vintage.values)}
        if earlier := [other for other in vintages if other <= day]:
            layers[date.min] = vintages[max(earlier)]
        both = Triangle.of(layers)
        values = np.where(np.isnan(both.values[-1]), both.values[0], both.values[-1])
        vintages[day] = Observed(both.months, values)
        whole.append((day, replace(vintage, months=both.months, values=values)))
    return whole
