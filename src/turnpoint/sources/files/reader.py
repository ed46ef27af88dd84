"""Reads vintages from long CSV and FRED-MD files, folders and archives."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from io import BytesIO
from pathlib import Path

import numpy as np

from turnpoint.months import last_day, month_number
from turnpoint.sources.files import containers
from turnpoint.sources.files.options import ReadOptions
from turnpoint.sources.files.periods import parse_period, parse_stamp
from turnpoint.sources.vintage import Vintage

DEFAULTS = ReadOptions()


def read_paths(
    paths: Sequence[Path],
    options: ReadOptions = DEFAULTS,
    *,
    series: str | None = None,
    vintage: date | None = None,
    only: Collection[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Iterator[Vintage]:
    files = [file for path in paths for file in containers.data_files(path)]
    for done, file in enumerate(files, 1):
        content = containers.load(file)
        yield from read_bytes(str(file), content, series=series, vintage=vintage, only=only)
        if progress:
            progress(done, len(files))


def read_bytes(
    name: str,
    content: bytes,
    options: ReadOptions = DEFAULTS,
    *,
    series: str | None = None,
    vintage: date | None = None,
    only: Collection[str] | None = None,
) -> Iterator[Vintage]:
    for member in containers.members(name, content):
        for found in (_fred_md if member.content.startswith(b"sasdate") else _long)(member):
            if only is None or found.series_id in only:
                found = replace(found, series_id=series or found.series_id)
                yield replace(found, day=vintage, month_only=False) if vintage else found


def _fred_md(member: containers.Member) -> Iterator[Vintage]:
    import pandas as pd

    frame = pd.read_csv(BytesIO(member.content), skiprows=[1], float_precision="round_trip")
    frame = frame.dropna(subset="sasdate")
    months = np.array([parse_stamp(text, "mdy").month for text in frame.pop("sasdate")])
    match = re.search(r"(\d{4})[-m](?:rev-)?(\d\d?)", containers.stem(member.name))
    day = last_day(month_number(int(match[1]), int(match[2]))) if match else None
    for series_id, values in zip(frame, frame.to_numpy(float).T, strict=True):
        if (present := ~np.isnan(values)).any():
            yield Vintage(series_id, "fred-md", months[present], values[present], day, bool(day))


def _long(member: containers.Member) -> Iterator[Vintage]:
    import pandas as pd

    kinds = {"series_id": str, "vintage": str, "period": "category"}
    frame = pd.read_csv(BytesIO(member.content), dtype=kinds, float_precision="round_trip")
    frame = frame.dropna(subset="value").assign(vintage=frame.get("vintage", ""))
    frame["month"] = frame["period"].map(parse_period).astype("int64")
    for (series_id, day), rows in frame.sort_values("month").groupby(["series_id", "vintage"]):
        months, values = rows["month"].to_numpy(), rows["value"].to_numpy(float)
        yield Vintage(series_id, "file", months, values, date.fromisoformat(day) if day else None)
