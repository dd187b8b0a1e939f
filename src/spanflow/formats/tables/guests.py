"""Guest lists, and seating plans."""

import re
from typing import Any, NamedTuple

import numpy as np

from spanflow import limits
from spanflow.formats.source import Source
from spanflow.formats.tables import matching
from spanflow.formats.tables.cells import Cell, Coded, Indexes
from spanflow.formats.tables.grid import Column
from spanflow.formats.tables.headings import Role, chosen_headings, heading_key
from spanflow.formats.tables.options import TableOptions
from spanflow.formats.tables.plans import Plan, Style
from spanflow.formats.tables.quantities import Numbers
from spanflow.formats.tables.table import FIRST_NAME, LAST_NAME, Table, read_table
from spanflow.models.seating import SeatingProblem, SeatingResult
from spanflow.wording import counted

_NAME = Role("name", "guest, guest name, full name, person, attendee", "id, guest id", label=True)
ROLES = [
    _NAME,
    FIRST_NAME,
    LAST_NAME,
    Role("table", "current table, table now, old table, at table, table id", required=True),
    Role("seat", "current seat, seat now, old seat, seat id, chair", "place", required=True),
    Role(
        "first_table",
        "min table, lowest table, from table, table from, table min, first allowed table",
        "first, low, lowest, min, from",
    ),
    Role(
        "last_table",
        "max table, highest table, to table, table to, table max, last allowed table",
        "last, high, highest, max, to",
    ),
]
_PLAN_ROLES = [
    _NAME,
    FIRST_NAME,
    LAST_NAME,
    Role("new_table", "assigned table, final table", "table", required=True),
    Role("new_seat", "assigned seat, final seat", "seat", required=True),
]
_PLACES = ("table", "seat")
_RANGE = ("first_table", "last_table")
_ANY_TABLE = ("", "any", "-", "*")
_NOBODY = ("", "empty", "vacant", "emptyseat")
_PREFIX = re.compile(r"^(?:table|seat|t|s|#) ?#?(?=[0-9])", re.IGNORECASE)


class GuestList(NamedTuple):
    problem: SeatingProblem
    table: Table | None = None
    values: dict[str, Coded] | None = None

    @classmethod
    def of(cls, problem: SeatingProblem) -> "GuestList":
        return cls(problem)

    def plan(self, result: SeatingResult) -> Plan:
        hall = self.problem
        if self.table and self.values:
            rows = Plan.echoing(self.table, self.values, Style.of(self.table.grid, None))
        else:
            rows = Plan.of(
                table=hall.table, seat=hall.seat, first_table=hall.low, last_table=hall.high
            )
        walks = hall.walks(result.table, result.seat)
        return rows.adding(new_table=result.table, new_seat=result.seat, walk=walks)

    def read_plan(self, source: Source, options: TableOptions) -> tuple[Indexes, Indexes]:
        """Each guest's new table and seat, numbered as in the problem."""
        hall = self.problem
        chosen = chosen_headings(options.columns, ROLES)
        plan = matching.read_plan_table(source, options, _PLAN_ROLES, chosen)
        if len(plan.grid) > hall.table.size:
            plan = _without_empty_seats(plan)
        keys = matching.name_keys(self.table, plan)
        for role, column in matching.copied_columns(plan, self.table, _PLACES).items():
            keys.append((Coded.of(getattr(hall, role).ravel()), _places(column, options)))
        rows = matching.rows_in_order(plan, keys, hall.table.size, "guest", hall.name)
        table, seat = (
            _places(column, options).array(np.int64)[rows].reshape(hall.table.shape)
            for column in plan.having("new_table", "new_seat")
        )
        return table, seat


