from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flow.linear_program import highs, random_arguments, verified

import spanflow as sf


def test_every_feature_and_every_outcome():
    seen = Counter()
    for seed in range(300):
        arguments = random_arguments(seed)
        expected, cost, _ = highs(**arguments)
        name, result = verified(sf.min_cost_flow, **arguments)
        assert name == expected, seed
        assert name != "optimal" or (type(result.cost) is int and result.cost == round(cost)), seed
        seen[name] += 1
    assert len(seen) == 3 and min(seen.values()) > 25


def test_as_much_as_possible_at_least_cost():
    seen = Counter()
    for seed in range(150):
        arguments = random_arguments(seed, ranges=False)
        supply = arguments["supply"]
        if seed % 3 == 1:
            supply = arguments["supply"] = supply[::-1]  # lower bounds may now be out of reach
        if seed % 3 == 0:
            arguments["supply"] = [
                (0, None) if s > 2 else (None, 0) if s < -2 else (s, s) for s in supply
            ]
            supply = np.where(abs(supply) > 2, np.copysign(np.inf, supply), supply)
        expected, cost, routed = highs(**arguments | {"supply": supply}, max_flow=True)
        name, result = verified(sf.min_cost_flow, **arguments, max_flow=True)
        assert name == expected, seed
        if name == "optimal":
            assert (result.cost, result.routed) == (round(cost), round(routed)), seed
        seen[name] += 1
    assert len(seen) == 3 and min(seen.values()) >= 5


@pytest.mark.parametrize(
    ("cost_unit", "amount_unit"),
    [
        (Fraction(1, 7), Fraction(5, 3)),
        (Decimal("0.35"), Decimal("1.001")),
        (3**50, 1),
        (1, 3**60),
        (2**40 + 1, 2**59 + 1),
    ],
)
def test_scaling_the_data_scales_the_optimum_exactly(cost_unit, amount_unit):
    def scaled(values, unit):
        each = np.frompyfunc(lambda x: x if np.isinf(x) else int(x) * unit, 1, 1)
        return each(values).tolist()

    for seed in range(40):
        plain = random_arguments(seed, ranges=seed % 3 > 0) | {"max_flow": seed % 3 == 0}
        changed = {key: scaled(plain[key], amount_unit) for key in ("supply", "capacity", "lower")}
        changed["cost"] = scaled(plain["cost"], cost_unit)
        expected, base = verified(sf.min_cost_flow, **plain)
        name, result = verified(sf.min_cost_flow, **plain | changed)
        assert name == expected, seed
        if name == "optimal":
            assert result.exact and result.cost == base.cost * cost_unit * amount_unit, seed
            assert type(result.cost) is type(cost_unit)


@pytest.mark.parametrize("unit", [1 / 3, np.pi * 1e9, 1e-40 / 7])
def test_rounding_error_in_the_amounts_changes_no_outcome(unit):
    inexact = 0
    for seed in range(70):
        plain = random_arguments(seed, ranges=seed % 3 > 0) | {"max_flow": seed % 3 == 0}
        changed = {key: plain[key] * unit for key in ("supply", "capacity", "lower")}
        expected, base = verified(sf.min_cost_flow, **plain)
        name, result = verified(sf.min_cost_flow, **plain | changed)
        assert name == expected, seed
        if name == "optimal":
            assert abs(result.cost - base.cost * unit) <= max(result.gap, 1e-12 * unit), seed
            assert result.gap < 1e-9 * unit
            inexact += not result.exact
    assert inexact > 5


@pytest.mark.parametrize("max_flow", [False, True])
def test_a_start_from_other_data_changes_no_answer(max_flow):
    warm = 0
    for seed in range(90):
        rng, before = np.random.default_rng(seed), random_arguments(seed, ranges=not max_flow)
        name, start = verified(sf.min_cost_flow, **before, max_flow=max_flow)
        if name != "optimal":
            continue
        after = before | {
            "cost": (before["cost"] + rng.integers(-1, 3, len(before["cost"]))) / 4,
            "capacity": np.maximum(before["capacity"] + rng.integers(-1, 2), before["lower"]),
            "supply": before["supply"] / rng.choice([1, 2]),
        }
        expected, cost, _ = highs(**after, max_flow=max_flow)
        name, result = verified(sf.min_cost_flow, **after, max_flow=max_flow, start=start)
        assert name == expected, seed
        assert name != "optimal" or result.cost == pytest.approx(cost), seed
        warm += name == "optimal"
    assert warm > 20


def test_routes_add_up_to_the_flow():
    for seed in range(200):
        arguments = random_arguments(seed)
        name, result = verified(sf.min_cost_flow, **arguments)
        if name != "optimal":
            continue
        flow, supply = np.zeros_like(result.flow), np.zeros_like(result.supply)
        for route in result.decompose():
            assert route.amount > 0 and route.is_cycle == (route.nodes[0] == route.nodes[-1])
            assert len(set(route.nodes)) == len(route.nodes) - route.is_cycle
            for arc, *step in zip(route.arcs, route.nodes[:-1], route.nodes[1:], strict=True):
                way = np.sign(result.flow[arc])
                assert step == [arguments["tail"][arc], arguments["head"][arc]][::way]
                flow[arc] += way * route.amount
            np.add.at(supply, [route.nodes[0], route.nodes[-1]], [route.amount, -route.amount])
        assert np.array_equal(flow, result.flow) and np.array_equal(supply, result.supply)
