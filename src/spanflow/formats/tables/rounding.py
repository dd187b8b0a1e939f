"""A table to round, and the same table rounded."""

from typing import Any, NamedTuple

import numpy as np

from spanflow.errors import InputError, ProofError
from spanflow.formats.numbers import number_text
from spanflow.formats.source import Source
from spanflow.formats.tables import matching
from spanflow.formats.tables.cells import Cells, Coded, Indexes, label_text, listed
from spanflow.formats.tables.grid import Grid
from spanflow.formats.tables.headings import is_total_label
from spanflow.formats.tables.options import TableOptions
from spanflow.formats.tables.plans import Plan, Style
from spanflow.formats.tables.quantities import Numbers, exact_sum
from spanflow.formats.tables.reading import PLAN_SHEET, Wanted, read_grid
from spanflow.formats.tables.shape import NOTHING, Shape, find_shape, score, with_figure_rows
from spanflow.models.rounding import RoundingProblem, RoundingResult

_WANTED = Wanted(score, enough=4)


class Figures(NamedTuple):
    problem: RoundingProblem
    shape: Shape
    style: Style
    label_columns: int | None

    def plan(self, result: RoundingResult) -> Plan:
        """The user's table with its figures replaced; one that was empty stays so."""
        rounded = np.asarray(result.values, object)
        row_totals = np.asarray(result.row_totals, object)
        if (row := self.problem.total_row) is not None:
            rounded = np.insert(rounded, row, np.asarray(result.column_totals, object), axis=0)
            row_totals = np.insert(row_totals, row, result.total)
        if (column := self.problem.total_column) is not None:
            rounded = np.insert(rounded, column, row_totals, axis=1)
        cells = self.shape.body.cells.copy()
        area = np.ix_(self.shape.rows, self.shape.columns)
        stays = np.isin(cells[area], np.array(NOTHING, object)) & (rounded == 0)
        cells[area] = np.where(stays, cells[area], rounded)
        return Plan(self.shape.header, [Coded.of(column) for column in cells.T], self.style)

    def read_plan(self, source: Source, options: TableOptions) -> Cells:
        """The rounded figures, without totals; any totals that the plan states must add up."""
        plan = self._shape_of(_read(source, matching.plan_options(source, options), PLAN_SHEET))
        numbers = Numbers(plan.figures(), None, self.style.mark_in(plan.body, options))
        values = _values(plan, numbers)
        rows, total_row = _align(
            plan.body,
            "row",
            self.shape.row_labels(),
            plan.row_labels(),
            (len(self.shape.rows), len(plan.rows)),
            self.problem.total_row,
        )
        columns, total_column = _align(
            plan.body,
            "column",
            self.shape.column_labels(),
            plan.column_labels(),
            (len(self.shape.columns), len(plan.columns)),
            self.problem.total_column,
        )
        _check_totals(plan, values, (rows, columns), (total_row, total_column))
        return values[np.ix_(rows, columns)]

    def _shape_of(self, grid: Grid) -> Shape:
        """Rounded figures may look like years or labels, so a copy of the input keeps its shape."""
        height = len(self.shape.header)
        ours = [label_text(cell) for row in self.shape.header for cell in row]
        theirs = matching.plan_labels(Coded.of(grid.cells[:height].ravel()), grid).array().tolist()
        if ours == theirs and grid.cells.shape[1] == self.shape.body.cells.shape[1]:
            header, body = grid.cells[:height].tolist(), grid.rows(slice(height, None))
            return with_figure_rows(self.shape._replace(header=header, body=body))
        return find_shape(grid, None, self.label_columns)


def read_figures(
    source: Source,
    options: TableOptions,
    *,
    base: Any = 1,
    totals: str | None = None,
    header_rows: int | None = None,
    label_columns: int | None = None,
) -> Figures:
    shape = find_shape(_read(source, options), header_rows, label_columns)
    numbers = Numbers(shape.figures(), options.decimal)
    values = _values(shape, numbers)
    try:
        problem = RoundingProblem(
            values,
            base,
            totals=totals or "auto",
            row_labels=shape.row_labels(),
            column_labels=shape.column_labels(),
        )
    except InputError as error:
        raise shape.body.error(str(error)) from None
    for message in problem.notes:
        shape.body.note(message)
    return Figures(problem, shape, Style.of(shape.body, numbers.mark), label_columns)


def _read(source: Source, options: TableOptions, sheet_name: str | None = None) -> Grid:
    return read_grid(
        source, options, _WANTED._replace(sheet_name=sheet_name)
    ).without_empty_columns()


def _values(shape: Shape, numbers: Numbers) -> Cells:
    columns = shape.figures()
    values = np.column_stack([numbers.read(column, NOTHING).array() for column in columns])
    empty = np.equal(values, np.array(None))
    values[empty] = 0
    # An empty total, mostly the grand one, is there to be filled in.
    for axis, labels in enumerate(
        [shape.row_labels(), shape.column_labels()] if empty.any() else []
    ):
        lines, gaps = (values, empty) if axis == 0 else (values.T, empty.T)
        for total in np.flatnonzero(list(map(is_total_label, labels or ()))):
            for index in np.flatnonzero(gaps[total]):
                lines[total, index] = exact_sum(lines[:, index])
            gaps[total] = False
    if empty.any():
        row, index = np.argwhere(empty)[0]
        more = f", as are {empty.sum() - 1:,} more" if empty.sum() > 1 else ""
        columns[0].grid.note(f"{columns[index].title} has no figure and is read as 0{more}", row)
    return values


def _align(
    grid: Grid,
    noun: str,
    ours: list[str] | None,
    theirs: list[str] | None,
    counts: tuple[int, int],
    total: int | None,
) -> tuple[Indexes, int | None]:
    """Where the plan has each of the input's rows, or columns, and where it has their total."""
    if ours is None or theirs is None:
        ours = list(map(str, range(counts[0])))
        lacks_total = total is not None and counts[1] == counts[0] - 1
        theirs = [label for i, label in enumerate(ours) if i != total or not lacks_total]
        if len(theirs) != counts[1]:
            raise ProofError(f"{grid.name}: the plan has {counts[1]} {noun}s, not {counts[0]}")
    places: dict[str, list[int]] = {}
    labels = matching.plan_labels(Coded.of(theirs), grid).array()
    for index, label in reversed(list(enumerate(labels))):
        places.setdefault(label, []).append(index)
    found = [places[label].pop() if places.get(label) else None for label in ours]
    their_total = None if total is None else found.pop(total)
    if None in found:
        missing = [label for i, label in enumerate(ours) if i != total][found.index(None)]
        raise ProofError(f"{grid.name}: the plan leaves out the {noun} {listed([missing])}")
    for index in (index for indexes in places.values() for index in indexes):
        if their_total is not None or not is_total_label(labels[index]):
            raise ProofError(f"{grid.name}: the input has no {noun} {listed([labels[index]])}")
        their_total = index
    return np.array(found, np.int64), their_total


def _check_totals(
    plan: Shape,
    values: Cells,
    lines: tuple[Indexes, Indexes],
    totals: tuple[int | None, int | None],
) -> None:
    (rows, columns), (total_row, total_column) = lines, totals
    claims = []
    if total_column is not None:
        claims += [(row, total_column, values[row, columns]) for row in range(len(values))]
    if total_row is not None:
        claims += [(total_row, column, values[rows, column]) for column in columns]
    for row, column, parts in claims:
        stated, true = number_text(values[row, column]), number_text(exact_sum(parts))
        if stated != true:
            cause = f"the total is {stated}, but its figures add up to {true}"
            raise ProofError(str(plan.figures()[column].error(cause, row)))
