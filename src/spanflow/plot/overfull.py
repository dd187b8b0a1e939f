"""The ranges of the guests or bookings that are too many for a run of tables or slots."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from spanflow.integers import Array
from spanflow.models.arguments import OPEN
from spanflow.models.hall import last_table
from spanflow.models.seating import OverfullTables
from spanflow.models.slots import OverfullSlots
from spanflow.plot import style
from spanflow.plot.slots import slot_ticks
from spanflow.plot.style import Picture
from spanflow.plot.text import set_ticks

_MOST_NAMED = 40
_MOST_DRAWN = 200


def tables_picture(witness: OverfullTables) -> Picture:
    return Picture(draw_overfull_tables, 7, _height(len(witness.guests)))


def slots_picture(witness: OverfullSlots) -> Picture:
    return Picture(draw_overfull_slots, 7, _height(len(witness.bookings)))


def _height(count: int) -> float:
    return 0.6 + 0.22 * count if count <= _MOST_NAMED else 4.5


def draw_overfull_tables(witness: OverfullTables, ax: Axes) -> None:
    hall, guests = witness.problem, witness.guests

    def name(guest: int) -> str:
        return hall.name(guest).removeprefix("the guest at ")

    _ranges(ax, guests, hall.low.flat[guests], hall.high.flat[guests], witness.seats, name)
    margin = max(3, (witness.last - witness.first) // 8)
    left = max(hall.number_from[0], witness.first - margin)
    ax.set_xlim(left - 0.5, min(last_table(hall), witness.last + margin) + 0.5)
    ax.set_xlabel("allowed tables")
    style.whole_ticks(ax.xaxis)
    style.heading(ax, "No solution", witness)


def draw_overfull_slots(witness: OverfullSlots, ax: Axes) -> None:
    problem, bookings = witness.problem, witness.bookings
    low, high = problem.earliest[bookings], problem.latest[bookings]
    known = np.concatenate([low[low != -OPEN], high[high != OPEN]])
    known = known if len(known) else problem.wish[bookings]
    left, right = known.min() - 1, known.max() + 1
    step = -(-(right - left + 1) // 1000)
    low, high = ((np.clip(end, left - step, right + step) - left) / step for end in (low, high))
    _ranges(ax, bookings, low, high, witness.places, problem.name)
    line = np.arange(left, right + 1, step)
    slot_ticks(ax, problem, line)
    ax.set(xlim=(-0.5, len(line) - 0.5), xlabel="allowed slots")
    style.heading(ax, "No solution", witness)


def _ranges(
    ax: Axes, who: Array, low: Array, high: Array, places: int, name: Callable[[int], str]
) -> None:
    """A bar for each range, and a line under as many of them as there is room for."""
    order = np.lexsort((low, high))
    step = -(-len(who) // _MOST_DRAWN)
    rows = np.arange(0, len(who), step)
    shown = order[rows]
    ax.axvspan(low.min() - 0.5, high.max() + 0.5, color=style.LIGHT_RED, alpha=0.6, lw=0)
    width = high[shown] - low[shown] + 0.8
    ax.barh(rows + 1, width, 0.62 * step, low[shown] - 0.4, color=style.RED, alpha=0.8)
    ax.axhline(places + 0.5, color=style.INK, lw=1, ls="--", clip_on=False)
    place = ax.get_yaxis_transform()
    ax.text(1.01, places + 0.5, f"room for {places:,}", transform=place, va="center", size=9)
    ax.set_ylim(len(who) + 0.4 + 0.3 * step, 0.3)
    style.chart(ax, "", "")
    if len(who) <= _MOST_NAMED:
        set_ticks(ax, "y", rows + 1, map(name, who[shown]))
    else:
        style.whole_ticks(ax.yaxis)
        ax.set_ylabel("those confined" + (f" (1 in {step:,} is drawn)" if step > 1 else ""))
