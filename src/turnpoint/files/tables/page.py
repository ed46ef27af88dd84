"""Reads all the tables of one page, with what its notes say about them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import first_day, last_day
from turnpoint.errors import DataError
from turnpoint.files import notices
from turnpoint.files.cells import period_column
from turnpoint.files.cells.grid import Grid, combined, letters, listed
from turnpoint.files.cells.numbers import FigureBlock, figures_in, read_numbers
from turnpoint.files.cells.period_column import RowPeriods
from turnpoint.files.cells.periods import is_period
from turnpoint.files.cures import CurableError, Cure, with_tried_cures, works
from turnpoint.files.decode.unread import FRAME_ROUTE
from turnpoint.files.layout import words
from turnpoint.files.layout.axis import PeriodAxis
from turnpoint.files.layout.block import as_in_a_spreadsheet, likely_block
from turnpoint.files.layout.finder import find_tables
from turnpoint.files.layout.names import SEPARATOR
from turnpoint.files.layout.notes import PageNotes, read_notes, release_day, rows_around
from turnpoint.files.layout.pointed import pointed_table
from turnpoint.files.layout.search import MID_MONTH, period_titles
from turnpoint.files.layout.table import PeriodTable
from turnpoint.files.memory import undated
from turnpoint.files.options import ReadOptions, as_argument
from turnpoint.files.tables import sense
from turnpoint.files.tables.histories import Found, RepeatedPeriodError
from turnpoint.files.tables.keys import SeriesKeys
from turnpoint.files.tables.long import (
    ColumnRoles,
    LongRows,
    falls_within,
    find_keys,
    find_roles,
    read_long,
    report_left_out,
    says_only_value,
    with_release_column,
)
from turnpoint.files.tables.request import ReadRequest
from turnpoint.files.tables.wide import is_fred_database, read_fred_database, read_wide


def read_page(name: str, grid: Grid, request: ReadRequest) -> list[Found]:
    def read(options: ReadOptions) -> list[Found]:
        is_with_cure = options is not request.options
        own = replace(request, options=options, met=set()) if is_with_cure else request
        return _read_tables(name, grid, own)

    if request.options.points_out_block:
        return _read_block(grid, request)
    try:
        return with_tried_cures(read, request.options)
    except CurableError as error:
        raise type(error)(f"{error}{_ways_out(grid, request)}") from None


def _ways_out(grid: Grid, request: ReadRequest) -> str:
    """Nothing if the fault lies in the figures themselves, or in dates that were plain to see."""
    block = None if grid.cut_off else likely_block(as_in_a_spreadsheet(grid))
    if block is None or _is_plainly_dated(grid):
        return ""

    def read_figures(options: ReadOptions) -> FloatArray:
        figures = FigureBlock(block.grid, list(block.columns), block.row_numbers)
        return read_numbers(figures, figures.columns, figures.rows, options.decimal)

    if not works(read_figures, request.options):
        return ""
    sheet = f"--sheet {as_argument(request.sheet)} " if request.sheet else ""
    frame = "" if grid.has_header else f"; or {FRAME_ROUTE}"
    return (
        f". Or name the figures and date them: {sheet}--cells {block} looks likely, with "
        f"--first-period and a month or quarter such as 2016-01 or 2016Q1{frame}"
    )


def _is_plainly_dated(grid: Grid) -> bool:
    """Whether a word such as `date` heads the page, with nothing but periods under it."""
    columns = period_titles(grid.row(0))
    if not columns or words.plain(grid.cell(0, columns[0])) in words.YEAR_NAMES:
        return False
    below = grid.column(columns[0], np.arange(1, grid.height)).texts
    return all(map(is_period, filter(None, below)))


def _read_block(page: Grid, request: ReadRequest) -> list[Found]:
    """The user has said what the layout is, so little is checked for sense."""
    key = undated(request.stem)[-1]
    table, request.blocks[key] = pointed_table(
        page, request.options, request.blocks_before.get(key), request.is_one_series
    )
    periods = period_column.read_periods(
        table.grid, table.rows, table.period_cells, request.options.date_order
    )
    sense.check_serial_days(table, periods)
    try:
        found = _read_figures(table, find_roles(table), periods, request)
    except RepeatedPeriodError as error:
        raise DataError(
            f"{error}, narrow --cells, or date the figures with --first-period"
        ) from None
    if not request.options.first_period:
        found = list(sense.with_sound_ids(table, periods, found, request))
    return _annotated(table, found, _notes(page, table), request)


def _read_tables(name: str, grid: Grid, request: ReadRequest) -> list[Found]:
    tables = list(find_tables(grid, request.options, is_selective=request.only is not None))
    if len(tables) == 1 and is_fred_database(tables[0]):
        return read_fred_database(name, tables[0], request)
    if len(tables) == 1:
        return _read_table(grid, tables[0], request)
    everything = replace(request, only=None, met=set())
    found = _kept_apart(grid, [(each, _read_table(grid, each, everything)) for each in tables])
    request.met.update(vintage.series_id for vintage, _ in found)
    return [each for each in found if request.wants(each.vintage.series_id)]


def _read_table(page: Grid, table: PeriodTable, request: ReadRequest) -> list[Found]:
    periods = period_column.read_periods(
        table.grid, table.rows, table.period_cells, request.options.date_order
    )
    check_periods(table, periods, request)
    notes = _notes(page, table)
    roles = checked_roles(table, with_release_column(table, find_roles(table)), periods, request)
    # Where the months are spelled apart from the years, the id is commonly in the notes.
    if table.axis.part is not None:
        table = replace(table, noted_id=notes.series_id)
    try:
        found = _read_figures(table, roles, periods, request)
    except RepeatedPeriodError as error:
        raise CurableError(str(error), _cures_for_repeats(table, roles)) from None
    return _annotated(table, list(sound_series(table, periods, found, request)), notes, request)


def check_periods(table: PeriodTable, periods: RowPeriods, request: ReadRequest) -> None:
    """The first of three checks for sense, which a table read in pieces gets too."""
    if not table.axis.is_firm and np.isin(periods.days, MID_MONTH).any():
        cause = "the first column may hold values or days; head it date if it holds days"
        raise table.header_fault(cause, [table.axis.pointed_out(table.grid, "to the same end")])
    sense.check_serial_days(table, periods)
    sense.check_header(table, periods)
    sense.check_years_in_step(table, periods)
    sense.check_undated_rows(table, periods, request)


def checked_roles(
    table: PeriodTable, roles: ColumnRoles, periods: RowPeriods, request: ReadRequest
) -> ColumnRoles:
    """Without columns that number the rows or periods, unless they are all or are asked for."""
    if table.axis.title_row is None and not (table.grid.is_turned or request.options.gives_layout):
        sense.check_spans(table, periods, _other_dates(table, roles))
    idle = sense.counters(table, roles.values) + sense.calendar_copies(table, periods, roles.values)
    idle = sorted({column for column in idle if table.names[column].id not in (request.only or ())})
    if len(idle) == len(roles.values):
        return roles
    report_left_out(table, idle, "where the figures only number the rows or periods")
    return replace(roles, values=[column for column in roles.values if column not in idle])


def sound_series(
    table: PeriodTable, periods: RowPeriods, found: Iterable[Found], request: ReadRequest
) -> Iterator[Found]:
    """One at a time, so that a refusal may come after the last."""
    with_sound_ids = sense.with_sound_ids(table, periods, found, request)
    return sense.with_sound_calendars(table, periods, with_sound_ids, request)


def checked_keys(
    table: PeriodTable, roles: ColumnRoles, records: LongRows, periods: RowPeriods
) -> SeriesKeys:
    keys = find_keys(table, roles, records)
    _report_unused(table, roles, keys.columns)
    if keys.columns and table.keys is None and not roles.is_dated:
        sense.check_not_a_list(table, periods, len(keys.headings))
    return keys


def _read_figures(
    table: PeriodTable, roles: ColumnRoles, periods: RowPeriods, request: ReadRequest
) -> list[Found]:
    records = LongRows.of(table, roles)
    keys = checked_keys(table, roles, records, periods)
    titles = [table.names[column].id for column in roles.values]
    is_bare = len(titles) == 1 and says_only_value(titles[0], roles)
    narrowed = replace(table, names={column: table.names[column] for column in roles.values})

    def numbers(column: int, wanted: BoolArray) -> FloatArray:
        values = np.full(len(wanted), np.nan)
        values[wanted] = read_numbers(
            narrowed.figures, [column], table.rows[wanted], request.options.decimal
        )[0]
        return values

    if keys.columns or roles.is_dated or is_bare:
        return list(read_long(narrowed, roles, records, keys, periods, numbers, request))
    return read_wide(narrowed, periods, request)


def _cures_for_repeats(table: PeriodTable, roles: ColumnRoles) -> list[Cure]:
    """The columns that may be the month, the true period, or what tells two series apart."""
    grid = table.grid
    if grid.is_turned or table.axis.years_column is not None:
        return []
    cures = sense.year_and_count_columns(table)
    for column in table.dates:
        cure = PeriodAxis(column, 0).pointed_out(grid, "if the periods are there")
        for_weeks = f"{cure.advice}, with --aggregate mean, sum or last"
        cures += [cure, Cure(for_weeks, {**cure.options, "aggregate": "mean"})]
    labels = [n for n in roles.labels if len(grid.column(n, table.rows).texts) > 1]
    candidates = [[column] for column in labels] + [labels]
    for column in table.columns:
        if 2 * len(grid.column(column, table.rows).texts) <= len(table.rows):
            candidates.append([*labels, column])
    for columns in filter(None, candidates):
        names = ",".join(map(letters, columns))
        advice = f"or say --key-columns {names} if that tells series apart"
        cures.append(Cure(advice, {"key_columns": (names,)}))
    return cures


def _other_dates(table: PeriodTable, roles: ColumnRoles) -> list[int]:
    return [n for n in table.dates if n not in (roles.vintage, roles.start, roles.end)]


def _report_unused(table: PeriodTable, roles: ColumnRoles, keys: list[int]) -> None:
    """Figures that vary are never dropped in silence. Words are, if they may be flags or labels."""
    numeric = [n for n in (*roles.others, *roles.labels) if n in table.names and n not in keys]
    series = np.zeros(len(table.rows), dtype=np.int64)
    if numeric:
        for column in keys:
            series = combined(series, table.grid.column(column, table.rows).codes)
    varying = [
        column
        for column in sorted(numeric)
        if combined(series, table.grid.column(column, table.rows).codes).max() > series.max()
    ]
    report_left_out(table, varying, "whose figures are not the table's values")
    if table.axis.title_row is None and not table.grid.is_turned:
        others = [n for n in _other_dates(table, roles) if not _says_the_same(table, n)]
        report_left_out(
            table, others, "of other dates; if they are the periods, see --period-column"
        )
    if not (keys or table.grid.is_turned):
        wordy = [n for n in table.labels if table.header[n] and n > table.columns[0]]
        wordy = [n for n in wordy if n not in (roles.vintage, roles.start, roles.end)]
        wordy = [n for n in wordy if not words.means(words.FLAG, table.header[n])]
        report_left_out(table, wordy, "where there are no numbers")


def _says_the_same(table: PeriodTable, column: int) -> bool:
    """Whether the first row's date in that column falls within its period."""
    return falls_within(table.grid.cell(table.rows[0], column), table.period_cells.at(0))


