"""A NetworkX graph as arrays, and a flow as NetworkX's dictionaries."""

import math
from collections.abc import Callable, Hashable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from spanflow.errors import InputError
from spanflow.inputs import read_numbers
from spanflow.integers import Array
from spanflow.scaled import Scaled
from spanflow.wording import quoted


class GraphArrays:
    """Edges are in the graph's own order. An undirected edge is an arc each way."""

    def __init__(self, graph: Any) -> None:
        self._graph = graph
        self._rows = dict(graph.adjacency())
        self.ids = {node: i for i, node in enumerate(self._rows)}
        rows = self._rows.values()
        self.tail = np.repeat(np.arange(len(rows), dtype=np.int32), list(map(len, rows)))
        heads = map(self.ids.__getitem__, chain.from_iterable(rows))
        self.head = np.fromiter(heads, np.int32, len(self.tail))
        self._data = [data for row in rows for data in row.values()]
        if graph.is_multigraph():
            keys = np.fromiter(map(len, self._data), np.int64, len(self._data))
            self.tail, self.head = np.repeat(self.tail, keys), np.repeat(self.head, keys)
            self._data = [data for parallel in self._data for data in parallel.values()]

    def demands(self, attribute: Hashable, skip: tuple[Hashable, ...] = ()) -> Scaled:
        given = dict(self._graph.nodes(data=True))
        values = [0 if node in skip else given[node].get(attribute, 0) for node in self.ids]
        return _read(values, "demand", 0, lambda i: f"node {quoted(list(self.ids)[i])}")

    def capacities(self, attribute: Hashable) -> Scaled:
        values = [data.get(attribute, math.inf) for data in self._data]
        try:
            return read_numbers(values, "capacity", +1)
        except InputError:  # NetworkX takes -inf as it takes any other negative capacity
            values = [-1 if isinstance(v, float) and v == -math.inf else v for v in values]
            return _read(values, "capacity", +1, self.edge_name)

    def weights(self, attribute: Hashable, capacities: Scaled) -> Scaled:
        values = [data.get(attribute, 0) for data in self._data]
        try:
            return _read(values, "weight", 0, self.edge_name)
        except InputError:  # NetworkX does not look at the weight of a closed edge
            closed = (capacities.stored == 0) & ~capacities.is_unlimited & (self.tail != self.head)
            values = [0 if skip else value for value, skip in zip(values, closed, strict=True)]
            return _read(values, "weight", 0, self.edge_name)

    def edge_name(self, arc: int) -> str:
        return f"edge {quoted(list(self._edges())[arc])}"

    def flow_dict(self, flow: Array) -> dict[Hashable, Any]:
        amounts = iter(flow.tolist())
        if not self._graph.is_multigraph():
            return {u: dict(zip(row, amounts, strict=False)) for u, row in self._rows.items()}
        return {
            u: {v: dict(zip(keys, amounts, strict=False)) for v, keys in row.items()}
            for u, row in self._rows.items()
        }

    def _edges(self) -> Iterator[tuple[Hashable, ...]]:
        for u, row in self._rows.items():
            for v, keys in row.items():
                yield from ((u, v, k) for k in keys) if self._graph.is_multigraph() else [(u, v)]


def _read(values: list[Any], what: str, no_limit: int, owner: Callable[[int], str]) -> Scaled:
    """An error names the node or the edge, not its index."""
    try:
        numbers = read_numbers(values, what, no_limit)
        if numbers.shape == (len(values),):
            return numbers
    except InputError:
        pass
    for i, value in enumerate(values):
        if not _is_number(value, no_limit):
            is_infinite = isinstance(value, float) and math.isinf(value)
            fault = f"infinite {what}" if is_infinite else f"{what} {quoted(value)}, not a number"
            raise InputError(f"{owner(i)} has {fault}")
    return read_numbers(values, what, no_limit)


def _is_number(value: Any, no_limit: int) -> bool:
    try:
        return type(value) is int or not read_numbers(value, "", no_limit).shape
    except InputError:
        return False
