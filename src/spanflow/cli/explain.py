"""Outcomes in plain words."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from spanflow.cli.case import Case, Outcome
from spanflow.flow.result import FlowResult
from spanflow.flow.witness import Bottleneck
from spanflow.formats.numbers import exactly, number_text
from spanflow.integers import Array, multiply, subtract
from spanflow.models.chessboard import ChessboardResult
from spanflow.models.figures import cell_name
from spanflow.models.hall import allowed_tables
from spanflow.models.rounding import RoundingResult, in_common_units
from spanflow.models.seating import OverfullTables, SeatingResult
from spanflow.models.slots import OverfullSlots, SlotsResult
from spanflow.wording import counted

Lines = Iterator[str]

_MOST_LINES = 500
_WIDEST_BOARD = 60


def explain(case: Case, outcome: Outcome) -> list[str]:
    proof = outcome.proof
    if isinstance(proof, FlowResult):
        return list(_flows(proof, case))
    reason = [] if outcome.status == "optimal" else [f"{str(proof)[0].upper()}{str(proof)[1:]}."]
    details = _DETAILS.get(type(proof))
    return reason + (list(details(proof)) if details else [])


def _each(items: Array, describe: Callable[[int], str], rest: str = "--plan lists all") -> Lines:
    for item in items[:_MOST_LINES].tolist():
        yield f"  {describe(item)}"
    if len(items) > _MOST_LINES:
        yield f"  ... and {len(items) - _MOST_LINES:,} more; {rest}"


def _movers(count: int, everyone: int, noun: str) -> str:
    return f"{count:,} of {counted(everyone, noun)} {'moves' if count == 1 else 'move'}"


def _seating(result: SeatingResult) -> Lines:
    hall = result.problem
    table, seat = result.table.ravel(), result.seat.ravel()
    walks = hall.walks(result.table, result.seat).ravel()

    def move(guest: int) -> str:
        old = f"table {hall.table.flat[guest]}, seat {hall.seat.flat[guest]}"
        who = "" if hall.names is None else f"{hall.name(guest)}: "
        new = f"table {table[guest]}, seat {seat[guest]}"
        return f"{who}{old} -> {new} (cost {number_text(walks[guest])})"

    movers = np.flatnonzero((result.table != hall.table) | (result.seat != hall.seat))
    count = _movers(len(movers), hall.guest_count, "guest")
    yield f"{count}, at the least total cost, {number_text(result.cost)}."
    yield from _each(movers, move)


def _overfull_tables(witness: OverfullTables) -> Lines:
    hall, guests = witness.problem, witness.guests

    def need(guest: int) -> str:
        return f"{hall.name(guest)}: {allowed_tables(hall, guest)}"

    yield f"At least {len(guests) - witness.seats:,} of them must be allowed some other table."
    yield from _each(guests, need, "all are confined to those tables")


def _slots(result: SlotsResult) -> Lines:
    problem = result.problem
    shifts = problem.shifts(result.slot)

    def move(booking: int) -> str:
        shift = int(shifts[booking])
        how_far = f"{counted(abs(shift), problem.units)} {'later' if shift > 0 else 'earlier'}"
        wish = problem.shown(problem.wish[booking])
        return f"{problem.name(booking)}: {wish} -> {result.slot[booking]} ({how_far})"

    movers = np.flatnonzero(shifts)
    count = _movers(len(movers), problem.booking_count, "booking")
    yield f"{count}, by the least total, {counted(result.cost, problem.units)}."
    yield from _each(movers, move)


def _overfull_slots(witness: OverfullSlots) -> Lines:
    bookings = witness.bookings
    short = len(bookings) - witness.places
    yield f"Add {counted(short, 'place')} there, or allow {short:,} of these some other slot."
    yield from _each(bookings, witness.problem.name, "all are confined to those slots")


def _chessboard(result: ChessboardResult) -> Lines:
    board = result.board
    black, white = int((board > 0).sum()), int((board < 0).sum())
    pieces = f"{counted(black, 'black piece')} and {counted(white, 'white piece')}"
    yield f"{pieces} balance the board, at the least total score, {number_text(result.cost)}."
    if max(board.shape) > _WIDEST_BOARD:
        yield "The board is too large to show here; --plan lists it."
        return
    for row, (low, high) in zip(board, result.problem.rows, strict=True):
        cells = " ".join(".BW"[piece] for piece in row)
        yield f"  {cells}   black - white = {row.sum()}, allowed {low} to {high}"


def _rounding(result: RoundingResult) -> Lines:
    problem, rounded = result.problem, np.ravel(result.values)
    exact = problem.values.ravel()
    before, base = in_common_units(problem)
    moves = subtract(multiply(np.ravel(result.steps), base), before.units.ravel())
    against = np.flatnonzero(abs(moves) > base // 2)

    def change(cell: int) -> str:
        values = " -> ".join(number_text(part[cell]) for part in (exact, rounded))
        return f"{cell_name(problem, cell)}: {values}"

    yield f"The cells change by {number_text(result.cost)} in all, the least possible."
    cells = f"{len(against):,} of {counted(exact.size, 'cell')}"
    if len(against):
        yield f"So that the totals add up, {cells} had to go to the farther multiple."
    else:
        yield "No cell had to go to the farther of its two multiples."
    yield from _each(against, change, "the table has them all")


def _flows(result: FlowResult, case: Case) -> Lines:
    problem, value = result.problem, number_text(case.value(result))
    used = np.flatnonzero(result.flow)

    def load(arc: int) -> str:
        flow, cost = exactly(result.flow[arc]), exactly(problem.cost[arc])
        ends = f"{problem.label(problem.tail[arc])} -> {problem.label(problem.head[arc])}"
        full = " (full)" if flow == problem.numbers.capacity.item(arc) else ""
        if case.goal == "flow":
            return f"{ends}: {number_text(flow)}{full}"
        each = -cost if case.goal == "gain" else cost
        spent = float(flow * each) if isinstance(result.cost, float) else flow * each
        amount, price, total = map(number_text, (flow, each, spent))
        return f"{ends}: {amount}{full} at {price} each, {total} in all"

    arcs = f"{len(used):,} of {counted(problem.arc_count, 'arc')}"
    sent = f"A flow of {number_text(result.routed)}" if result.routed else "A circulation"
    if case.goal == "flow":
        yield f"A flow of {value}, the largest possible, uses {arcs}."
    else:
        best = "greatest" if case.goal == "gain" else "least"
        yield f"{sent} uses {arcs}, at the {best} total cost, {value}."
    yield from _each(used, load)


def _bottleneck(witness: Bottleneck) -> Lines:
    short = exactly(witness.needed) - exactly(witness.possible)
    yield f"That is {number_text(short)} too much."


_DETAILS: dict[type, Callable[[Any], Lines]] = {
    SeatingResult: _seating,
    OverfullTables: _overfull_tables,
    SlotsResult: _slots,
    OverfullSlots: _overfull_slots,
    ChessboardResult: _chessboard,
    RoundingResult: _rounding,
    Bottleneck: _bottleneck,
}
