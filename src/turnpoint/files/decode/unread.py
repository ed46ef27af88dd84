"""Formats of data that are not read, and how to get a table out of each."""

import re
from typing import NamedTuple

FRAME_ROUTE = "load it in pandas and pass the DataFrame to Workspace.import_files"


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    """A pattern for its first bytes, once it is unpacked."""
    way_out: str


FORMATS = (
    Format(
        "R data",
        (".rda", ".rdata", ".rds"),
        rb"RD[ABX][23]\n|[XB]\n\0\0\0[\2\3]",
        'in R, save it with write.csv(x, "x.csv"), with the dates in a column',
    ),
    Format(
        "an EViews workfile",
        (".wf1", ".wf2"),
        rb"New MicroTSP Workfile|EViews File",
        "in EViews, save the page as Excel or CSV, with File > Save As",
    ),
    Format(
        "gretl data",
        (".gdt", ".gdtb"),
        rb"(?s)<\?xml.*<(!DOCTYPE )?gretldata|gretl-purebin",
        "in gretl, save it as CSV, with File > Export data",
    ),
    Format(
        "JSON-stat",
        (),
        rb'(?s)\W*\{(?=.*"dimension" ?:)(?=.*"category" ?:)',
        "download the table as CSV, Excel or PC-Axis",
    ),
    Format("SPSS data", (".sav",), rb"\$FL[23]@", "in SPSS, export it as CSV"),
    Format("SAS data", (".sas7bdat",), rb"\0{12}\xc2\xea\x81\x60", "in SAS, export it as CSV"),
    Format("MATLAB data", (".mat",), rb"MATLAB \d", "in MATLAB, save it with writetable"),
)
SIGNATURE_BYTES = 1 << 16
"""JSON-stat may have long notes before its dimensions."""


def refusal(name: str, content: bytes = b"") -> str | None:
    """For a file in one of those formats, known by its name or by its first bytes."""
    start = content[:SIGNATURE_BYTES]
    for each in FORMATS:
        if name.lower().endswith(each.suffixes) or re.match(each.signature, start):
            return f"{name}: is {each.name}, which is not read; {each.way_out}; or {FRAME_ROUTE}"
    return None
