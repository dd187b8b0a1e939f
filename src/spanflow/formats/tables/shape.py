"""Which cells of a table to round are figures, and which are headings and labels."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from spanflow.formats.tables.cells import Cell, Indexes, Mask, cell_text, label_text, listed
from spanflow.formats.tables.grid import HEAD_ROWS, Column, Grid
from spanflow.formats.tables.headings import heading_key, is_total_label
from spanflow.formats.tables.quantities import is_number

NOTHING = ("", "-", "\u2013", "\u2014")  # how tables of statistics show a zero

_KEYS = {"id", "code", "no", "nr", "index", "year", "quarter", "month", "week", "day", "age", "zip"}
_YEARS = range(1900, 2101)


class Shape(NamedTuple):
    header: list[list[Cell]]
    body: Grid  # the rows below it
    rows: Indexes  # of the body, with figures
    columns: Indexes  # with figures

    def heading(self, index: int) -> str:
        return " ".join(filter(None, (label_text(row[index]) for row in self.header)))

    def column_labels(self) -> list[str] | None:
        labels = [self.heading(index) for index in self.columns]
        return labels if any(labels) else None

    def row_labels(self) -> list[str] | None:
        """From the columns left of the figures or, without any, from the first other one."""
        others = np.setdiff1d(np.arange(self.body.cells.shape[1]), self.columns)
        if not len(others):
            return None
        used = others[others < self.columns[0]] if others[0] < self.columns[0] else others[:1]
        cells = self.body.cells[np.ix_(self.rows, used)].tolist()
        return [" ".join(filter(None, map(label_text, row))) for row in cells]

    def figures(self) -> list[Column]:
        grid = self.body.rows(self.rows)
        return [Column(grid, index, self.heading(index)) for index in self.columns.tolist()]


def score(rows: list[list[Cell]]) -> int:
    return sum(is_number(cell) for row in rows for cell in row)


def find_shape(grid: Grid, header_rows: int | None, label_columns: int | None) -> Shape:
    """Whatever the two flags leave open is inferred, with a note if that was a guess."""
    numbers = np.vectorize(is_number, [bool])(grid.cells)
    texts = ~numbers & ~np.vectorize(NOTHING.__contains__, [bool])(grid.cells)
    numeric = _mostly_numbers(numbers, texts)
    numeric[: label_columns or 0] = False
    if not numeric.any():
        raise grid.error("there are no figures to round")

    top = _title_rows(grid, numbers, numeric)
    grid.check_width(top)
    grid.note_skipped(range(top), "a title")
    if header_rows is None:
        header_rows = _header_rows(grid.rows(slice(top, None)), numbers[top:], texts[top:], numeric)
    start = top + header_rows
    header, body = grid.cells[top:start].tolist(), grid.rows(slice(start, None))
    numbers, texts = numbers[start:], texts[start:]
    shape = Shape(header, body, np.arange(len(body)), np.flatnonzero(numeric & numbers.any(axis=0)))
    if label_columns is None:
        shape = _without_numeric_labels(shape, numbers, texts)
    else:
        shape = shape._replace(
            columns=label_columns + np.flatnonzero(numbers[:, label_columns:].any(axis=0))
        )
    if not len(shape.columns):
        raise grid.error("there are no figures to round below the header")
    _note_text_columns(shape, numbers | texts)
    return with_figure_rows(shape)


def with_figure_rows(shape: Shape) -> Shape:
    """Leave out headings and footnotes within the body: they stay as they are."""
    cells = shape.body.cells[:, shape.columns]
    rows = (cells != "").any(axis=1)
    if shape.columns[0] == 0 and len(shape.columns) > 1:  # a footnote is in the first column
        alone = np.flatnonzero(rows & (cells[:, 1:] == "").all(axis=1))
        rows[[row for row in alone if len(cell_text(cells[row, 0]).split()) > 2]] = False
    return shape._replace(rows=np.flatnonzero(rows))


def _mostly_numbers(numbers: Mask, texts: Mask) -> Mask:
    below_first_number = np.logical_or.accumulate(numbers, axis=0)
    count = numbers.sum(axis=0)
    return np.asarray((count > 0) & (count >= (texts & below_first_number).sum(axis=0)))


def _title_rows(grid: Grid, numbers: Mask, numeric: Mask) -> int:
    """A title stops short of the last column of figures, and holds at most one number."""
    filled = grid.cells[:HEAD_ROWS] != ""
    reaches = filled[:, np.flatnonzero(numeric)[-1] :].any(axis=1)
    starts = reaches | (numbers[:HEAD_ROWS].sum(axis=1) > 1)
    top = int(starts.argmax())
    # Right above the figures, with no heading after it, such a row is the first of them.
    while top and numbers[top - 1, numeric].any() and numbers[top, numeric].any():
        if grid.lines[top] - grid.lines[top - 1] > 1 or _heads_columns(grid.cells[top, numeric]):
            break
        top -= 1
    return top


def _header_rows(grid: Grid, numbers: Mask, texts: Mask, numeric: Mask) -> int:
    figures = numbers[:, numeric].any(axis=1)
    first = int(figures.argmax())
    words = texts[:first, numeric]
    if words.size and words.sum(axis=1).max() * 2 > numeric.sum():
        return int(np.flatnonzero(words.any(axis=1))[-1]) + 1
    if first == len(grid) - 1:
        return first
    # The first row with numbers may be headings such as years, or already figures.
    row = grid.cells[first]
    if row[0] == "" and texts[first + 1, 0]:
        return first + 1
    cells = row[numeric & numbers[first]]
    is_labelled = not numeric[0] or texts[first, 0]
    has_words = (texts[first] & numeric)[1:].any()
    if has_words or _heads_columns(cells) or ((is_labelled or row[0] == "") and _is_series(cells)):
        grid.note(f"read as headings (--header-rows {first} makes them figures)", first)
        return first + 1
    if not first:
        grid.note("read as figures (--header-rows 1 makes them headings)", first)
    return first


def _wholes(cells: Any) -> list[int]:
    """The cells as numbers, if all are plain and whole, and otherwise nothing."""
    texts = [cell_text(cell) for cell in cells]
    is_plain = all(text.isascii() and text.isdigit() and len(text) < 19 for text in texts)
    return list(map(int, texts)) if is_plain else []


def _is_series(cells: Any) -> bool:
    steps = {b - a for a, b in pairwise(_wholes(cells))}
    return steps in ({1}, {-1})


def _heads_columns(cells: Any) -> bool:
    """Whether these are years, in order."""
    years = _wholes(cell for cell in cells if is_number(cell))
    in_order = sorted(set(years)) in (years, years[::-1])
    return len(years) > 1 and in_order and all(year in _YEARS for year in years)


def _without_numeric_labels(shape: Shape, numbers: Mask, texts: Mask) -> Shape:
    def holds_labels(index: int) -> bool:
        cells = shape.body.cells[numbers[:, index], index]
        if not _wholes(cells):
            return False
        if heading_key(shape.heading(index)) in _KEYS:
            return True
        if index:
            return False
        words = shape.body.cells[texts[:, index], index]
        is_coded = any(len(text) > 1 and text[0] == "0" for text in map(cell_text, cells))
        if is_coded or any(map(is_total_label, words)):
            return True
        is_counted = _heads_columns(cells) or (len(cells) > 2 and _is_series(cells))
        return bool(shape.header) and (is_counted or len(words) > 0 or not shape.heading(0))

    labels = [index for index in shape.columns.tolist() if holds_labels(index)]
    if labels and len(labels) < len(shape.columns):
        titles = listed([shape.heading(index) or f"column {index + 1}" for index in labels])
        shape.body.note(
            f"the numbers under {titles} are kept as labels (--label-columns N decides)"
        )
        return shape._replace(columns=np.setdiff1d(shape.columns, labels))
    if shape.header and len(shape.columns) > 1 and shape.columns[0] == 0:
        shape.body.note(
            "the first column is read as figures (--label-columns 1 keeps it as labels)"
        )
    return shape


def _note_text_columns(shape: Shape, filled: Mask) -> None:
    """Figures that carry a unit, such as "12 kg", would otherwise pass for labels."""
    kept = np.setdiff1d(np.flatnonzero(filled.any(axis=0)), shape.columns)
    if titles := [shape.heading(i) or f"column {i + 1}" for i in kept.tolist() if i > 0]:
        shape.body.note(f"kept as text, and not rounded: {listed(titles)}")
