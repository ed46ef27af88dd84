"""Recognises a file by its content, whatever it is called, and hands it to its reader."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from io import BytesIO

from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files.cells.grid import Grid
from turnpoint.files.cures import AmbiguityError, OtherLayoutError, works
from turnpoint.files.decode import markup, pc_axis, text, unread
from turnpoint.files.decode.containers import Member, is_workbook, stem
from turnpoint.files.decode.workbooks import workbook_grids
from turnpoint.files.layout.names import SEPARATOR
from turnpoint.files.options import ReadOptions
from turnpoint.files.publishers import PUBLISHERS
from turnpoint.files.tables import large
from turnpoint.files.tables.histories import Found
from turnpoint.files.tables.page import read_page
from turnpoint.files.tables.request import ReadRequest
from turnpoint.files.tables.sheets import read_workbook

STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00")
DECIMAL_COMMA = re.compile(r"-?\d+(\.\d{3})*,\d+")


class EmptyReplyError(DataError):
    """A publisher's reply that is sound, but has no values."""


def read_member(file: Member, options: ReadOptions, only: Collection[str] | None) -> list[Found]:
    return list(found_in(file, ReadRequest(options, only)))


def found_in(file: Member, request: ReadRequest) -> Iterable[Found]:
    name, content = file.name, file.content
    _check_format(file)
    request = replace(request, stem=stem(name))
    if content.startswith(b"PAR1") or STATA.match(content):
        found = _read_typed(name, content, request)
    elif is_workbook(content):
        found = read_workbook(name, content, request)
    else:
        streamed = large.read(name, BytesIO(content), len(content), request)
        if streamed is not None:
            return streamed
        found = _read_encoded(name, content, request)
    if not found and request.only is None:
        raise DataError(f"{name}: has periods but no values{_hint(request.options)}")
    return found


def grids_in(file: Member, encoding: str | None) -> dict[str, Grid]:
    """By sheet, or under "" in a file that has none. No table is sought in them."""
    name, content = file.name, file.content
    _check_format(file)
    if content.startswith(b"PAR1") or STATA.match(content):
        return {"": _typed_grid(name, content)[0]}
    if is_workbook(content):
        return dict(workbook_grids(name, content))
    return {"": _text_grid(name, text.decode(name, content, encoding)[0])}


def _check_format(file: Member) -> None:
    if refusal := unread.refusal(file.name, file.content):
        raise DataError(refusal)


def _hint(options: ReadOptions) -> str:
    return ", or no complete month" if options.aggregate else ""


def _typed_grid(name: str, content: bytes) -> tuple[Grid, dict[str, str]]:
    """With the label of each column, if it is Stata's."""
    from turnpoint.files.decode import typed  # pandas is slow to load.

    if content.startswith(b"PAR1"):
        return typed.parquet_grid(name, content), {}
    return typed.stata_grid(name, content)


def _read_typed(name: str, content: bytes, request: ReadRequest) -> list[Found]:
    grid, labels = _typed_grid(name, content)
    found = []
    for vintage, place in read_page(name, grid, request):
        label = labels.get(vintage.series_id.rpartition(SEPARATOR)[2])
        found.append(Found(replace(vintage, title=label or vintage.title), place))
    return found


def _read_encoded(name: str, content: bytes, request: ReadRequest) -> list[Found]:
    decoded, is_guess = text.decode(name, content, request.options.encoding)
    try:
        found = _read_text(name, decoded, request)
    except DataError:
        if is_guess:
            _blame_the_encoding(name, content, request)
        raise
    if is_guess:
        names = text.GuessedNames(name)
        for vintage, _ in found:
            names.check(vintage.series_id)
    return found


def _blame_the_encoding(name: str, content: bytes, request: ReadRequest) -> None:
    """Raises if a file that makes no sense as Western text can be read in another code page."""

    def read(options: ReadOptions) -> list[Found]:
        decoded, _ = text.decode(name, content, options.encoding)
        return _read_text(name, decoded, replace(request, options=options, met=set()))

    def is_readable(encoding: str) -> bool:
        return works(read, request.options.model_copy(update={"encoding": encoding}))

    if is_readable("latin-1"):
        return  # It only waits for a choice that has nothing to do with its letters.
    readable = list(filter(is_readable, text.CODE_PAGES))
    if readable:
        raise DataError(
            f"{name}: is not UTF-8, and its periods are unreadable as Western text; say "
            f"--encoding {' or '.join(readable)}"
        ) from None


def _read_text(name: str, decoded: str, request: ReadRequest) -> list[Found]:
    reply = None if request.options.gives_layout else _read_reply(name, decoded, request.options)
    if reply is not None:
        request.met.update(vintage.series_id for vintage in reply)
        return [Found(each, name) for each in reply if request.wants(each.series_id)]
    if request.options.points_out_block and _is_one_column(name, decoded, request.options):
        return read_page(name, text.split(name, decoded, ";"), request)
    return read_page(name, _text_grid(name, decoded), request)


def _is_one_column(name: str, decoded: str, options: ReadOptions) -> bool:
    """With no periods beside them, `100,5` and `101,2` may as well be two columns."""
    with_commas = [line.strip() for line in decoded[: text.SAMPLE].splitlines() if "," in line]
    if not with_commas or not all(map(DECIMAL_COMMA.fullmatch, with_commas[:-1] or with_commas)):
        return False
    if options.decimal is None:
        raise AmbiguityError(
            f"{name}: {with_commas[0]} may be one figure or two; say --decimal , or --decimal ."
        )
    return options.decimal == ","


def _text_grid(name: str, decoded: str) -> Grid:
    if not decoded or decoded.isspace():
        raise DataError(f"{name}: is empty; download or save it again")
    if pc_axis.recognises(decoded):
        return pc_axis.cube_grid(name, decoded)
    grid = markup.table_grid(name, decoded)
    if grid is not None:
        return grid
    if decoded[:1000].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "{", "[{")):
        raise DataError(
            f"{name}: is a web page or a message, or data in a JSON or XML format that is not "
            f"read; download it as CSV, or {unread.FRAME_ROUTE}"
        )
    return text.split(name, decoded)


def _read_reply(name: str, decoded: str, options: ReadOptions) -> list[Vintage] | None:
    """None if it is in no publisher's format, so that the general reader has its turn.

    A fault inside a known format stands: read as a plain table, it would lose its vintages.
    """
    for publisher in PUBLISHERS:
        if not publisher.recognises(decoded):
            continue
        try:
            vintages = list(publisher.read(name, decoded, options.aggregate))
        except OtherLayoutError:
            continue
        if not vintages:
            raise EmptyReplyError(f"{name}: holds no observations; download the data themselves")
        return vintages
    return None
