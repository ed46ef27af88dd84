"""Checks what a table gave for the signs of a misreading, whichever rule read it."""

import calendar
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import month_name, spacing, to_days
from turnpoint.errors import DataError
from turnpoint.files import notices
from turnpoint.files.cells.grid import letters, listed, quoted
from turnpoint.files.cells.numbers import is_figure, is_missing, parse_number
from turnpoint.files.cells.parts_of_year import are_month_names, named_month
from turnpoint.files.cells.period_column import RowPeriods, not_a_period
from turnpoint.files.cells.periods import EXCEL_SERIAL, is_period, parse_stamp
from turnpoint.files.cures import Cure
from turnpoint.files.layout import words
from turnpoint.files.layout.joining import part_in
from turnpoint.files.layout.names import SEPARATOR
from turnpoint.files.layout.table import NoTableError, PeriodTable
from turnpoint.files.tables.histories import Found
from turnpoint.files.tables.request import ReadRequest

YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
BETWEEN_LABELS = re.compile(re.escape(SEPARATOR) + "(?! )")
"""In an id. The point of `2. Quartal` is none."""
FEWEST_COUNTED = 12
"""Rows that must run 1, 2, 3… before a column is taken for a counter by its cells alone."""
MORE_THAN_A_YEAR = 14
"""So many series cannot be twelve months and their total, so no more need be looked at."""
NEIGHBOURS = 24
"""The rows that show what size of figure belongs in a column."""
DAYS_OF_A_MONTH = 30.44
LONGER_LABEL = 10
"""The letters that a mark or a strange spelling may add to a period. More make a sentence."""


def check_undated_rows(table: PeriodTable, periods: RowPeriods, request: ReadRequest) -> None:
    """Refuses to leave out a row that is no total or change, but a period that was not read."""
    if not table.undated:
        return
    grid, months = table.grid, periods.months[periods.codes]
    labels = [table.axis.label(grid, row) for row in table.undated]
    positions = np.searchsorted(table.rows, table.undated).tolist()
    lacking = _lacking_periods(periods, positions)
    marked = {label for label in set(labels) if _is_marked_period(table, label)}
    newest_end = len(months) if months[-1] >= months[0] else 0
    longest = max(len(table.axis.label(grid, row)) for row in table.rows[:NEIGHBOURS])
    are_many = 2 * sum(YEAR.search(label) is not None for label in labels) > len(months) > 3

    for row, position, label in zip(table.undated, positions, labels, strict=True):
        if 0 < position < len(months):
            is_period_like = position in lacking or label in marked
        else:
            is_period_like = _may_be_period(table, row, is_newest=position == newest_end)
        is_short = len(label) <= longest + LONGER_LABEL
        if not (is_period_like and is_short and _is_like_data(table, row, position)):
            continue
        cause = not_a_period(label)
        if position in lacking:
            raise grid.fault(row, f"{cause}, or {month_name(lacking[position])} would be lost")
        if are_many:
            raise grid.fault(row, cause)
        if not request.options.gives_layout:
            cure = table.axis.pointed_out(grid, "to leave out the rows that have none")
            raise grid.fault(row, cause, [cure])


def _lacking_periods(periods: RowPeriods, positions: list[int]) -> dict[int, int]:
    """By position among the dated rows, the first period of a hole that undated rows would fill."""
    months = periods.months[periods.codes]
    # The periods that were read may be every other one, or be quarters dated by a month.
    steps = (spacing(np.unique(months)), int(periods.lengths.min()))
    lacking = {}
    for position, count in Counter(positions).items():
        if 0 < position < len(months):
            earlier, later = sorted(months[position - 1 : position + 1].tolist())
            for step in steps:
                if step < later - earlier <= step * (count + 1):
                    lacking[position] = earlier + step
    return lacking


def _is_like_data(table: PeriodTable, row: int, position: int) -> bool:
    """Whether its figures are of their neighbours' size, as a sum or a change is not."""
    near = table.rows[max(position - NEIGHBOURS, 0) : position + NEIGHBOURS]
    verdicts = []
    for column in table.columns[:NEIGHBOURS]:
        own = _readings([table.grid.cell(row, column)])
        usual = _readings(table.grid.column(column, near).texts)
        if own.size and usual.size:
            least = 0 if usual.min() <= 0 <= usual.max() else np.abs(usual).min() / 3
            verdicts.append(((least <= abs(own)) & (abs(own) <= 3 * np.abs(usual).max())).any())
    return 2 * sum(verdicts) >= len(verdicts)


