"""Options that settle what a file leaves ambiguous."""

from typing import Literal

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
    """The worksheet to read, if several hold tables."""
