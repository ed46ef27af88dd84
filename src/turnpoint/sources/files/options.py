"""Options that settle what a file leaves ambiguous."""

from typing import Literal

from turnpoint.settings import Settings


class ReadOptions(Settings):
    """Each is a flag of `turnpoint import` and a key of a `file` series."""

    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