def read_guests(
    source: Source,
    options: TableOptions,
    *,
    tables: int | None = None,
    seats: int | None = None,
    number_from: int | None = None,
    table_cost: Any = 2,
    seat_cost: Any = 1,
) -> GuestList:
    everything = read_table(source, options, ROLES, chosen_headings(options.columns, ROLES))
    table = _without_empty_seats(everything)
    if not len(table.grid):
        raise table.grid.error("there are no guests below the header")
    values = _read_places(table, options)
    # Rows for empty seats show how large the hall is.
    extent = values if table is everything else _read_places(everything, options)
    rows = _Numbering.of(everything, extent, ("table", *_RANGE), tables, number_from)
    ring = _Numbering.of(everything, extent, ("seat",), seats, number_from)
    if not (rows.is_certain and ring.is_certain):
        table.grid.note(
            f"assumed {rows} with {ring} each; --tables, --seats and --number-from say otherwise"
        )
    low = _filled(values.get("first_table"), rows.first, len(table.grid))
    high = _filled(values.get("last_table"), rows.last, len(table.grid))
    at_table, at_seat = (values[role].array(np.int64) for role in _PLACES)
    names = table.names()
    _check_guests(table, names, at_table, at_seat, low, high)
    if rows.size * ring.size > limits.MAX_SEATS:
        raise table.grid.error(
            f"a hall of {rows} with {ring} each is past the limit of {limits.MAX_SEATS:,} seats"
        )
    problem = SeatingProblem(
        low,
        high,
        table_cost=table_cost,
        seat_cost=seat_cost,
        table=at_table,
        seat=at_seat,
        tables=rows.size,
        seats=ring.size,
        names=table.names_or_lines("guest") if names else None,
        number_from=(rows.first, ring.first),
    )
    return GuestList(problem, table, values)


class _Numbering(NamedTuple):
    """Of the tables, or of the seats at one."""

    noun: str
    first: int
    size: int
    is_certain: bool

    @classmethod
    def of(
        cls,
        table: Table,
        values: dict[str, Coded],
        roles: tuple[str, ...],
        size: int | None,
        first: int | None,
    ) -> "_Numbering":
        present = [role for role in roles if role in values]
        used = [number for role in present for number in values[role].values if number is not None]
        is_certain = size is not None and (first is not None or 0 in used or size in used)
        if first is None:
            first = 0 if 0 in used else 1
        size = max(*used, first) - first + 1 if size is None else size
        numbering = cls(roles[0], first, size, is_certain)
        for role in present:
            numbering.check(table.roles[role], values[role])
        return numbering

    @property
    def last(self) -> int:
        return self.first + self.size - 1

    def check(self, column: Column, numbers: Coded) -> None:
        column.refuse(
            numbers.where(lambda n: n is not None and not self.first <= n <= self.last),
            lambda row: f"there is no {self.noun} {numbers.at(row)} among {self}",
        )

    def __str__(self) -> str:
        return f"{counted(self.size, self.noun)} ({self.first} to {self.last})"


def _without_empty_seats(table: Table) -> Table:
    """A row with neither a name nor a range is an empty seat, in a list where others have names."""
    names = table.names()
    if not names:
        return table
    empty = names.where(lambda name: len(name) < 20 and heading_key(name) in _NOBODY)
    for column in table.having(*_RANGE):
        empty &= column.blank
    if empty.all() or not empty.any():
        return table
    table.grid.note_skipped(np.flatnonzero(empty), "an empty seat")
    return table.rows(~empty)


def _read_places(table: Table, options: TableOptions) -> dict[str, Coded]:
    return {
        role: _places(column, options, _ANY_TABLE if role in _RANGE else ())
        for role, column in table.roles.items()
        if role in _PLACES + _RANGE
    }


def _places(column: Column, options: TableOptions, blanks: tuple[str, ...] = ()) -> Coded:
    numbers = Numbers([column], options.decimal)

    def place(cell: Cell) -> int:
        return numbers.whole(_PREFIX.sub("", cell) if isinstance(cell, str) else cell)

    return column.convert(place, blanks)


def _filled(numbers: Coded | None, blank: int, count: int) -> Indexes:
    return numbers.filled(blank).array(np.int64) if numbers else np.full(count, blank)


def _check_guests(
    table: Table,
    names: Coded | None,
    at_table: Indexes,
    at_seat: Indexes,
    low: Indexes,
    high: Indexes,
) -> None:
    for column in table.having("last_table"):
        column.refuse(low > high, lambda g: f"{high[g]} is before the first table, {low[g]}")
    seats = Coded.of(at_table).codes * len(at_seat) + Coded.of(at_seat).codes
    if repeat := matching.first_repeat(seats):
        row, earlier = repeat
        one, other = ((names and names.at(g)) or "a guest" for g in repeat)
        raise table.grid.error(
            f"{one} has table {at_table[row]}, seat {at_seat[row]}, "
            f"and so has {other} on {table.grid.line(earlier)}",
            row,
        )
