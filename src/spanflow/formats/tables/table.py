"""A table whose columns have roles: its header found, checked and matched."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spanflow.formats.source import Source
from spanflow.formats.tables import quantities
from spanflow.formats.tables.cells import (
    Cell,
    Cells,
    Coded,
    Indexes,
    Mask,
    cell_text,
    label_text,
    listed,
)
from spanflow.formats.tables.grid import Column, Grid
from spanflow.formats.tables.headings import Headings, Role, is_total_label
from spanflow.formats.tables.options import TableOptions
from spanflow.formats.tables.reading import Wanted, read_grid

FIRST_NAME = Role("first_name", "given name, forename", label=True)
LAST_NAME = Role("last_name", "surname, family name", label=True)


class Table(NamedTuple):
    grid: Grid  # the rows below the header
    columns: list[Column]
    roles: dict[str, Column]

    @classmethod
    def of(cls, grid: Grid, header: Sequence[Cell], roles: dict[str, int]) -> "Table":
        every = [Column(grid, index, cell_text(cell)) for index, cell in enumerate(header)]
        columns = [column for column in every if column.heading or not column.blank.all()]
        return cls(grid, columns, {role: every[index] for role, index in roles.items()})

    def rows(self, which: slice | Mask | Indexes) -> "Table":
        header = [""] * self.grid.cells.shape[1]
        for column in self.columns:
            header[column.index] = column.heading
        roles = {role: column.index for role, column in self.roles.items()}
        return Table.of(self.grid.rows(which), header, roles)

    def having(self, *roles: str) -> list[Column]:
        return [self.roles[role] for role in roles if role in self.roles]

    def spare(self) -> list[Column]:
        """The columns without a role."""
        return [column for column in self.columns if column not in self.roles.values()]

    def names(self) -> Coded | None:
        """The name in each row, put together if it is in two columns."""
        parts = self.having("name", "last_name")
        if "name" not in self.roles:
            parts = self.having("first_name", "last_name")
        texts = [column.cells.map(label_text) for column in parts]
        if len(texts) < 2:
            return texts[0] if texts else None
        return Coded.of(texts[0].array() + " " + texts[1].array()).map(str.strip)

    def names_or_lines(self, noun: str) -> Cells:
        """What messages call each row."""
        names = self.names()
        texts = names.array() if names else np.full(len(self.grid), "", object)
        unnamed = np.flatnonzero(texts == "")
        texts[unnamed] = [f"the {noun} on {self.grid.line(row)}" for row in unnamed.tolist()]
        return texts


def read_table(
    source: Source,
    options: TableOptions,
    roles: Sequence[Role],
    chosen: dict[str, str],
    sheet_name: str | None = None,
) -> Table:
    """`chosen` is what --column says; `sheet_name` is the sheet to prefer in a second file."""
    headings = Headings(roles, chosen)
    required = {role.name for role in roles if role.required}

    def merit(row: list[Cell]) -> int:
        found = headings.claims(row).keys()
        return len(found) + len(roles) * (required <= found and bool(found))

    wanted = Wanted(lambda rows: max(map(merit, rows), default=0), 2 * len(roles), sheet_name)
    grid = read_grid(source, options, wanted)
    top = int(np.argmax([merit(row) for row in grid.head()]))
    header = _Header(grid, top, headings)
    found = header.match(roles, chosen, is_plan=sheet_name == "plan")
    grid.check_width(top)
    grid.note_skipped(range(top), "a title")
    table = Table.of(grid.rows(slice(top + 1, None)), header.cells, found)
    return _without_totals(table)


class _Header:
    def __init__(self, grid: Grid, row: int, headings: Headings) -> None:
        self._grid, self._row, self._headings = grid, row, headings
        self.cells: list[Cell] = grid.cells[row].tolist()
        self._claims = headings.claims(self.cells)

    def match(self, roles: Sequence[Role], chosen: dict[str, str], is_plan: bool) -> dict[str, int]:
        found = {role: claims[0][1] for role, claims in self._claims.items()}
        spare = [c for i, c in enumerate(self.cells) if c != "" and i not in found.values()]
        absent = [role for role in roles if role.name not in found]
        for role in absent:
            self._check_absence(role, spare, chosen.get(role.name), is_plan)
        for role in roles:
            if role.name in found and not role.label:
                self._check_rivals(role.name, is_plan)
        group = [role.name for role in roles if role.alternative]
        if group and not found.keys() & group:
            cause = f"one of the columns {listed(group)} is needed"
            raise self._grid.error(f"{cause}. Rename one, or give --column ROLE=HEADING", self._row)
        lacking = [role.name for role in absent if not role.label and role.name not in chosen]
        if spare and lacking and not is_plan:
            self._grid.note(
                f"not used: {listed(spare)}. If one is {' or '.join(lacking)}, "
                f"say so as in --column {lacking[0]}=HEADING",
                self._row,
            )
        return found

    def _check_absence(
        self, role: Role, spare: list[Cell], chosen: str | None, is_plan: bool
    ) -> None:
        alike = [cell for cell in spare if self._headings.resembles(cell, role.name)][:1]
        flag = f"--column {role.name}="
        if role.required or chosen:
            hint = f"is it {listed(alike)}?" if alike else ""
            cause = f"there is no column {listed([chosen or role.name])} among {listed(spare)}"
            way = "" if is_plan or chosen else f"Rename one, or give {flag}HEADING"
            raise self._grid.error(
                " ".join(filter(None, [cause + (";" if alike else "."), hint, way])), self._row
            )
        if alike and not role.label and not is_plan:
            raise self._grid.error(
                f"column {listed(alike)} looks like '{role.name}'. If it is, rename it or give "
                f"{flag}{listed(alike)}; if it is not, give {flag} with nothing after it",
                self._row,
            )

    def _check_rivals(self, role: str, is_plan: bool) -> None:
        (rank, best), *rivals = self._claims[role]
        if rivals and rivals[0][0] == rank:
            both = [self.cells[best], self.cells[rivals[0][1]]]
            raise self._grid.error(
                f"columns {best + 1} and {rivals[0][1] + 1} ({listed(both)}) could both be "
                f"the {role}; rename or remove one",
                self._row,
            )
        if rivals and not is_plan:
            others = listed([self.cells[index] for _, index in rivals])
            self._grid.note(
                f"the {role} is read from {listed([self.cells[best]])}, not from {others} "
                f"(--column {role}=HEADING chooses)",
                self._row,
            )


def _without_totals(table: Table) -> Table:
    """Leave out a last row that says "Total", if it is not a guest or a node of that name."""
    last = len(table.grid) - 1
    if last < 1 or not any(map(is_total_label, table.grid.filled(last))):
        return table
    others = [c for c in table.roles.values() if not is_total_label(c.grid.cells[last, c.index])]
    filled = [column for column in others if not column.blank[last]]
    if len(others) == len(table.roles) and len(filled) == len(others):
        return table
    if not all(map(_ends_with_total, filled)):
        table.grid.note("read as a row like any other, as it is not the sum of the rest", last)
        return table
    table.grid.note_skipped(range(last, last + 1), "totals")
    return table.rows(slice(last))


def _ends_with_total(column: Column) -> bool:
    def rough(cell: Cell, mark: str) -> float:
        if isinstance(cell, str):
            return float(quantities.readings(cell).get(mark, "nan" if cell else 0))
        return cell if isinstance(cell, float) else math.nan

    for mark in ".,":
        *above, total = column.cells.map(lambda cell: rough(cell, mark)).array().tolist()  # noqa: B023
        if total == len(above) > 2 or math.isclose(sum(above), total, abs_tol=1e-9):
            return True
    return False
