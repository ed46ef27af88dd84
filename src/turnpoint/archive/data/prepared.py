"""Stores seasonally adjusted and coded vintages."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.archive.data.vintages import as_lists
from turnpoint.archive.database import Database
from turnpoint.core.periods import to_months
from turnpoint.core.triangle import NOTHING, Observed

STAND_IN = " stand-in"
"""Ends the digest of a result that only stands in after a passing fault."""


@dataclass(frozen=True)
class Prepared:
    observed: Observed
    method: str | None
    note: str | None
    is_stand_in: bool = False

    @property
    def leaves_as_published(self) -> bool:
        return self.method == AS_PUBLISHED.method


AS_PUBLISHED = Prepared(NOTHING, "none", None)
"""Of a vintage that had nothing to take out. It shows that no older result stands for it."""


@dataclass(frozen=True)
class PreparedSeries:
    """One stage of one series in `store.prepared`. Results are found by their input's digest."""

    database: Database
    series_id: str
    stage: str

    _THIS = "series_id = ? AND stage = ?"

    def digests(self) -> dict[date, tuple[str, bool]]:
        """Of each day's result, and whether it is pseudo."""
        rows = self.database.rows(
            f"""SELECT as_of, digest, pseudo FROM store.prepared
            WHERE {self._THIS} AND NOT superseded""",
            self.series_id,
            self.stage,
        )
        return {day: (digest, pseudo) for day, digest, pseudo in rows}

    def retire(self, days: Collection[date]) -> None:
        if days:
            self.database.execute(
                f"""UPDATE store.prepared SET superseded = true
                WHERE {self._THIS} AND list_contains(?, as_of)""",
                self.series_id,
                self.stage,
                list(days),
            )

    def results(self) -> dict[str, Prepared]:
        """The method's own result where there is one, or else a stand-in."""
        rows = self.database.arrays(
            f"""SELECT digest, coalesce(method, '') AS method, coalesce(note, '') AS note,
                months, numbers FROM store.prepared WHERE {self._THIS} ORDER BY digest DESC""",
            self.series_id,
            self.stage,
        )
        return {
            digest.removesuffix(STAND_IN): Prepared(
                Observed(to_months(np.asarray(months)), np.asarray(numbers, dtype=np.float64)),
                method or None,
                note or None,
                digest.endswith(STAND_IN),
            )
            for digest, method, note, months, numbers in zip(*rows.values(), strict=True)
        }

    def put(
        self, digests: Mapping[date, str], results: Mapping[str, Prepared], true_from: date
    ) -> None:
        if digests:
            with self.database.transaction():
                self.retire(digests)
                self._insert(digests, results, true_from, superseded=False)

    def keep(
        self, digests: Mapping[date, str], results: Mapping[str, Prepared], true_from: date
    ) -> None:
        """For `results` to find, though they are not the series' own vintages of those days."""
        if digests:
            self._insert(digests, results, true_from, superseded=True)

    def _insert(
        self,
        digests: Mapping[date, str],
        results: Mapping[str, Prepared],
        true_from: date,
        *,
        superseded: bool,
    ) -> None:
        chosen = [results[digest] for digest in digests.values()]
        columns = {
            "as_of": list(digests),
            "digest": [marked(digest, results[digest]) for digest in digests.values()],
            "method": [result.method for result in chosen],
            "note": [result.note for result in chosen],
            "pseudo": [day < true_from for day in digests],
            **as_lists([result.observed for result in chosen]),
        }
        self.database.insert(
            "store.prepared",
            columns,
            series_id=self.series_id,
            stage=self.stage,
            superseded=superseded,
        )


def retire_stage(database: Database, stage: str, series_ids: Collection[str]) -> None:
    """Of series that no longer go through it."""
    database.execute(
        """UPDATE store.prepared SET superseded = true
        WHERE stage = ? AND NOT superseded AND series_id IN (SELECT unnest(?::VARCHAR[]))""",
        stage,
        list(series_ids),
    )


def marked(digest: str, result: Prepared) -> str:
    return digest + STAND_IN if result.is_stand_in else digest
