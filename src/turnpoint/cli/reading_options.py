"""The flags that say how to read a file, which `import` and `init --from` share."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any, Literal

import typer

from turnpoint.cli.options import day_option

Reading = dict[str, Any]
"""The flags that were given, as keywords of `Workspace.import_files`."""


def _flag(kind: Any, text: str, metavar: str | None = None) -> Any:
    return Annotated[kind | None, typer.Option(help=text, metavar=metavar)]


FLAGS = {
    "vintage": Annotated[str | None, day_option("Publication day of a file that gives none.")],
    "series": _flag(str, "Id for a one-series file."),
    "only": _flag(list[str], "Only this series; repeatable.", "ID"),
    "aggregate": _flag(
        Literal["mean", "sum", "last"], "Turn daily or weekly values into complete months."
    ),
    "date_order": _flag(Literal["dmy", "mdy"], "Settles dates such as 01/02/2024."),
    "decimal": _flag(Literal[".", ","], "Settles numbers such as 1,234."),
    "encoding": _flag(str, "Such as cp1252."),
    "sheet": _flag(str, "Name of a workbook's sheet."),
    "header_row": _flag(int, "Row of the titles, from 1."),
    "period_column": _flag(str, "Its title, letter or number; or two, as in Year,Month."),
    "key_columns": _flag(str, "Those that tell series apart, as in Country,Measure."),
    "cells": _flag(str, "The block of figures to read, as in B10:Y14.", "RANGE"),
    "first_period": _flag(str, "Date the figures from here on, as in 2016Q1.", "PERIOD"),
    "periods_run": _flag(Literal["down", "across"], "Which way the block's periods run."),
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer all the flags in the place of the command's parameter `reading`."""

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in FLAGS}
        reading = {name: value for name, value in flags.items() if value is not None}
        if names := reading.pop("key_columns", None):
            reading["key_columns"] = [name.strip() for name in names.split(",")]
        command(**arguments, reading=reading)

    parameters = []
    for own in signature(command).parameters.values():
        if own.name == "reading":
            parameters += [
                Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
                for name, annotation in FLAGS.items()
            ]
        else:
            parameters.append(own)
    gathering.__dict__["__signature__"] = signature(command).replace(parameters=parameters)
    gathering.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathering
