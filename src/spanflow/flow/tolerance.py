"""Amounts as the kernel's integers, and the room that computed floats need.

Three floats of 1/3 do not add up to 1. When amounts like these have no exact solution, their
bounds are moved outward by a few rounding errors. That only ever adds plans, so the optimum found
is a lower bound and a witness of infeasibility holds for the data as given.
"""

import math
from collections.abc import Iterator

import numpy as np

from spanflow import integers
from spanflow.flow.data import Bounds, FlowData, Numbers
from spanflow.integers import Array
from spanflow.record import replace
from spanflow.scaled import Kind, Scaled, common_scale

# Rounding errors allowed for, in turn. Summing a million floats one by one errs by about the last.
_ROOM = (1, 16, 256)
_MOST_ROOM = 2.0**-19  # as a share of the value: 256 errors of a float32 would be too many
_GRID_BITS = 116  # the kernel holds a total flow of 120 bits


def readings(data: FlowData) -> Iterator[FlowData]:
    """The problem itself if the kernel can hold its amounts, then ever looser versions of it."""
    if data.numbers.amount_kind != Kind.FLOAT and not _noise(*data.numbers.amounts):
        yield data
        return
    scale = _working_scale(data)
    yield data if scale == common_scale(*data.numbers.amounts) else _loosened(data, scale, 0, 0)
    if _noise(*data.node_bounds):
        yield from (_loosened(data, scale, room, 0) for room in _ROOM)
    if _noise(*data.arc_bounds):
        yield from (_loosened(data, scale, room, room) for room in _ROOM)


def loosest(data: FlowData) -> FlowData:
    """The bounds that every inexact result obeys."""
    return list(readings(data))[-1]


def _noise(*parts: Scaled) -> float:
    return max(part.noise for part in parts)


def _working_scale(data: FlowData) -> int:
    """The exact scale, or for floats too far apart in size the finest power of ten that fits."""
    scale = common_scale(*data.numbers.amounts)
    if data.numbers.amount_kind != Kind.FLOAT:
        return scale
    forced, largest = 0, 0
    for low, high in (data.arc_bounds, data.node_bounds):
        lows, highs = (integers.distinct_part(part.units_at(scale)) for part in (low, high))
        forced = max(forced, lows.max(initial=0), -int(highs.min(initial=0)))
        largest = max(largest, integers.magnitude(lows), integers.magnitude(highs))
    # A bound far above all that must move is a stand-in for infinity, and should cost no digits.
    reach = min(largest, max(int(forced), scale) << 32) * (data.node_count + data.arc_count)
    if reach < 1 << _GRID_BITS:
        return scale
    return int(10 ** max(len(str((scale << _GRID_BITS) // reach)) - 1, 0))


def _loosened(data: FlowData, scale: int, node_room: int, arc_room: int) -> FlowData:
    supply = Bounds(data.numbers.min_supply, data.numbers.max_supply)
    numbers = Numbers(
        data.numbers.cost,
        *_outward(data.arc_bounds, scale, arc_room),
        *_outward(supply, scale, node_room),
    )
    return replace(data, numbers=numbers)


def _outward(bounds: Bounds, scale: int, room: int) -> Bounds:
    low, high = bounds
    down = low.units_at(scale)
    up = integers.subtract(0, high.negated().units_at(scale))
    down = integers.subtract(down, _slack(down, scale, low.noise, room))
    up = integers.add(up, _slack(up, scale, high.noise, room))
    return Bounds(
        Scaled(down, scale, low.kind, low.unlimited), Scaled(up, scale, high.kind, high.unlimited)
    )


def _slack(units: Array, scale: int, noise: float, room: int) -> Array | int:
    """A whole number gets one rounding error at most: it was probably typed, not computed."""
    if not noise or not room:
        return 0
    size = np.abs(units.astype(object))
    least, most = (size >> -round(math.log2(min(noise * k, _MOST_ROOM))) for k in (1, room))
    return integers.narrowed(np.where(size % scale == 0, least, most))
