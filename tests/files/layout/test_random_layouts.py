"""One panel, written in random layouts, reads the same or is refused: never otherwise."""

import calendar
import csv
from dataclasses import dataclass
from datetime import date
from io import StringIO
from itertools import product
from random import Random

import pytest
from babel.dates import get_month_names

from support.files import history, vintages, workbook
from support.workspaces import first_is_quick
from turnpoint.core.periods import first_day, month_name
from turnpoint.errors import DataError

AREAS = ["Norte", "Île-de-France", "West"]
MEASURES = ["Output", "Retail sales", "Jobs"]
MONTH_NAMES = [
    list(calendar.month_abbr[1:]),
    [f"M{month:02}" for month in range(1, 13)],
    *map(
        str.split,
        (
            "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
            "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
            "jan fev mar abr mai jun jul ago set out nov dez",
        ),
    ),
]
QUARTER_NAMES = [
    [pattern.format(quarter) for quarter in range(1, 5)]
    for pattern in ("Q{}", "T{}", "{}. Quartal", "{}º trimestre", "Qtr{}")
] + [["I", "II", "III", "IV"], ["Jan-Mar", "Apr-Jun", "Jul-Sep", "Oct-Dec"]]
KNOWN_LANGUAGES = ["pl", "cs", "hr", "fi", "et", "tr", "id", "ru", "uk", "el", "hu", "ja", "ko"]
UNKNOWN_LANGUAGES = ["cy", "eu", "ga", "sw", "mt", "fil", "gl", "af", "fa", "so"]
INVENTED = [
    f"{start}{end}" for start in ("Zor", "Quil", "Vex") for end in ("an", "ith", "um", "el")
]
MARKS = ["*", " (p)", " /p1", " 1)", "²", " r", " §", "#", " ~prov", " ?", " (see note)", "!!"]
FIGURE_MARKS = ["*", " p", "(r)", "²", " 1)", " e"]
LOCALES = [(",", "", "."), (",", ",", "."), (";", "", ","), (";", ".", ","), ("\t", "\u00a0", ",")]
NOTES = [
    ["Table 3.1 Activity, 1990 to 2024"],
    ["Source:", "Office of Statistics"],
    ["Extracted on", "2025-03-04"],
    ["Base: 2015=100"],
    ["1) provisional"],
    [],
]


@dataclass
class Panel:
    step: int
    months: list[int]
    values: dict
    """By area, measure and vintage, then by month."""


def panel(random):
    step = random.choice([1, 3])
    start = 3 * random.randrange(-20, 170)
    months = list(range(start, start + step * random.randint(13, 30), step))
    days = [None]
    if random.random() < 0.25:
        days = [first_day(months[-1] + 3 + lag).replace(day=20) for lag in range(3)]
    values = {}
    for area, measure in product(AREAS[: random.randint(1, 3)], MEASURES[: random.randint(1, 3)]):
        scale, digits = random.choice([(5, 1), (150, 2), (2100, 0), (2100, 1), (60_000, 0)])
        first = random.choice([0, 0, 4])
        for number, day in enumerate(days):
            own = months[first : len(months) - len(days) + number + 1]
            values[area, measure, day] = {
                month: round(random.uniform(0.9, 1) * scale, digits) * random.choice([1] * 9 + [-1])
                for month in own
            }
    return Panel(step, months, values)


def with_strange_names(random, names):
    """In another language, known or not, or with a name or two that no language has."""
    kind = random.choice(["known", "unknown", "misspelt", "plain", "plain"])
    if kind == "misspelt":
        spoilt = random.sample(range(len(names)), random.randint(1, 2))
        return [INVENTED[n] if n in spoilt else name for n, name in enumerate(names)]
    if kind == "plain" or len(names) != 12:
        return names
    language = random.choice(KNOWN_LANGUAGES if kind == "known" else UNKNOWN_LANGUAGES)
    return list(get_month_names(random.choice(["wide", "abbreviated"]), locale=language).values())


def with_marks(random, truth, period):
    """On the newest periods, on one anywhere, or on the newest year."""
    mark = random.choice(MARKS)
    marked = random.choice([truth.months[-1:], truth.months[-3:], [random.choice(truth.months)]])
    cell = random.choice([0, -1])

    def spelled(month):
        cells = period(month)
        is_year = len(cells) == 2 and cell == 0
        if month // 12 == marked[-1] // 12 if is_year else month in marked:
            cells[cell] = f"{cells[cell]}{mark}"
        return cells

    return spelled


