"""Stores seasonally adjusted and coded vintages."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.archive.database import Database
from turnpoint.archive.vintages import as_lists
from turnpoint.core.periods import to_months
from turnpoint.core.triangle import Observed


@dataclass(frozen=True)
class Prepared:
    observed: Observed
    method: str | None
    note: str | None


@dataclass(frozen=True)
class PreparedSeries:
    """One stage of one series in `store.prepared`. Results are found by their input's digest."""

    database: Database
    series_id: str
    stage: str

    _THIS = "series_id = ? AND stage = ?"

    def digests(self) -> dict[date, str]:
        query = f"SELECT as_of, digest FROM store.prepared WHERE {self._THIS} AND NOT superseded"
        return dict(self.database.rows(query, self.series_id, self.stage))

    def results(self) -> dict[str, Prepared]:
        rows = self.database.arrays(
            f"""SELECT digest, coalesce(method, '') AS method, coalesce(note, '') AS note,
                months, numbers FROM store.prepared WHERE {self._THIS}""",
            self.series_id,
            self.stage,
        )
        return {
            digest: Prepared(
                Observed(to_months(np.asarray(months)), np.asarray(numbers, dtype=np.float64)),
                method or None,
                note or None,
            )
            for digest, method, note, months, numbers in zip(*rows.values(), strict=True)
        }

    def put(
        self, digests: Mapping[date, str], results: Mapping[str, Prepared], true_from: date
    ) -> None:
        if not digests:
            return
        chosen = [results[digest] for digest in digests.values()]
        columns = {
            "as_of": list(digests),
            "digest": list(digests.values()),
            "method": [result.method for result in chosen],
            "note": [result.note for result in chosen],
            "pseudo": [day < true_from for day in digests],
            **as_lists([result.observed for result in chosen]),
        }
        with self.database.transaction():
            self.database.execute(
                f"""UPDATE store.prepared SET superseded = true
                WHERE {self._THIS} AND list_contains(?, as_of)""",
                self.series_id,
                self.stage,
                list(digests),
            )
            self.database.insert(
                "store.prepared",
                columns,
                series_id=self.series_id,
                stage=self.stage,
                superseded=False,
            )
