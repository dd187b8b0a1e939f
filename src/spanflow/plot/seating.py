"""Round tables with the guests' moves."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patches import Circle, FancyArrowPatch

from spanflow.integers import Array
from spanflow.models.seating import SeatingProblem, SeatingResult
from spanflow.plot import style
from spanflow.plot.curves import clearest_bend
from spanflow.plot.style import Picture
from spanflow.plot.text import LETTER_WIDTH, figure, wrapped, write
from spanflow.wording import counted

_MOST_SEATS = 130
_SEAT_RADIUS = 0.5
_INCHES = 0.62  # across a seat
_LOOKS = {
    "changes table": (style.LIGHT_ORANGE, style.ORANGE),
    "changes seat": (style.LIGHT_BLUE, style.BLUE),
    "stays": (style.PAPER, style.GREY),
    "empty": ("white", style.PALE),
}


def picture(result: SeatingResult) -> Picture:
    hall = result.problem
    if 0 < hall.tables * hall.seats <= _MOST_SEATS and max(hall.tables, hall.seats) <= 24:
        plan = _FloorPlan(hall)
        return Picture(draw_tables, plan.width * _INCHES, plan.height * _INCHES)
    return Picture(draw_table_changes, 5.5, 5.5) if hall.tables > 12 else Picture(draw_walks)


class _FloorPlan:
    """Where tables and seats are drawn, as complex numbers. A long row of tables is wrapped."""

    def __init__(self, hall: SeatingProblem) -> None:
        self.ring = max(1.35, 0.68 / math.sin(math.pi / max(hall.seats, 2)))
        pitch = 2 * self.ring + 1.9
        rows = math.ceil(hall.tables / max(int(20 / pitch), math.isqrt(hall.tables)))
        across = math.ceil(hall.tables / rows)
        row, column = np.divmod(np.arange(hall.tables), across)
        self.width, self.height = across * pitch, rows * pitch
        self.centres = (column + 0.5 + 1j * (row + 0.5)) * pitch
        self.spokes = -1j * np.exp(2j * np.pi * np.arange(hall.seats) / hall.seats)
        self.seats = np.ravel(self.centres[:, None] + self.ring * self.spokes)


def draw_tables(result: SeatingResult, ax: Axes) -> None:
    """Each guest in their new seat, with an arrow from the old one."""
    hall, plan = result.problem, _FloorPlan(result.problem)
    unit = style.canvas(ax, 0, plan.width, 0, plan.height)
    for number, centre in enumerate(plan.centres, hall.number_from[0]):
        _table(ax, plan, centre, number, hall.number_from[1], unit)
    old = hall._seat_index(hall.table, hall.seat)
    new = hall._seat_index(np.asarray(result.table), np.asarray(result.seat))
    for place in np.delete(plan.seats, new):
        _seat(ax, place, "empty", "", unit)
    obstacles = np.concatenate([plan.seats, plan.centres])
    for guest, (a, b) in enumerate(zip(old, new, strict=True)):
        changes_table = a // hall.seats != b // hall.seats
        look = "changes table" if changes_table else "stays" if a == b else "changes seat"
        _seat(ax, plan.seats[b], look, "" if hall.names is None else hall.name(guest), unit)
        if a != b:
            _move(ax, plan.seats[a], plan.seats[b], obstacles, _LOOKS[look][1], unit)
    _heading(result, ax)
    style.key(ax, {k: v for k, v in _LOOKS.items() if k != "empty" or len(new) < len(plan.seats)})


def _table(
    ax: Axes, plan: _FloorPlan, centre: complex, number: int, first_seat: int, unit: float
) -> None:
    radius = plan.ring - _SEAT_RADIUS - 0.06
    ax.add_patch(Circle((centre.real, centre.imag), radius, fc="#f6f0e6", ec="#e2d7c3"))
    write(ax, centre.real, centre.imag, f"Table\n{number}", size=0.21 * unit, color=style.INK)
    for seat, place in enumerate(centre + (radius - 0.17) * plan.spokes, first_seat):
        write(ax, place.real, place.imag, str(seat), size=0.14 * unit, color="#9c8f78")


def _seat(ax: Axes, place: complex, look: str, name: str, unit: float) -> None:
    fill, edge = _LOOKS[look]
    dashes = (0, (3, 2)) if look == "empty" else "-"
    ax.add_patch(Circle((place.real, place.imag), _SEAT_RADIUS, fc=fill, ec=edge, ls=dashes))
    if name:
        text = write(ax, place.real, place.imag, wrapped(name, 11, 2), color=style.INK, zorder=4)
        letters = max(map(len, text.get_text().split("\n")))
        text.set_fontsize(unit * min(0.2, 0.86 / LETTER_WIDTH / max(letters, 1)))


def _move(ax: Axes, a: complex, b: complex, obstacles: Array, colour: str, unit: float) -> None:
    bend = clearest_bend(a, b, obstacles, 0.7, (0.15, 0.25, -0.15, 0.35, -0.25, 0.5, -0.35, -0.5))
    arrow = FancyArrowPatch(
        (a.real, a.imag),
        (b.real, b.imag),
        connectionstyle=f"arc3,rad={-bend}",  # the y axis points down
        arrowstyle="-|>",
        mutation_scale=0.3 * unit,
        shrinkA=(_SEAT_RADIUS - 0.04) * unit,
        shrinkB=(_SEAT_RADIUS - 0.04) * unit,
        color=colour,
        lw=0.032 * unit,
        zorder=3,
    )
    ax.add_patch(arrow)


def draw_table_changes(result: SeatingResult, ax: Axes) -> None:
    """How many guests go from each part of the hall to each other part."""
    hall = result.problem
    step = -(-hall.tables // 100)
    edges = hall.number_from[0] - 0.5 + np.arange(0, hall.tables + step, step)
    counts = np.histogram2d(np.ravel(hall.table), np.ravel(result.table), (edges, edges))[0]
    norm = LogNorm(0.4, max(counts.max(), 2))
    box = (edges[0], edges[-1], edges[0], edges[-1])
    image = ax.imshow(counts.T, cmap="Blues", norm=norm, origin="lower", extent=box)
    scale = style.colour_scale(ax, image, "guests")
    scale.ax.set_ylim(bottom=1)
    scale.ax.minorticks_off()
    scale.set_ticks(np.unique(np.geomspace(1, norm.vmax or 2, 5).round()))
    scale.ax.yaxis.set_major_formatter("{x:,.0f}")
    style.chart(ax, "table before", "table after")
    style.whole_ticks(ax.xaxis, ax.yaxis)
    _heading(result, ax)


def draw_walks(result: SeatingResult, ax: Axes) -> None:
    """For a few very large tables: how far the guests walk."""
    walks = result.problem.walks(result.table, result.seat).astype(float).ravel()
    costs, counts = np.unique(walks, return_counts=True)
    if len(costs) > 60:
        ax.hist(walks, 60, color=style.BLUE)
    else:
        ax.bar(costs, counts, 0.8 * min(np.diff(costs), default=1), color=style.BLUE)
    style.chart(ax, "cost of the walk", "guests")
    style.whole_ticks(ax.yaxis)
    _heading(result, ax)


def _heading(result: SeatingResult, ax: Axes) -> None:
    hall = result.problem
    changes_table = hall.table != result.table
    seat_only = np.count_nonzero(~changes_table & (hall.seat != result.seat))
    detail = (
        f"{counted(hall.guest_count, 'guest')} at {counted(hall.tables, 'table')}: "
        f"{np.count_nonzero(changes_table):,} to another table, {seat_only:,} to another seat"
    )
    style.heading(ax, f"Seating with the least walking: cost {figure(result.cost)}", detail)