def _readings(texts: Iterable[str]) -> FloatArray:
    """Under either decimal mark."""
    numbers = [parse_number(text.removesuffix("%"), mark) for text in texts for mark in ".,"]
    values = np.array([number for number in numbers if number is not None])
    return values[~np.isnan(values)]


def _is_marked_period(table: PeriodTable, label: str) -> bool:
    """In a long table, other rows may have the period that this one spoils with a stray mark."""
    periods = table.period_cells.texts
    if len(periods) == len(table.rows):
        return False
    bare = words.plain(label)
    return any(len(period) > 4 and words.plain(period) in bare for period in periods)


def _may_be_period(table: PeriodTable, row: int, is_newest: bool) -> bool:
    """Of a row before or after all the periods."""
    cell = table.grid.cell(row, table.axis.column)
    if cell:
        return any(map(str.isdecimal, cell))
    is_adjacent = row - 1 == table.rows[-1] or row + 1 == table.rows[0]
    return is_newest and is_adjacent


def check_serial_days(table: PeriodTable, periods: RowPeriods) -> None:
    """Refuses figures such as 30110 as Excel's days, unless they keep a calendar's rhythm."""
    texts = table.period_cells.texts
    if len(texts) < 3 or not all(map(EXCEL_SERIAL.fullmatch, texts)) or not periods.days.all():
        return
    if words.plain(table.header[table.axis.column]) in words.PERIOD_NAMES:
        return
    steps = np.diff(np.sort(to_days(periods.months).astype(np.int64) + periods.days))
    months = np.round(steps / DAYS_OF_A_MONTH)
    is_whole = np.isin(months, (1, 2, 3, 6, 12)) & (abs(steps - months * DAYS_OF_A_MONTH) < 7)
    if max(np.isin(steps, (1, 3, 7, 14)).mean(), is_whole.mean()) < 1 / 2:
        raise table.grid.fault(
            table.rows[0],
            f"{quoted(texts[0])} and the numbers after it are figures, since as Excel's days they "
            "would keep no rhythm; write the periods like 2008-09 or 2008Q3",
        )


def check_header(table: PeriodTable, periods: RowPeriods) -> None:
    """Refuses to name a series by a mistyped first figure, whose row has the period before."""
    grid, row = table.grid, table.axis.first - 1
    if row < 1 or len(periods.codes) < 3 or not grid.filled[table.columns, row].any():
        return
    try:
        above = parse_stamp(table.axis.label(grid, row), periods.order)
    except ValueError:
        return
    first, second = periods.months[periods.codes[:2]]
    if first - above.month == second - first != 0:
        cells = [grid.cell(row, column) for column in table.columns]
        odd = next((cell for cell in cells if not (is_figure(cell) or is_missing(cell))), None)
        if odd:
            raise grid.fault(row, f"{quoted(odd)} is not a number; correct it, or leave it blank")


