"""PC-Axis, the cube format of the Nordic, Irish, Spanish and Swiss statistical offices."""

import math
import re
from itertools import product

from turnpoint.errors import DataError
from turnpoint.files import limits
from turnpoint.files.cells.grid import Grid, from_rows

START = re.compile(r"\s*(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|DECIMALS|MATRIX|CREATION-DATE) ?=")
STATEMENT = re.compile(r'\s*((?:"[^"]*"|[^"=;])+)=((?:"[^"]*"|[^";])*);')
TEXT = re.compile(r'"([^"]*)"')


def recognises(text: str) -> bool:
    return START.match(text) is not None


def cube_grid(name: str, text: str) -> Grid:
    """A row for each cell of the cube, in which the last dimension changes fastest."""
    head, *body = re.split(r"(?:^|(?<=[\r\n;]))\s*DATA ?=", text, maxsplit=1)
    # A long text is continued as a second quotation on the next line.
    keywords = {
        key.strip(): TEXT.findall(re.sub(r'"\s*[\r\n]\s*"', "", value))
        for key, value in STATEMENT.findall(head)
    }
    dimensions = [*keywords.get("STUB", ()), *keywords.get("HEADING", ())]
    members = [keywords.get(f'VALUES("{dimension}")', []) for dimension in dimensions]
    figures = re.findall(r'"[^"]*"|[^\s,;]+', "".join(body))
    size = math.prod(map(len, members))
    limits.check_cells(name, size * (len(dimensions) + 1))
    if not dimensions or size != len(figures):
        raise DataError(
            f"{name}: is a PC-Axis file with {len(figures)} figures for {size} cells; "
            "download it again, or as CSV"
        )
    facts = {
        "title": keywords.get("CONTENTS") or keywords.get("TITLE"),
        "unit": keywords.get("UNITS"),
    }
    given = {title: texts[0] for title, texts in facts.items() if texts}
    rows = [
        [*given.values(), *labels, figure.strip('"')]
        for labels, figure in zip(product(*members), figures, strict=True)
    ]
    header = [*given, *dimensions, "value"]
    return Grid(
        name, *from_rows(name, [header, *rows]), ",", has_header=True, released=_updated(keywords)
    )


def _updated(keywords: dict[str, list[str]]) -> str:
    """The last day on which any of its contents was, which it writes like `20220317 08:30`."""
    stamps = [
        text for key, texts in keywords.items() if key.startswith("LAST-UPDATED") for text in texts
    ]
    return re.sub(r"^(\d{4})(\d\d)(\d\d)\b.*", r"\1-\2-\3", max(stamps, default=""))
