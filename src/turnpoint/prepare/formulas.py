"""Series that are computed from others: `100 * SALES / CPI`, or the balance of a survey.

A formula is parsed into the terms below, and nothing in it is ever run as Python.
"""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.periods import month_name
from turnpoint.core.triangle import NOTHING, Observed
from turnpoint.prepare import formula_functions as functions
from turnpoint.prepare.formula_functions import Operand

VERSION = 2
"""Raise it when results change for the same data."""

MOST_PERIODS = 600
MOST_CHARACTERS = 10_000
MOST_DEPTH = 50
"""Of terms within terms, and of formulas within formulas."""
KINDS_THAT_GROW: tuple[SeriesKind, ...] = ("level", "price", "shares")
"""They move in proportion to their size, so they are spliced by ratio, and others by difference."""

_TOO_DEEP = f"its terms lie more than {MOST_DEPTH} deep: give a part of it a series of its own"
_QUOTED_OR_COMMENT = re.compile(r"""`(?P<id>[^`]+)`|'[^']*'|"[^"]*"|(?P<comment>#[^\r\n]*)""")
_OPERATORS: dict[type[ast.operator], np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
}
_USAGE = {
    "cumulate": "cumulate(GROWTH), or cumulate(GROWTH, 4) for growth over four periods",
    "deannualise": "deannualise(GROWTH) for growth that is published at an annual rate",
    "lag": "lag(X, 3) for the figure three periods before",
    "mean": "mean(X, 3) for a moving mean of three periods, or mean(X, Y) across series",
    "quarterly": "quarterly(X)",
    "splice": "splice(NEW, OLD)",
}


@dataclass
class _Day:
    """The parts as they were public on one day, and what had to be left out of the result."""

    parts: Mapping[str, Operand]
    notes: list[str] = field(default_factory=list)

    def leave_out(self, months: IntArray, reason: str) -> None:
        self.notes.append(f"{_named(months)} left out, as {reason}")

    def kept(self, history: Observed, is_kept: BoolArray, reason: str) -> Observed:
        """`reason` is why the other periods are left out."""
        if is_kept.all():
            return history
        self.leave_out(history.months[~is_kept], reason)
        return Observed(history.months[is_kept], history.values[is_kept])


def _named(months: IntArray) -> str:
    more = f" and {len(months) - 1} more periods" if len(months) > 1 else ""
    return f"{month_name(months[0])}{more}"


_Term = Callable[[_Day, SeriesKind | None], Operand]
"""It is told the stated kind of the formula, if that is the kind of this term too."""
_Step = tuple[np.ufunc, _Term | float]


class FormulaVintage(NamedTuple):
    history: Observed
    frequency: Frequency
    note: str | None


@dataclass(frozen=True)
class Formula:
    parts: tuple[str, ...]
    """The ids that it reads."""
    _term: _Term

    @classmethod
    def parse(cls, text: str) -> Formula:
        """Raises `ValueError` with the cause."""
        if len(text) > MOST_CHARACTERS:
            raise ValueError(
                f"it has {len(text):,} characters, and a formula has at most {MOST_CHARACTERS:,}: "
                "give a part of it a series of its own"
            )
        parser = _Parser(text)
        term = parser.whole()
        if term is None or isinstance(term, float):
            raise ValueError(f"{text!r} names no series")
        return cls(tuple(dict.fromkeys(parser.parts)), term)

    @classmethod
    def balance(cls, positive: str, negative: str) -> Formula:
        """A difference whose parts must be shares of one set of answers."""

        def term(day: _Day, _: SeriesKind | None) -> Operand:
            from turnpoint.prepare.coding import balance, impossible_shares

            shares = [day.parts[positive], day.parts[negative]]
            months, (up, down), frequency = functions.side_by_side(shares)
            bad = impossible_shares(up, down)
            if bad.any():
                answers = f"{up[bad][0]:g}% positive and {down[bad][0]:g}% negative answers"
                day.leave_out(months[bad], f"{answers} are impossible shares")
            return Operand(Observed(months[~bad], balance(up[~bad], down[~bad])), frequency)

        return cls((positive, negative), term)

    def of(self, parts: Mapping[str, Operand], kind: SeriesKind | None = None) -> FormulaVintage:
        """`kind` is that of the result, if the user has stated it."""
        day = _Day(parts)
        with np.errstate(all="ignore"):
            history, frequency, _ = self._term(day, kind)
        history = day.kept(history, np.isfinite(history.values), "the result is too large")
        return FormulaVintage(history, frequency, "; ".join(dict.fromkeys(day.notes)) or None)