def _notes(page: Grid, table: PeriodTable) -> PageNotes:
    grid = table.grid
    if not grid.is_turned:
        first, last = grid.origin(np.array([table.header_row, table.rows[-1]])).tolist()
        rows = rows_around(page, first, last)
        if table.section or len(grid.cells) != len(page.cells):
            rows = _own_notes(page, rows, first)
    else:
        first = 0 if grid.is_rearranged else table.axis.column
        rows = rows_around(page, first, page.height if not first else max(table.columns))
    return read_notes(page, rows, first)


def _own_notes(page: Grid, rows: list[int], first: int) -> list[int]:
    """Those above a table, up to the figures of the table before it."""
    above = np.array([row for row in rows if row < first], dtype=np.int64)
    figures = figures_in(page, range(page.width), above).sum(axis=0) > 1
    return above[above > above[figures].max(initial=-1)].tolist()


def _annotated(
    table: PeriodTable, found: list[Found], notes: PageNotes, request: ReadRequest
) -> list[Found]:
    """With the page's title and units where they can only be a series' own, and its release day."""
    released = {n.id: (n.released, n.next_release) for n in table.names.values() if n.released}
    if notes == PageNotes() and not released:
        return found
    is_alone = len(table.names) == 1 and len({vintage.series_id for vintage, _ in found}) == 1
    texts = [released.get(v.series_id, (notes.released, notes.next_release)) for v, _ in found]
    newest: dict[tuple[str, str], int] = {}
    for (vintage, _), text in zip(found, texts, strict=True):
        if request.vintage is None and vintage.day is None and len(vintage.months):
            last = int(vintage.months[-1])
            end = last + Frequency.of(vintage.months).months_covered(last) - 1
            newest[text] = max(end, newest.get(text, end))
    # A survey can be out within its month, but a month made of days only at its end.
    earliest = last_day if request.options.aggregate else first_day
    days = {
        text: release_day(table.grid.name, *text, earliest(month), request.options.date_order)
        for text, month in newest.items()
    }
    annotated = []
    for (vintage, place), text in zip(found, texts, strict=True):
        title = vintage.title
        if not title and is_alone:
            title = notes.title
        elif not title and notes.is_title_labelled:
            title = f"{notes.title}, {vintage.series_id}"
        day, units = vintage.day or days.get(text), vintage.units or notes.units
        vintage = replace(vintage, day=day, title=title or None, units=units or None)
        annotated.append(Found(vintage, place))
    return annotated


def _kept_apart(page: Grid, tables: list[tuple[PeriodTable, list[Found]]]) -> list[Found]:
    """A name that a later table uses again gets that table's heading, or its place."""
    taken: dict[tuple[str, date | None], str] = {}
    kept, renamed = [], []
    headings = Counter(table.section for table, _ in tables)
    for table, found in tables:
        grid = table.grid
        place = f"{grid.column_name(table.axis.column)}, {grid.row_name(table.rows[0])}"
        suffix = table.section if table.section and headings[table.section] == 1 else place
        for vintage, where in found:
            digest = vintage.digest()
            first = taken.get((vintage.series_id, vintage.day))
            if first == digest:
                continue
            if first is not None:
                name = SEPARATOR.join(filter(None, (vintage.series_id, suffix)))
                vintage = replace(vintage, series_id=name)
                renamed.append(name)
            taken[vintage.series_id, vintage.day] = digest
            kept.append(Found(vintage, where))
    if renamed:
        names = listed(list(dict.fromkeys(renamed)))
        notices.tell(f"{page.name}: a later table repeats a name, and is stored as {names}")
    return kept
