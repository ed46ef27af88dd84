"""The flags that say how to read a file, which `import` and `init --from` share."""

from typing import Annotated, Literal

import typer

from turnpoint.cli.options import day_option

VintageDay = Annotated[str | None, day_option("Publication day of a file that gives none.")]
SeriesId = Annotated[str | None, typer.Option(help="Id for a one-series file.")]
Only = Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this series; repeatable.")]
Aggregate = Annotated[
    Literal["mean", "sum", "last"] | None,
    typer.Option(help="Turn daily or weekly values into complete months."),
]
DateOrder = Annotated[
    Literal["dmy", "mdy"] | None, typer.Option(help="Settles dates such as 01/02/2024.")
]
DecimalMark = Annotated[
    Literal[".", ","] | None, typer.Option(help="Settles numbers such as 1,234.")
]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1252.")]
Sheet = Annotated[str | None, typer.Option(help="Name of a workbook's sheet.")]
HeaderRow = Annotated[int | None, typer.Option(help="Row of the titles, from 1.")]
PeriodColumn = Annotated[
    str | None, typer.Option(help="Its title, letter or number; or two, as in Year,Month.")
]
KeyColumns = Annotated[
    str | None, typer.Option(help="Those that tell series apart, as in Country,Measure.")
]


def split(names: str | None) -> list[str] | None:
    return [name.strip() for name in names.split(",")] if names else None