class _Parser:
    """Python's grammar reads the text. Only arithmetic and our own functions are let through."""

    def __init__(self, text: str) -> None:
        self.parts: list[str] = []
        self._text = text
        source = " ".join(_QUOTED_OR_COMMENT.sub(_for_the_grammar, text).splitlines()).strip()
        self._source = source.encode()  # The grammar counts its columns in bytes.

    def whole(self) -> _Term | float | None:
        """None if there is nothing but comments."""
        if not self._source:
            return None
        try:
            tree = ast.parse(self._source.decode(), mode="eval")
        except (RecursionError, MemoryError):
            raise ValueError(_TOO_DEEP) from None
        except SyntaxError as error:
            if "too many nested" in error.msg:
                raise ValueError(_TOO_DEEP) from None
            raise ValueError(
                f'{self._text!r} is not a formula such as "100 * SALES / CPI": put an id that has '
                "other signs than letters and digits, or begins with a digit, in `backticks`"
            ) from None
        return self._term(tree.body, 0)

    def _term(self, node: ast.expr, depth: int) -> _Term | float:
        if depth > MOST_DEPTH:
            raise ValueError(_TOO_DEEP)
        match node:
            case ast.Constant(value=str(name)):
                return self._series(name)
            case ast.Constant(value=int(number) | float(number)) if not isinstance(number, bool):
                return _number(number)
            case ast.Name() | ast.Attribute() if re.fullmatch(r"[\w.]+", self._text_of(node)):
                return self._series(self._text_of(node))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return _arithmetic(-1.0, [(np.multiply, self._term(operand, depth + 1))])
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self._term(operand, depth + 1)
            case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
                return self._chain(node, depth + 1)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _USAGE:
                return _function(name, [self._term(argument, depth + 1) for argument in arguments])
        raise ValueError(
            f"{self._text_of(node)!r} is not allowed: a formula has numbers, ids, + - * / and "
            f"the functions {', '.join(_USAGE)}"
        )

    def _chain(self, node: ast.expr, depth: int) -> _Term | float:
        """The grammar nests `A + B + C` to the left, but a sum of 300 series is long, not deep."""
        links = []
        while isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            links.append((_OPERATORS[type(node.op)], node.right))
            node = node.left
        first = self._term(node, depth)
        steps = [(operator, self._term(right, depth)) for operator, right in reversed(links)]
        return _arithmetic(first, steps)

    def _series(self, name: str) -> _Term:
        self.parts.append(name)
        return lambda day, _: day.parts[name]

    def _text_of(self, node: ast.expr) -> str:
        return self._source[node.col_offset : node.end_col_offset].decode()


def _for_the_grammar(found: re.Match[str]) -> str:
    """An id in backticks becomes a string, which the grammar has no other use for."""
    if found["id"]:
        return repr(found["id"])
    if not found["comment"]:
        return found[0]
    if found.string[: found.start()][-1:].strip():
        raise ValueError(
            f"{found['comment']!r}: a comment begins with a space before its #, and an id that has "
            "a # goes in `backticks`"
        )
    return ""


def _number(number: float) -> float:
    if abs(number) > sys.float_info.max:
        raise ValueError("a number in it is too large")
    return float(number)


def _arithmetic(first: _Term | float, steps: list[_Step]) -> _Term | float:
    """`first`, with each of `steps` done to it in turn."""
    if (np.divide, 0.0) in steps:
        raise ValueError("it divides by zero")
    while steps and isinstance(first, float) and isinstance(steps[0][1], float):
        (operator, number), *steps = steps
        with np.errstate(over="ignore"):
            first = _number(operator(first, number))
    if not steps:
        return first
    # A number times a series, or the like, is still of that series' kind.
    sides = [first, *(side for _, side in steps)]
    keeps_kind = sum(not isinstance(side, float) for side in sides) == 1

    def term(day: _Day, kind: SeriesKind | None) -> Operand:
        def value_of(side: _Term | float) -> Operand | float:
            return side if isinstance(side, float) else side(day, kind if keeps_kind else None)

        result = value_of(first)
        for operator, side in steps:
            result = _operated(day, operator, result, value_of(side))
        assert isinstance(result, Operand)
        return result

    return term


