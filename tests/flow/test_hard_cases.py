"""Kinds of input that break other flow solvers."""

from math import inf, nan

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import spanflow as sf

A, B, C, D = range(4)


def solve(arcs, supply=0, **options):
    """Arcs are (tail, head, capacity, cost)."""
    tail, head, capacity, cost = zip(*arcs, strict=True)
    result = sf.min_cost_flow(tail, head, cost, capacity=capacity, supply=supply, **options)
    result.verify()
    return result


EXACT = {
    "decimal costs": (
        [(A, B, None, 0.7), (B, A, None, 0.7), (B, C, None, 0.7), (C, B, None, 0.7)],
        [1, 1, -2],
        2.1,
    ),
    "fractional capacity": ([(A, B, 0.25, -1), (B, C, 0.25, -1), (C, A, 0.25, -1)], 0, -0.75),
    "very different costs": (
        [(A, C, 1, 1e30), (A, D, 1, 0.002), (B, C, 1, 0.001), (B, D, 1, 1e30)],
        [1, 1, -1, -1],
        0.003,
    ),
    "total past 64 bits": ([(A, B, 2**40, 2**40)], [2**40, -(2**40)], 2**80),
    "big integers for infinity": ([(A, B, 2**63 - 1, 1), (A, B, 2**63 - 1, 2)], [5, -5], 5),
    "big floats for infinity": ([(A, B, 1.7e308, 1), (A, B, 10**300, 2)], [0.5, -0.5], 0.5),
    "big-M too small": ([(A, C, 4, 0), (B, C, 4, 0), (C, D, None, 1)], [4, 4, 0, -8], 8),
    "bounded negative cycle": ([(A, B, 1, -1), (B, A, 1, -1)], 0, -2),
    "negative arc with no limit": ([(A, B, inf, -5)], [1, -1], -5),
    "self-loops": ([(A, A, 3, -2), (A, A, 3, 2)], 0, -6),
    "zero capacity": ([(A, B, 0, -9), (A, B, 1, 4)], [1, -1], 4),
    "large integers beside inf": (
        [(A, B, 2**60 + 1, 1), (A, B, inf, 2)],
        [2**60 + 2, -(2**60) - 2],
        2**60 + 3,
    ),
}


@pytest.mark.parametrize(("arcs", "supply", "cost"), EXACT.values(), ids=EXACT)
def test_exact_cost(arcs, supply, cost):
    result = solve(arcs, supply)
    assert (result.cost, type(result.cost), result.exact) == (cost, type(cost), True)


def test_float_costs_are_not_truncated():
    result = solve([(A, B, 1, 0.8), (A, B, 1, 0.2)], [1, -1])
    assert (result.cost, result.flow.tolist()) == (0.2, [0, 1])


def test_parallel_arcs_each_have_a_flow():
    result = solve([(A, B, 1, 1), (A, B, 1, 5)], [2, -2])
    assert (result.cost, result.flow.tolist()) == (6, [1, 1])


def test_balance_missed_by_rounding_error():
    result = solve([(A, node, None, 3) for node in (B, C, D)], [1, -1 / 3, -1 / 3, -1 / 3])
    assert not result.exact and abs(result.cost - 3) <= result.gap < 1e-9


def test_32_bit_arrays():
    tail, head, cost, capacity, supply = (
        np.array(values, np.int32) for values in ([A, B], [B, C], [2**30] * 2, [2, 2], [2, 0, -2])
    )
    assert sf.min_cost_flow(tail, head, cost, capacity=capacity, supply=supply).cost == 2**32


def test_unbounded():
    with pytest.raises(sf.Unbounded, match=r"cycle 0 -> 1 -> 0 .* costs -1 a unit") as caught:
        solve([(A, B, None, -2), (B, A, None, 1)])
    caught.value.verify()
    assert caught.value.witness.arcs.tolist() == [0, 1]


def test_infeasible_comes_before_unbounded():
    with pytest.raises(sf.Infeasible, match="no arc can") as caught:
        solve([(A, B, None, -2), (B, A, None, 1)], [0, 0, 1, -1])
    caught.value.verify()


def test_unbalanced_gives_both_totals():
    with pytest.raises(sf.Infeasible, match="send 2 in all, but take 1") as caught:
        solve([(A, B, 5, 1)], [2, -1])
    caught.value.verify()


def test_what_can_be_routed():
    arcs, supply = [(A, B, 5, 1), (A, C, 4, 1)], [7, -2, -5]
    with pytest.raises(sf.Infeasible) as caught:
        solve(arcs, supply)
    witness = caught.value.witness
    assert (witness.nodes, witness.arcs.tolist()) == ((C,), [1])
    assert str(witness) == "node 2 must receive 5, but at most 4 can reach it: see arc 0 -> 2"
    result = solve(arcs, supply, max_flow=True)
    assert (result.routed, result.cost, result.supply.tolist()) == (6, 6, [6, -2, -4])


def test_lower_bounds_below_zero():
    assert solve([(A, B, 3, 2), (B, A, 3, 0)], lower=-3).cost == -6


def test_nothing():
    result = sf.min_cost_flow([], [], [])
    result.verify()
    assert (result.cost, type(result.cost), result.flow.shape) == (0, int, (0,))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": [1, nan]}, r"cost\[1\] is nan"),
        ({"head": [1, -1]}, r"head\[1\] is -1"),
        ({"lower": [0, 3]}, r"\(index 1\) has capacity 2, which is under its lower bound 3"),
        ({"cost": [1, 1, 1]}, "cost has length 3, but tail has length 2"),
    ],
)
def test_bad_values(changes, message):
    arguments = {"tail": [0, 1], "head": [1, 2], "cost": [1, 1], "capacity": 2}
    with pytest.raises(sf.InputError, match=message):
        sf.min_cost_flow(**arguments | changes)


def test_exponentially_many_shortest_paths():
    """Zadeh's network: successive shortest paths would take a step for each unit."""
    pairs, source, sink = 30, 98, 99
    sizes = [1, 3, *(2**i + 2 ** (i - 2) for i in range(2, pairs))]
    takes = [2, 2, *sizes[2:]]
    arcs = [(source, i, size, 0) for i, size in enumerate(sizes)]
    arcs += [(pairs + i, sink, size, 0) for i, size in enumerate(takes)]
    arcs += [
        (i, pairs + j, None, 2 ** max(i, j) - 1)
        for i in range(pairs)
        for j in range(pairs)
        if i != j or i == 0
    ]
    supply = np.zeros(100, int)
    supply[[source, sink]] = sum(sizes), -sum(sizes)
    assert solve(arcs, supply, max_flow=True, time_limit=30).routed > 10**9


@pytest.mark.parametrize("rule", [lambda i, j: i * i + j * j, lambda i, j: (i + 1) * (j + 1)])
def test_all_ties_or_no_good_start(rule):
    i, j = np.indices((500, 500))
    cost = rule(i, j)
    supply = np.repeat([1, -1], 500)
    result = sf.min_cost_flow(
        i.ravel(), 500 + j.ravel(), cost.ravel(), supply=supply, time_limit=30
    )
    assert result.cost == cost[linear_sum_assignment(cost)].sum()
