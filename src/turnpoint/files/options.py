"""Options that settle what a file leaves ambiguous."""

from typing import Literal

from pydantic import Field, field_validator

from turnpoint.core.validation import Settings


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
    aggregate: Literal["mean", "sum", "last"] | None = None
    """Turns daily or weekly values into complete months."""

    @property
    def gives_layout(self) -> bool:
        return any((self.header_row, self.period_column, self.key_columns))

    @field_validator("period_column", mode="before")
    @classmethod
    def _number_as_text(cls, column: object) -> object:
        return str(column) if type(column) is int else column

    @field_validator("key_columns", mode="before")
    @classmethod
    def _numbers_as_texts(cls, columns: object) -> object:
        listed = [columns] if isinstance(columns, str | int) else columns
        if isinstance(listed, list | tuple):
            return tuple(str(column) if type(column) is int else column for column in listed)
        return columns
