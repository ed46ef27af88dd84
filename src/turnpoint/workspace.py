"""The Python API: the same jobs as the command line, on one folder."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from turnpoint.config import CONFIG_NAME, load_config
from turnpoint.core.periods import parse_day
from turnpoint.errors import ConfigError
from turnpoint.files.options import ReadFlags
from turnpoint.presets.catalogue import preset_text

if TYPE_CHECKING:
    import pandas as pd

    from turnpoint.core.summary import RunSummary

Day = date | str
PathLike = str | os.PathLike[str]


class Workspace:
    """A folder with `turnpoint.toml` and the published `archive.duckdb`.

    Days are dates or ISO strings. Every refusal is a `TurnpointError`.
    """

    def __init__(self, folder: PathLike = ".") -> None:
        self.folder = Path(folder).expanduser().resolve()

    def __repr__(self) -> str:
        return f"Workspace({str(self.folder)!r})"

    @classmethod
    def init(cls, preset: str | Sequence[str], folder: PathLike = ".") -> Workspace:
        """Write a preset's `turnpoint.toml`: `us`, `germany`, or areas such as `["JPN", "ITA"]`."""
        text = preset_text(*_listed(preset))
        workspace = cls(folder)
        path = workspace.folder / CONFIG_NAME
        if path.exists():
            raise ConfigError(f"{path} exists already: edit it, or choose another folder")
        workspace.folder.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        return workspace

    @classmethod
    def init_from(
        cls,
        *paths: PathLike | pd.Series | pd.DataFrame,
        folder: PathLike = ".",
        codebook: PathLike | None = None,
        economy: str | None = None,
        **options: Any,
    ) -> Workspace:
        """Import your own table, and write a configuration and `series.xlsx`. It logs its guesses.

        `codebook` is one that would not be found, and `economy` is the only one wanted.
        `options` are those of `import_files` that say how to read it.
        """
        from turnpoint.commands.init.from_files import init_from

        workspace = cls(folder)
        init_from(workspace.folder, paths, options, _path(codebook), economy)
        return workspace

    def series(
        self,
        *,
        output: PathLike | None = None,
        apply: PathLike | None = None,
        dry_run: bool = False,
    ) -> pd.DataFrame:
        """The series sheet, which is also written to any `output`, as xlsx or csv.

        With `apply`, an edited sheet or a codebook changes `turnpoint.toml`, unless it is a
        `dry_run`. The rows are then the changes, and `attrs["notes"]` has any remarks.
        """
        from turnpoint.commands.series_sheet import series_table

        return series_table(self.folder, _path(output), _path(apply), dry_run)

    def import_files(
        self,
        *paths: PathLike | pd.Series | pd.DataFrame,
        vintage: Day | None = None,
        series: str | None = None,
        append: bool = False,
        force: bool = False,
        dry_run: bool = False,
        forget: bool = False,
        only: Sequence[str] = (),
        aggregate: Literal["mean", "sum", "last"] | None = None,
        date_order: Literal["dmy", "mdy"] | None = None,
        decimal: Literal[".", ","] | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        header_row: int | None = None,
        period_column: str | None = None,
        key_columns: Sequence[str] | None = None,
        cells: str | None = None,
        first_period: str | None = None,
        periods_run: Literal["down", "across"] | None = None,
    ) -> RunSummary:
        """Store files, folders, archives or pandas data. If any is bad or suspect, none is stored.

        The summary's `series` says what was stored, or under `dry_run` what would be. A file that
        is given no keyword on how to read it is read as it was before, unless you `forget` that.
        """
        given = locals() | {"key_columns": key_columns or None}
        from turnpoint.commands.importing import import_vintages, read_all
        from turnpoint.files.memory import FileMemory

        load_config(self.folder)
        flags = ReadFlags.checked({name: given[name] for name in ReadFlags.model_fields})
        memory = FileMemory(self.folder, forgets=forget)
        read = partial(read_all, paths, flags, memory, append=append)
        return import_vintages(
            self.folder, read, memory, append=append, force=force, dry_run=dry_run
        )

    def undo(
        self, run: int | None = None, *, series: str | None = None, vintage: Day | None = None
    ) -> RunSummary:
        """Withdraw what a run stored, by default the last import, or one vintage of one series."""
        from turnpoint.commands.undo import undo

        return undo(self.folder, run, series, parse_day("vintage", vintage))

    def run(
        self, *, as_of: Day | None = None, offline: bool = False, direct: bool = False
    ) -> RunSummary:
        """The monthly flow. If a part fails, the rest is published and `RunError` is raised."""
        day = parse_day("as_of", as_of)
        self._preflight((), offline, notifies=True)
        if direct:
            from turnpoint.flows import direct as flows

            return flows.monthly(self.folder, day, offline)
        from turnpoint.flows.monthly import monthly

        return monthly(str(self.folder), day, offline)

    def backfill(
        self,
        *,
        start: Day | None = None,
        end: Day | None = None,
        monitors: Sequence[str] = (),
        offline: bool = False,
        workers: int = 1,
        dask: str | None = None,
        direct: bool = False,
    ) -> RunSummary:
        """The backfill flow. If a part fails, the rest is published and `RunError` is raised."""
        names = _listed(monitors)
        first, last = parse_day("start", start), parse_day("end", end)
        if first and last and first > last:
            raise ConfigError(f"start: {first} is after the end, {last}")
        if workers < 1:
            raise ConfigError(f"workers: must be 1 or more, not {workers}")
        if direct and dask:
            raise ConfigError("dask: a cluster is reached through Prefect, so leave out --direct")
        self._preflight(names, offline, notifies=False)
        if direct:
            from turnpoint.flows import direct as flows

            return flows.backfill(self.folder, first, last, names, offline, workers)
        from turnpoint.flows.backfill import backfill

        return backfill(str(self.folder), first, last, names, offline, workers, dask)

    def notify(self, *, test: bool = False) -> list[str | None]:
        """Check each destination, or send each a test message. For each: why it failed, or None."""
        from turnpoint.pipeline.notify.destinations import TEST_MESSAGE, destinations, try_each
        from turnpoint.tasks.subscribers import send

        settings = load_config(self.folder).notify
        present = destinations(settings)
        if not present:
            raise ConfigError("notify: the configuration has no `urls` and no `blocks`")
        failures = try_each(settings, send, TEST_MESSAGE if test else None)
        return [failures.get(key) for key in present]

    def sources(self) -> pd.DataFrame:
        """Try each configured source once, and store nothing. A row for each series."""
        import pandas as pd

        from turnpoint.commands.try_sources import SourceOutcome, try_sources
        from turnpoint.tasks.publishers import fetch

        outcomes = list(try_sources(self.folder, load_config(self.folder), fetch))
        return pd.DataFrame(outcomes, columns=SourceOutcome._fields, dtype=object)

    def sql(self, query: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
        """A read-only query, with `parameters` for its question marks."""
        from turnpoint.archive.query import answer

        with answer(self.folder, query, parameters) as result:
            return result.df()

    def status(self, *, as_of: Day | None = None) -> pd.DataFrame:
        """Each monitor's reading, now or on a past day. The headline comes first."""
        from turnpoint.archive.access import reading
        from turnpoint.commands.status import statuses

        config, day = load_config(self.folder), parse_day("as_of", as_of)
        with reading(self.folder) as database:
            return _frame(statuses(database, config, day))

    def explain(
        self, monitor: str | None = None, *, as_of: Day | None = None, since: Day | None = None
    ) -> pd.DataFrame:
        """What moved a reading, by default the headline's last: a row for each input and cause.

        The effects sum to the change. `attrs["why"]` says it in words.
        """
        from turnpoint.commands.explain import explain

        found = explain(self.folder, monitor, parse_day("as_of", as_of), parse_day("since", since))
        frame = _frame(found.rows(), found.COLUMNS)
        frame.attrs["why"] = found.why
        return frame

    def what_if(self, *changes: str, months: int = 1) -> pd.DataFrame:
        """The rows of `status` if the inputs' next values were as in `"UNRATE+=0.3"`."""
        from turnpoint.commands.what_if import what_if

        return _frame(what_if(self.folder, changes, months)[0])

    def report(
        self,
        *,
        as_of: Day | None = None,
        output: PathLike | None = None,
        economy: str | None = None,
        comment: PathLike | None = None,
        since: Day | None = None,
        language: str | None = None,
    ) -> Path:
        """Write `report.html`, or `output` as html, pdf, docx, png, svg, xlsx or json.

        `comment` is a text file with the desk's own words, and `since` the day from which changes
        are told. It returns the file's path.
        """
        from turnpoint.commands.report import write_report

        path = None if output is None else Path(output)
        comment_file = None if comment is None else Path(comment)
        day, since_day = parse_day("as_of", as_of), parse_day("since", since)
        return write_report(self.folder, day, path, economy, comment_file, since_day, language)

    def compare(self, *monitors: str | Sequence[str]) -> pd.DataFrame:
        """Monitors on their common months and turns, each against the first. By default, all.

        There is a row for each measure and monitor. `attrs["notes"]` says the findings in words.
        """
        from turnpoint.research.compare import compare

        return compare(self.folder, [name for names in monitors for name in _listed(names)])

    def sweep(
        self, grid: Mapping[str, Sequence[object]], *, monitor: str | None = None
    ) -> pd.DataFrame:
        """The scorecard of a monitor, by default the headline, under each setting of `grid`.

        Nothing is stored. `turnpoint.sweep` takes a workspace too, and more keywords.
        """
        from turnpoint.research.sweep import sweep

        config = load_config(self.folder)
        chosen = config.select([monitor]) if monitor else config.in_order()
        if not chosen:
            raise ConfigError(f"{CONFIG_NAME} has no monitor to sweep")
        return sweep(self.folder, chosen[0].name, grid)

    def revisions(
        self, series: str, *, start: Day | None = None, end: Day | None = None
    ) -> pd.DataFrame:
        """How its growth was revised: a row for each of the first three releases."""
        from turnpoint.research.revisions import revisions

        return revisions(self.folder, series, parse_day("start", start), parse_day("end", end))

    def screen(self, monitor: str | None = None) -> pd.DataFrame:
        """What each series is, and a monitor's record with and without it. It uses hindsight.

        The monitor is by default the headline. `attrs["notes"]` says how to read the table.
        """
        from turnpoint.commands.screen import screen

        return screen(self.folder, monitor)

    def _preflight(self, monitors: Sequence[str], offline: bool, notifies: bool) -> None:
        """Starting Prefect takes seconds, and a mistake should not wait for it."""
        from turnpoint.pipeline.preflight import preflight

        config = load_config(self.folder)
        fetches = not offline and any(series.source for series in config.series.values())
        tells = notifies and bool(config.notify.urls or config.notify.blocks)
        preflight(self.folder, config, config.select(monitors), fetches or tells)


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path).expanduser()


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _frame(
    rows: Sequence[Mapping[str, object]], columns: Sequence[str] | None = None
) -> pd.DataFrame:
    """With the types that `sql` gives."""
    import pandas as pd

    frame = pd.DataFrame(rows, columns=columns)
    types = dict.fromkeys(("since", "turn", "period", "as_of", "pseudo_until"), "datetime64[us]")
    types |= dict.fromkeys(
        ("probability", "statistic", "threshold", "outlook_6", "outlook_12"), "float64"
    )
    types |= dict.fromkeys(("growth", "low", "high", "chance_of_fall"), "float64")
    return frame.astype({name: kind for name, kind in types.items() if name in frame})
