"""What a backtest is given as data: pandas objects, files or a workspace."""

import os
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

import pandas as pd

from turnpoint.archive.access import ARCHIVE_NAME, reading
from turnpoint.archive.data.series import stored_series
from turnpoint.config import CONFIG_NAME, load_config
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files.frames import read_frame
from turnpoint.files.reader import read_paths
from turnpoint.pipeline.loader import Loader
from turnpoint.prepare.guessing import Guess, publication_lags

Keys = Mapping[str, Any]


@runtime_checkable
class HasFolder(Protocol):
    """A `Workspace`, which this layer cannot import."""

    folder: Path


Item: TypeAlias = pd.DataFrame | pd.Series | str | os.PathLike[str]
Data: TypeAlias = Item | Sequence[Item] | HasFolder


@dataclass(frozen=True)
class Dataset:
    """Vintages, and the configuration that holds for them until a keyword says otherwise."""

    loader: Loader
    stored: Sequence[str]
    document: Keys
    """As `turnpoint.toml` has it, before any key is inherited or takes its default."""
    guesses: Mapping[str, Guess] | None = None
    """Only for data that come with no configuration."""

    def has(self, name: str) -> bool:
        """As in a run, a series that a workspace names may have no vintage yet."""
        return name in self.stored or name in self.loader.series


@contextmanager
def open_dataset(data: Data) -> Iterator[Dataset]:
    folder = _workspace_folder(data)
    if folder is None:
        yield _unconfigured(_triangles(data))
        return
    config = load_config(folder)
    document = tomllib.loads((folder / CONFIG_NAME).read_text("utf-8-sig"))
    with reading(folder) as database:
        loader = Loader.of_archive(database, config, folder, adjusts=True)
        yield Dataset(loader, sorted(stored_series(database)), document)


def _workspace_folder(data: Data) -> Path | None:
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser()
        if path.name in (CONFIG_NAME, ARCHIVE_NAME):
            return path.parent
        return path if (path / CONFIG_NAME).exists() else None
    if isinstance(data, HasFolder) and isinstance(data.folder, Path):
        return data.folder
    return None


def _unconfigured(triangles: Mapping[str, Triangle]) -> Dataset:
    """A series that has no older vintages gets its usual `publication_lag`."""
    guesses = {name: Guess.of(own.on(date.max), name) for name, own in triangles.items()}
    single = {name: guess for name, guess in guesses.items() if len(triangles[name].days) == 1}
    lags = publication_lags(single, date.today())
    series = {name: {"publication_lag": lag} for name, lag in lags.items()}
    return Dataset(Loader.of_triangles(triangles, {}), list(triangles), {"series": series}, guesses)


def _triangles(data: Data) -> dict[str, Triangle]:
    found: dict[str, dict[date, Observed]] = defaultdict(dict)
    for vintage in _vintages(data):
        name, day = vintage.series_id, vintage.day or date.today()
        if day in found[name] and vintage.reissue:
            continue  # It may hold what was not public on the first day.
        if day in found[name] and found[name][day].digest() != vintage.digest():
            raise DataError(f"{name} is given twice for {day}, with different figures")
        found[name][day] = Observed(vintage.months, vintage.values)
    if not found:
        raise DataError("data: holds no series")
    return {name: Triangle.of(vintages) for name, vintages in found.items()}


def _vintages(data: Data) -> Iterator[Vintage]:
    for item in data if isinstance(data, list | tuple) else [data]:
        if isinstance(item, str | os.PathLike):
            yield from read_paths([Path(item).expanduser()])
        else:
            yield from read_frame(item)
