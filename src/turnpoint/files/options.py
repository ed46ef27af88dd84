"""Options that settle what a file leaves ambiguous."""

import re
from datetime import date
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from turnpoint.core.periods import parse_day
from turnpoint.core.validation import Settings

CELLS = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):(?=.)([A-Z]{1,3})?([1-9]\d{0,6})?")


class ReadOptions(Settings):
    """Each is a flag of `turnpoint import` and a key of a `file` series."""

    date_order: Literal["dmy", "mdy"] | None = None
    """Whether 01/02/2008 has the day or the month first."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. The other of the two separates thousands."""
    encoding: str | None = None
    """Of a text file without a byte-order mark, such as `cp1252`."""
    sheet: str | None = None
    """The one worksheet to read."""
    header_row: int | None = Field(default=None, ge=1)
    """The row of the columns' titles, counted from 1 as in a spreadsheet."""
    period_column: str | None = Field(default=None, min_length=1)
    """A title, a letter or a number from 1; two joined by a comma for the year and the month."""
    key_columns: tuple[str, ...] | None = Field(default=None, min_length=1)
    """The columns that tell series apart, each named like `period_column`."""
    cells: str | None = None
    """The block of figures to read, such as `B10:Y14`. `B10:Y` and `B10:14` leave one end open."""
    first_period: str | None = Field(default=None, min_length=1)
    """Dates the figures one after another, whatever their labels. `2016Q1` makes them quarters."""
    periods_run: Literal["down", "across"] | None = None
    """The way in which the periods of that block run."""
    aggregate: Literal["mean", "sum", "last"] | None = None
    """Turns daily or weekly values into complete months."""

    @property
    def gives_layout(self) -> bool:
        return any((self.header_row, self.period_column, self.key_columns, self.points_out_block))

    @property
    def points_out_block(self) -> bool:
        """No table is then sought: a block of figures is read as the user says."""
        return any((self.cells, self.first_period, self.periods_run))

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if self.points_out_block and (self.header_row or self.period_column):
            raise ValueError(
                "cells, first_period and periods_run take the place of header_row and "
                "period_column: give one kind or the other"
            )
        return self

    @field_validator("cells")
    @classmethod
    def _as_a_range(cls, cells: str | None) -> str | None:
        plain = cells and re.sub(r"[$\s]", "", cells).upper()
        if plain is not None and not CELLS.fullmatch(plain):
            raise ValueError(f"{cells!r} is no range of cells; write it like B10:Y14")
        return plain

    @field_validator("period_column", "first_period", mode="before")
    @classmethod
    def _number_as_text(cls, given: object) -> object:
        return str(given) if type(given) is int else given

    @field_validator("key_columns", mode="before")
    @classmethod
    def _numbers_as_texts(cls, columns: object) -> object:
        listed = [columns] if isinstance(columns, str | int) else columns
        if isinstance(listed, list | tuple):
            return tuple(str(column) if type(column) is int else column for column in listed)
        return columns


class ReadFlags(ReadOptions):
    """All that `import` and `init --from` can be told about their files."""

    only: tuple[str, ...] = ()
    series: str | None = None
    vintage: date | None = None

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(**self.model_dump(include=set(ReadOptions.model_fields)))

    def __str__(self) -> str:
        """As they are typed."""
        flags = []
        for key, value in self.model_dump(exclude_defaults=True).items():
            if key == "key_columns":
                value = ",".join(value)
            texts = value if key == "only" else [str(value)]
            flags += [f"--{key.replace('_', '-')} {as_argument(text)}" for text in texts]
        return " ".join(flags)

    @field_validator("only", mode="before")
    @classmethod
    def _one_id_as_a_list(cls, ids: Any) -> object:
        return (ids,) if isinstance(ids, str) else () if ids is None else tuple(ids)

    @field_validator("vintage", mode="before")
    @classmethod
    def _as_day(cls, day: Any) -> date | None:
        return parse_day("vintage", day)


def as_argument(text: str) -> str:
    """In double quotes if it needs any, since every shell knows those."""
    return text if re.fullmatch(r"[\w.,:/-]+", text) else f'"{text}"'