def spelling(random, step, is_typed, is_strange):
    """Gives a period's cells: one, or a year and its part."""
    names = random.choice(MONTH_NAMES if step == 1 else QUARTER_NAMES)
    if is_strange:
        names = with_strange_names(random, names)

    def part(day):
        return names[(day.month - 1) // step]

    def last(day):
        month = day.month + step - 1
        return date(day.year, month, calendar.monthrange(day.year, month)[1])

    styles = [
        lambda day: [f"{day.year} {part(day)}"],
        lambda day: [f"{part(day)} {day.year}"],
        lambda day: [day.year, part(day)],
        lambda day: [day.year, part(day)],
        lambda day: [f"{day.year}:{(day.month - 1) // step + 1:02}"],
        lambda day: [day if is_typed else day.isoformat()],
        lambda day: [f"{last(day):%d.%m.%Y}"],
        lambda day: [f"{last(day):%m/%d/%Y}"],
        lambda day: [f"{last(day):%b-%y}"],
    ]
    style = random.choice(styles)
    return lambda month: style(first_day(month))


def merged(labels):
    """Each label once, as under merged cells."""
    shown = []
    for before, own in zip([(), *labels], labels, strict=False):
        same = [before[: n + 1] == own[: n + 1] and n < len(own) - 1 for n in range(len(own))]
        shown.append(["" if is_same else cell for cell, is_same in zip(own, same, strict=True)])
    return shown


def laid_out(random, truth, number, is_typed, is_strange):
    """Each of area, measure, vintage and period goes down the side or across the top."""
    plain_period = period = spelling(random, truth.step, is_typed, is_strange)
    has_vintages = any(day for _, _, day in truth.values)
    keys = random.sample(["area", "measure"], 2)
    dating = ["year", "part"] if len(period(0)) == 2 else ["when"]
    cut = random.randint(0, 2)
    side, top = keys[:cut], keys[cut:]
    is_grid = len(dating) == 2 and not has_vintages and random.random() < 0.3
    if is_strange and not is_grid and random.random() < 0.6:
        period = with_marks(random, truth, plain_period)
    if is_grid:
        side, top = [*keys, "year"], ["part"]
    elif has_vintages:
        side, top = random.choice(
            [
                ([*keys, "vintage", *dating], []),
                (dating, [*keys, "vintage"]),
                ([*side, "vintage", *dating], top),
            ]
        )
    else:
        side = side + dating if random.random() < 0.7 else dating + side
    cells = {}
    months = truth.months[:: random.choice([1, 1, -1])]
    for ((area, measure, day), values), month in product(truth.values.items(), months):
        own = {"area": area, "measure": measure, "vintage": str(day)}
        own |= dict(zip(dating, period(month), strict=True))
        place = tuple(own[name] for name in side), tuple(own[name] for name in top)
        cells[place] = number(values.get(month))
    stubs, heads = (list(dict.fromkeys(places)) for places in zip(*cells, strict=True))
    if is_grid:
        heads = [(period(month)[1],) for month in range(0, 12, truth.step)]
    titles = random.choice(
        [
            {"area": "Region", "measure": "Item", "when": "Date", "year": "Year", "part": "Period"},
            {"area": "Gebiet", "measure": "Merkmal", "when": "Stichzeit"},
            {},
        ]
    ) | {"vintage": "Vintage"}
    shown = merged if random.random() < 0.4 and not has_vintages else list
    header = list(zip(*shown(heads), strict=True)) or [[random.choice(["Value", "Wert"])]]
    rows = [[*[""] * len(side), *line] for line in header]
    rows[-1][: len(side)] = [titles.get(name, "") for name in side]
    for stub, labels in zip(stubs, shown(stubs), strict=True):
        rows.append([*labels, *(cells.get((stub, head), "") for head in heads)])
    if top and random.random() < 0.4:
        rows = [list(column) for column in zip(*rows, strict=True)]
    return rows


def saved(random, truth, is_strange):
    is_typed = random.random() < 0.15
    delimiter, thousands, mark = random.choice(LOCALES)
    signs = {ord(","): thousands, ord("."): mark}
    missing = random.choice(["", "..", "NA", ":"])

    def number(value):
        if value is None or is_typed:
            return missing if value is None else value
        text = f"{value:,.2f}".removesuffix(".00")
        if is_strange and random.random() < 0.01:
            return text.translate(signs) + random.choice(FIGURE_MARKS)
        return text.translate(signs)

    rows = laid_out(random, truth, number, is_typed, is_strange)
    above, below = (random.sample(NOTES, random.randint(0, 3)) for _ in range(2))
    rows = [*above, *[[]] * bool(above), *rows, *[[]] * random.randint(0, 1), *below]
    if is_typed:
        return workbook(Data=rows)
    text = StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-8" if is_strange else "cp1252"]
    return text.getvalue().encode(random.choice(encodings))


def misread(seed, is_strange=False):
    """None if the file is refused, or else whether anything but the panel came back."""
    random = Random(seed)
    truth = panel(random)
    try:
        found = vintages(saved(random, truth, is_strange))
    except DataError:
        return None
    unmatched = list(found)
    for (area, measure, day), values in truth.values.items():
        expected = {month_name(month): value for month, value in values.items()}
        own = [each for each in unmatched if (each.day, history(each)) == (day, expected)]
        others = {*AREAS, *MEASURES} - {area, measure}
        if not own or any(label in own[0].series_id for label in others):
            return True
        unmatched = [each for each in unmatched if each is not own[0]]
    series = {key[:2] for key in truth.values}
    return bool(unmatched) or len({each.series_id for each in found}) != len(series)


@pytest.mark.parametrize("first", first_is_quick(range(0, 400, 100)))
def test_a_panel_in_any_layout_gives_its_own_figures_or_a_refusal(first):
    outcomes = {seed: misread(seed) for seed in range(first, first + 100)}
    assert [seed for seed, is_wrong in outcomes.items() if is_wrong] == []
    assert list(outcomes.values()).count(None) <= 10


@pytest.mark.parametrize("first", first_is_quick(range(0, 300, 100)))
def test_unknown_month_names_and_stray_marks_give_the_same_figures_or_a_refusal(first):
    outcomes = {seed: misread(seed, is_strange=True) for seed in range(first, first + 100)}
    assert [seed for seed, is_wrong in outcomes.items() if is_wrong] == []
    assert list(outcomes.values()).count(None) <= 50


@pytest.mark.parametrize("seed", [545, 554, 800, 1173, 1202])
def test_rarer_mixes_of_layout_and_spelling_are_not_misread(seed):
    assert not misread(seed, is_strange=True)
