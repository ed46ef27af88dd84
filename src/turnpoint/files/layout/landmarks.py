"""Finds last month's block of figures in this month's file, where it may have grown or moved."""

from itertools import product

import numpy as np
import pyarrow.compute as pc

from turnpoint.errors import DataError
from turnpoint.files.cells.grid import Grid, quoted
from turnpoint.files.cells.numbers import figures_in
from turnpoint.files.layout.block import CellRange
from turnpoint.files.memory import Landmarks, Side

MOST_CORNERS = 50
"""The nearest places with the right labels that are tried, since `Q1` stands in many."""


def landmarks_of(block: CellRange) -> Landmarks:
    """Of a block whose periods run down, from the oldest."""
    return Landmarks(
        periods_run="across" if block.grid.is_turned else "down",
        periods=_side(block),
        series=_side(block.turned),
    )


def _side(block: CellRange) -> Side:
    rows, following = block.rows, line_beyond(block)
    return Side(
        start=rows.start,
        step=rows.step,
        length=len(rows),
        first_label=block.label(rows.start),
        label_beyond=None if following is None else block.label(following),
    )


def line_beyond(block: CellRange) -> int | None:
    """The row on which figures go on after its last, if they do."""
    rows = block.rows
    beyond = _rows_from(block.grid, rows.stop, rows.step)[: _widest_gap(block) + 1]
    return next((row for row in beyond if _has_figures(block, row)), None)


def followed(page: Grid, marks: Landmarks, is_dated_by_labels: bool) -> CellRange:
    """With its periods running down.

    Where labels date the figures, the oldest may be gone. Elsewhere that would misdate them all.
    """
    grid = page.transposed if marks.periods_run == "across" else page
    block = _at_the_corner(grid, marks)
    if block is None and is_dated_by_labels:
        unlabelled = marks.periods.model_copy(update={"first_label": ""})
        block = _at_the_corner(grid, marks.model_copy(update={"periods": unlabelled}))
    if block is None:
        labels = filter(None, (marks.series.first_label, marks.periods.first_label))
        raise DataError(
            f"{page.name}: the figures no longer begin at {' and '.join(map(quoted, labels))}; "
            "give the flags anew"
        )
    block = CellRange(grid, _grown(block, marks.periods), block.columns)
    return CellRange(grid, block.rows, _grown(block.turned, marks.series))


def _at_the_corner(grid: Grid, marks: Landmarks) -> CellRange | None:
    """Of its old size, at the nearest cell that has the labels which its first had."""
    periods, series = marks.periods, marks.series
    turned = grid.transposed

    def distance(corner: tuple[int, int]) -> int:
        return abs(corner[0] - periods.start) + abs(corner[1] - series.start)

    corners = product(_rows_with(grid, periods), _rows_with(turned, series))
    for row, column in sorted(corners, key=distance)[:MOST_CORNERS]:
        rows = _rows_from(grid, row, periods.step)[: periods.length]
        columns = _rows_from(turned, column, series.step)[: series.length]
        block = CellRange(grid, rows, columns)
        labels = block.label(row), block.turned.label(column)
        wanted = periods.first_label, series.first_label
        if all(old in ("", new) for old, new in zip(wanted, labels, strict=True)):
            return block
    return None


def _rows_with(grid: Grid, side: Side) -> list[int]:
    """Those with the last word of the first label. With no label, only the place can tell."""
    if not side.first_label:
        return [side.start] if side.start < grid.height else []
    has_word = pc.ends_with(grid.cells, side.first_label.split()[-1]).to_numpy(zero_copy_only=False)
    return np.flatnonzero(has_word.reshape(grid.width, -1).any(axis=0)).tolist()


def _grown(block: CellRange, side: Side) -> range:
    """Its rows, and those after it, as far as the figures go or up to what followed it before."""
    rows = _rows_from(block.grid, block.rows.start, side.step)
    length, widest_gap = len(block.rows), _widest_gap(block)
    for position in range(length, len(rows)):
        if position - length > widest_gap:
            break
        if _has_figures(block, rows[position]):
            if block.label(rows[position]) == side.label_beyond:
                return rows[:length]
            length = position + 1
    if side.label_beyond is not None:
        raise DataError(
            f"{block.grid.name}: the figures no longer end before {quoted(side.label_beyond)}; "
            "give the flags anew"
        )
    return rows[:length]


def _rows_from(grid: Grid, start: int, step: int) -> range:
    return range(start, grid.height if step > 0 else -1, step)


def _widest_gap(block: CellRange) -> int:
    """The most rows with no figures that it has between others."""
    return int(np.diff(np.flatnonzero(block.figures.any(axis=0))).max(initial=1)) - 1


def _has_figures(block: CellRange, row: int) -> bool:
    return bool(figures_in(block.grid, block.columns, np.array([row])).any())