def _operated(
    day: _Day, operator: np.ufunc, left: Operand | float, right: Operand | float
) -> Operand:
    series = [side for side in (left, right) if isinstance(side, Operand)]
    months, columns, frequency = functions.side_by_side(series)
    right_values = columns[-1] if isinstance(right, Operand) else np.full(len(months), right)
    values: FloatArray = operator(columns[0] if isinstance(left, Operand) else left, right_values)
    history = Observed(months, values)
    if operator is np.divide:
        history = day.kept(history, right_values != 0, "the formula divides by zero there")
    return Operand(history, frequency, series[0].kind if len(series) == 1 else None)


def _function(name: str, arguments: list[_Term | float]) -> _Term:
    usage = ValueError(f"write {_USAGE[name]}")
    periods = None
    if arguments and isinstance(last := arguments[-1], float):
        if not (last.is_integer() and 1 <= last <= MOST_PERIODS):
            raise ValueError(f"{name} counts whole periods from 1 to {MOST_PERIODS}, not {last:g}")
        periods, arguments = int(last), arguments[:-1]
    terms = [argument for argument in arguments if not isinstance(argument, float)]
    if len(terms) < len(arguments):
        raise usage

    match name, terms, periods:
        case "cumulate", [growth], _:
            return lambda day, _: _cumulated(day, growth(day, "growth"), periods or 1)
        case "deannualise", [growth], None:
            return lambda day, _: functions.deannualised(growth(day, "growth"))
        case "lag", [series], _:
            return lambda day, kind: functions.lagged(series(day, kind), periods or 1)
        case "mean", [series], int(count):
            return lambda day, kind: functions.moving_mean(series(day, kind), count)
        case "mean", [_, _, *_], None:
            return lambda day, kind: _mean_across([term(day, kind) for term in terms])
        case "quarterly", [series], None:
            return lambda day, kind: _quarterly(series(day, kind))
        case "splice", [_, _, *_], None:
            return lambda day, kind: _spliced(day, [term(day, kind) for term in terms], kind)
    raise usage


def _cumulated(day: _Day, growth: Operand, periods: int) -> Operand:
    months, frequency = growth.history.months, growth.frequency
    level = functions.level_from_growth(growth.history, frequency, periods)
    if len(level.months):
        first, last = level.months[[0, -1]]
        if first > months[0]:
            gap = f"the gap in growth that ends in {month_name(first - frequency)}"
            day.leave_out(months[months < first], f"no level reaches across {gap}")
        blanks = np.setdiff1d(np.arange(first, last, frequency), level.months, assume_unique=True)
        if len(blanks):
            stand_in = "that of the periods around stands in"
            day.notes.append(f"no growth for {_named(blanks)}, so {stand_in}")
    return Operand(level, frequency, "level")


def _quarterly(operand: Operand) -> Operand:
    quarters = functions.converted(operand, Frequency.QUARTERLY)
    return Operand(quarters, Frequency.QUARTERLY, operand.kind)


def _mean_across(operands: Sequence[Operand]) -> Operand:
    months, columns, frequency = functions.side_by_side(operands)
    return Operand(Observed(months, np.mean(columns, axis=0)), frequency, _kind_of_all(operands))


def _kind_of_all(operands: Sequence[Operand]) -> SeriesKind | None:
    """The first that is stated, unless another would be spliced the other way."""
    kinds = [operand.kind for operand in operands if operand.kind]
    return kinds[0] if len({kind in KINDS_THAT_GROW for kind in kinds}) == 1 else None


def _spliced(day: _Day, operands: Sequence[Operand], kind: SeriesKind | None) -> Operand:
    """The series that begins last is the newest. One that is not yet published takes no part."""
    kind = kind or _kind_of_all(operands)
    published = [operand for operand in operands if len(operand.history.months)]
    if not published:
        return operands[0]
    histories, frequency = functions.at_one_frequency(published)
    histories = [history for history in histories if len(history.months)]
    histories.sort(key=lambda history: -history.months[0])
    result = histories[0] if histories else NOTHING
    for older in histories[1:]:
        are_positive = bool(result.values.min() > 0 and older.values.min() > 0)
        by_ratio = kind in KINDS_THAT_GROW if kind else are_positive
        linked = functions.spliced(result, older, by_ratio=by_ratio)
        if linked is None:
            day.leave_out(older.months, "spliced series must have a period in common")
            continue
        is_linked = ~np.isnan(linked.values)
        result = day.kept(linked, is_linked, "a link by ratio needs figures above zero")
        if kind is None:
            way = "ratio" if by_ratio else "difference"
            day.notes.append(f"spliced by {way}: state the kind of its series to choose")
    return Operand(result, frequency, kind)