def check_years_in_step(table: PeriodTable, periods: RowPeriods) -> None:
    """Refuses months that pass from December to January while the year beside them stays.

    That year is fiscal, or is written at the middle or the end of the months that it covers.
    """
    months = periods.months[periods.codes]
    own_cells = table.grid.column(table.axis.column, table.rows[:NEIGHBOURS]).texts
    if len(months) < 4 or (table.axis.part is None and all(map(is_period, own_cells))):
        return
    is_part = periods.lengths[periods.codes] == periods.lengths.min()
    rows, months = table.rows[is_part], months[is_part]
    steps = np.diff(months)
    for step in (periods.lengths.min(), -periods.lengths.min()):
        if abs(step) == 12 or 2 * np.count_nonzero(steps == step) < len(steps):
            continue
        a_year = 12 * np.sign(step)
        for wrap in np.flatnonzero((steps == step - a_year) & (np.diff(months // 12) == 0)):
            # Where periods repeat, another series may simply begin here.
            has_late_year = (steps[max(wrap - 12, 0) : wrap + 12] == step + a_year).any()
            if has_late_year or len(np.unique(months)) == len(months):
                raise table.grid.fault(
                    rows[wrap + 1],
                    f"{month_name(months[wrap + 1])} would follow {month_name(months[wrap])}, so "
                    "the year is fiscal or misplaced; write the calendar year with each period",
                )


def check_spans(table: PeriodTable, periods: RowPeriods, columns: Sequence[int]) -> None:
    """Refuses to date a rolling year by its first day, where one of `columns` gives its last."""
    if (periods.days != 1).any() or len(periods.months) < 3:
        return
    starts = periods.months[periods.codes]
    for column in columns:
        cells = table.grid.column(column, table.rows)
        try:
            ends = [parse_stamp(text, periods.order) for text in cells.texts]
        except ValueError:
            continue
        lengths = np.array([end.month for end in ends])[cells.codes] - starts + 1
        are_spans = all(end.day >= 28 for end in ends) and lengths.min() > 0
        if are_spans and lengths.max() > max(spacing(np.unique(starts)), 2):
            name = letters(column)
            raise table.grid.fault(
                table.rows[lengths.argmax()],
                f"the figure seems to cover {lengths.max()} months, up to {table.called(column)}, "
                "and would be dated by the first; remove the column that is not the period",
                [Cure(f"or say --period-column {name}", {"period_column": name})],
            )


def counters(table: PeriodTable, columns: Sequence[int]) -> list[int]:
    """The columns that only number the rows, or give them all one code."""
    return [
        column
        for column, numbers in _whole_numbers(table, columns)
        if _counts_rows(
            table, column, numbers, stands_apart=column < table.axis.column < columns[-1]
        )
    ]


def _counts_rows(table: PeriodTable, column: int, numbers: IntArray, stands_apart: bool) -> bool:
    is_stub = column < table.axis.column
    is_called_so = words.means(words.COUNTER, table.names[column].id)
    if np.ptp(numbers) == 0:  # Such as the code of a table's one industry.
        return stands_apart and len(numbers) >= FEWEST_COUNTED
    if set(np.diff(numbers).tolist()) in ({1}, {-1}):
        if is_called_so:
            return bool(is_stub or numbers.min() <= 1)
        return len(numbers) >= FEWEST_COUNTED and bool(stands_apart or numbers.min() == 1)
    return is_stub and is_called_so and len(np.unique(numbers)) == len(numbers)


def calendar_copies(table: PeriodTable, periods: RowPeriods, columns: Sequence[int]) -> list[int]:
    """The columns that only say again each row's year, month or quarter."""
    if len(table.rows) <= FEWEST_COUNTED:
        return []
    years, months = np.divmod(periods.months[periods.codes], 12)
    copies = (1970 + years, months + 1, months // 3 + 1)
    return [
        column
        for column, numbers in _whole_numbers(table, columns)
        if any(np.ptp(copy) and (numbers == copy).all() for copy in copies)
    ]


def _whole_numbers(table: PeriodTable, columns: Sequence[int]) -> Iterator[tuple[int, IntArray]]:
    """Of each column that has one in every row. The first and last rows rule out most."""
    if len(table.rows) < 3 or len(columns) < 2:
        return
    firsts, lasts = table.grid.row(table.rows[0]), table.grid.row(table.rows[-1])
    for column in columns:
        if firsts[column].isdecimal() and lasts[column].isdecimal():
            texts, codes = table.grid.column(column, table.rows)
            if all(text.isdecimal() and len(text) < 19 for text in texts):
                yield column, np.array(list(map(int, texts)))[codes]


def with_sound_ids(
    table: PeriodTable, periods: RowPeriods, found: Iterable[Found], request: ReadRequest
) -> Iterator[Found]:
    """Refuses series that are the periods of one, under names that were not understood."""
    ids: dict[str, None] = {}
    first_found: list[Found] = []
    for each in found:
        ids[each.vintage.series_id] = None
        if len(first_found) < MORE_THAN_A_YEAR:
            first_found.append(each)
        yield each
    _check_ids(table, periods, list(ids), first_found, request)


def _check_ids(
    table: PeriodTable,
    periods: RowPeriods,
    ids: list[str],
    found: Sequence[Found],
    request: ReadRequest,
) -> None:
    are_years = bool((periods.lengths == 12).all())
    for labels in _label_sets(ids):
        names = listed(labels, 3)
        if not are_years:
            if _name_periods(labels, len(periods.months)) and not request.options.gives_layout:
                raise table.header_fault(
                    f"{names} would be series, but are named like periods; write them like 2008-09",
                    [table.axis.pointed_out(table.grid, "if they are series")],
                )
            continue
        # Among many labels, such as the codes of all countries, some are months by chance.
        if len(labels) > 2 * 12:
            continue
        advice = "give each row a period such as 2008-09 or 2008Q3"
        cause = f"{names} would be yearly series, but"
        unit = _named_like(labels)
        if unit:
            raise table.header_fault(f"{cause} are named like {unit}; {advice}")
        sign = _weaker_sign(labels, found)
        if sign and not request.options.gives_layout:
            vouching = table.axis.pointed_out(table.grid, "if they are yearly")
            cures = [*year_and_count_columns(table), vouching]
            raise table.header_fault(f"{cause} {sign}; {advice}", cures)


def _label_sets(ids: Sequence[str]) -> list[list[str]]:
    """The ids themselves, and the different labels at each place in them."""
    at_place: dict[int, dict[str, None]] = defaultdict(dict)
    for name in ids:
        labels = list(filter(None, BETWEEN_LABELS.split(name)))
        for place, label in enumerate(labels):
            at_place[place][label] = at_place[place - len(labels)][label] = None
    different = dict.fromkeys([tuple(ids), *map(tuple, at_place.values())])
    return [list(labels) for labels in different if len(labels) >= 4]


def _named_like(labels: list[str]) -> str:
    """`months`, `quarters`, or nothing. Q1 to Q5 are quintiles, and I and II may be sectors."""
    if are_month_names(labels):
        return "months"
    parts = {label: part_in(label) for label in labels if not label.isalpha()}
    quarters = [label for label, part in parts.items() if part and part.length == 3]
    is_spelled_out = any(len(label) > 5 for label in quarters)
    return "quarters" if (len(quarters) > 1 or is_spelled_out) and _numbered(labels) <= 4 else ""


def _weaker_sign(labels: list[str], found: Sequence[Found]) -> str:
    numbered = _numbered(labels)
    if len(labels) <= 6 and "V" not in labels and len({"I", "II", "III", "IV"} & {*labels}) > 1:
        return "are numbered like quarters"
    if numbered == 12:
        return "are numbered like months"
    if len(labels) == len(found) in (12, 13) and _run_on(found[:12]):
        return "run on from one to the next like months"
    if numbered == 4 and len(found) in (4, 5) and _run_on(found[:4]):
        return "run on from one to the next like quarters"
    return ""


def _name_periods(labels: list[str], period_count: int) -> bool:
    """Whether they outnumber the periods, and are months, or words with one year after another."""
    if len(labels) <= max(period_count, 7):
        return False
    if len(labels) <= 2 * 12 and len({named_month(words.plain(each)) for each in labels}) > 6:
        return True
    years = defaultdict(set)
    for label in labels:
        match = YEAR.search(label)
        if match:
            years[YEAR.sub("", label)].add(int(match[0]))
    recurs = any(year + 1 in own for own in years.values() for year in own)
    return recurs and len(years) > 2 and 2 * sum(map(len, years.values())) > len(labels)


def _numbered(labels: Sequence[str]) -> int:
    """The most labels that differ only in a number, which runs from 1."""
    numbers = defaultdict(set)
    for label in labels:
        for match in re.finditer(r"\d+", label):
            numbers[label[: match.start()], label[match.end() :]].add(int(match[0]))
    runs = [len(own) for own in numbers.values() if own == set(range(1, len(own) + 1))]
    return max(runs, default=0)


def _run_on(found: Sequence[Found]) -> bool:
    """Whether the first series takes up each year where the last one left off."""
    histories = [vintage for vintage, _ in found]
    if len(histories) < 4 or not all(len(each.months) > 1 for each in histories):
        return False
    first, last = histories[0], histories[-1]
    ends = [int(each.months[-1]) for each in histories]
    has_year_under_way = ends == sorted(ends, reverse=True) and ends[1] == ends[-2] + 12
    if has_year_under_way and len(histories) == 12:
        return True
    _, before, after = np.intersect1d(last.months + 12, first.months, return_indices=True)
    if not before.size:
        return False
    over_new_year = np.abs(first.values[after] - last.values[before]).mean()
    over_a_year = np.mean([np.abs(np.diff(each.values)).mean() for each in histories])
    return bool(over_new_year < 0.6 * over_a_year)


def year_and_count_columns(table: PeriodTable) -> list[Cure]:
    """Each column that could count the months or quarters of the years in the axis."""
    grid, cures = table.grid, []
    if grid.is_turned or table.axis.part is not None:
        return []
    for column in table.columns[:NEIGHBOURS] + (table.keys or []):
        texts = grid.column(column, table.rows).texts
        if len(texts) > 1 and all(text.isdecimal() and 1 <= int(text) <= 12 for text in texts):
            names = f"{letters(table.axis.column)},{letters(column)}"
            advice = f"or say --period-column {names} if {table.called(column)} is the month"
            cures.append(Cure(advice, {"period_column": names}))
    return cures


def check_not_a_list(table: PeriodTable, periods: RowPeriods, series_count: int) -> None:
    """Refuses a list of series with a date for each, such as its start. New figures lie closer."""
    if len(periods.codes) == series_count >= 3 and np.ptp(periods.months) > 12:
        raise NoTableError(
            f"{table.grid.place(table.rows[0])}: every row would be a series of one value, so "
            "this looks like a list of series; import their figures instead",
            [Cure("or say --key-columns none if they are one series", {"key_columns": ("none",)})],
        )


def with_sound_calendars(
    table: PeriodTable, periods: RowPeriods, found: Iterable[Found], request: ReadRequest
) -> Iterator[Found]:
    """Without the series that lack the same months in every year. If all do, it refuses."""
    faults: dict[str, DataError] = {}
    is_empty = True
    for each in found:
        fault = _calendar_fault(table, periods, each, request)
        if fault:
            faults[each.vintage.series_id] = fault
        else:
            is_empty = False
            yield each
    for fault in faults.values():
        if is_empty or request.only is not None:
            raise fault
        notices.tell(f"left out a series: {fault}")


def _calendar_fault(
    table: PeriodTable, periods: RowPeriods, found: Found, request: ReadRequest
) -> DataError | None:
    lacking = _always_lacking(found.vintage.months)
    if not lacking:
        return None
    name = found.vintage.series_id or "the series"
    if lacking == list(range(4, 12)):
        return table.header_fault(
            f"{name} has only January to April of every year; if those are quarters, write them "
            "like 2008Q3"
        )
    # Some surveys skip August. A blank row shows that, and a frame's dates need no reading.
    step = spacing(found.vintage.months)
    has_rows = np.isin(np.array(lacking) // step, periods.months % 12 // step).all()
    if has_rows or table.grid.has_header or request.options.gives_layout:
        return None
    months = listed([calendar.month_name[month + 1] for month in lacking])
    return table.header_fault(
        f"{name} lacks {months} in every year; add those periods, blank if they have no value",
        [table.axis.pointed_out(table.grid, "if it is right")],
    )


def _always_lacking(months: IntArray) -> list[int]:
    """The months of the year, from 0, that an otherwise regular series skips year after year."""
    if len(months) < 6 or months[-1] - months[0] + 1 == len(months):
        return []
    expected = np.arange(months[0], months[-1] + 1, spacing(months))
    is_skipped = ~np.isin(expected % 12, months % 12)
    lacking, years = np.unique(expected[is_skipped] % 12, return_counts=True)
    is_regular = len(months) >= 0.9 * np.count_nonzero(~is_skipped)
    is_repeated = lacking.size > 0 and (years.min() > 1 or lacking.tolist() == [*range(4, 12)])
    return lacking.tolist() if is_regular and is_repeated else []
