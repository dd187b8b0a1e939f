import pickle
import runpy
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from flow.linear_program import random_arguments, verified
from scipy import sparse

import spanflow as sf

EXAMPLES = Path(__file__).parents[2] / "examples"


def depots():
    net = sf.Network()
    net.add_nodes({"mill": 3, ("shop", 1): -3})
    net.add_arcs("mill", ["depot", ("shop", 1)], [1, 5], capacity=2)
    net.add_arc("depot", ("shop", 1), 1)
    return net


def test_reading_back_by_arc_and_by_label():
    result = pickle.loads(pickle.dumps(depots().solve()))
    result.verify()
    assert (result.cost, result.routed, result.flow.tolist()) == (9, 3, [2, 1, 2])
    assert (result.flow_between("mill", "depot"), result.flow_between("depot", "mill")) == (2, 0)
    assert result.supply == {"mill": 3, ("shop", 1): -3, "depot": 0}
    assert result.potential["mill"] + 5 == result.potential["shop", 1]
    assert result.decompose()[0] == (("mill", "depot", ("shop", 1)), (0, 2), 2, False)
    with pytest.raises(sf.InputError, match="'mil', which is not a node"):
        result.flow_between("mil", "depot")


def test_singly_and_in_bulk_agree_with_arrays():
    for seed in range(60):
        given = random_arguments(seed)
        given["cost"] = given["cost"] / [1, 4, 3][seed % 3]
        net, half = sf.Network(), len(given["tail"]) // 2
        net.add_nodes(range(len(given["supply"])), given["supply"])
        columns = {key: given[key] for key in ("tail", "head", "cost", "capacity", "lower")}
        for arc in range(half):
            assert net.add_arc(**{key: column[arc] for key, column in columns.items()}) == arc
        net.add_arcs(**{key: column[half:] for key, column in columns.items()})
        (expected, plain), (name, result) = verified(sf.min_cost_flow, **given), verified(net.solve)
        assert name == expected and (name != "optimal" or result.cost == plain.cost), seed


def test_witnesses_use_the_labels():
    net = depots()
    net.update_arcs(1, capacity=0)
    with pytest.raises(sf.Infeasible, match="node 'mill' must send 3, but at most 2") as caught:
        net.solve()
    assert caught.value.witness.arcs.tolist() == [0, 1]
    largest = net.solve(max_flow=True)
    assert (largest.routed, largest.cut) == (2, ("mill",))


def test_a_node_may_have_no_limit_either_way():
    net = depots()
    net.add_node("depot", (None, None))
    assert net.solve().supply["depot"] == 0
    net.add_node("mill", 1)
    assert net.solve().supply["depot"] == 2


def test_overwritten_numbers_leave_no_trace():
    net = depots()
    for power in range(1, 90):
        net.update_arcs([0, 1, 2], cost=Fraction(1, power))
        assert net.solve().cost == Fraction(4, power)
    net.update_arcs([0, 1, 2], cost=1)
    assert type(net.solve().cost) is int


def test_changing_and_solving_again():
    net = depots()
    first = net.solve()
    net.update_arcs([0, 2], cost=[Fraction(7, 3), 3])
    second = net.solve(start=first)
    net.add_node("mill", (0, None))
    net.add_node("mill")
    net.add_node("import", (0, 1))
    net.add_arc("import", ("shop", 1))
    third = net.solve(start=second)
    assert (first.cost, second.cost, third.cost) == (9, Fraction(46, 3), 10)
    for result in (first, second, third):
        result.verify()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: net.add_arc("new", ["x"]), "hashable"),
        (lambda net: net.add_arc("new", "x", "1"), "cost is '1'"),
        (lambda net: net.add_arc("new", "x", [1, 2]), "one number"),
        (lambda net: net.add_arc("new", "x", capacity=-0.5), "under its lower bound"),
        (lambda net: net.add_arcs(["new", "x"], ["y", None]), r"head\[1\] is None"),
        (lambda net: net.add_arcs(pd.Series(["new", None]), "x"), r"tail\[1\] .* missing"),
        (lambda net: net.add_arcs(["new", "x"], ["y"]), "head has length 1"),
        (lambda net: net.add_arcs(["new", "x"], "y", lower=[0, 2], capacity=1), "index 1"),
        (lambda net: net.add_node("new", (2, 1)), "node 'new' has a least supply"),
        (lambda net: net.add_node("new", None), "supply is None"),
        (lambda net: net.add_nodes(["new", "x", "new"], [1, 2, 3]), "'new' twice"),
        (lambda net: net.add_nodes(["new", "x"], [1, 2, 3]), "supply has length 3"),
        (lambda net: net.add_range_arc("new", "depot", "mill"), "is empty"),
        (lambda net: net.add_range_arcs("new", "mill", ["depot", "x"]), r"last\[1\] is 'x'"),
        (lambda net: net.add_range_arc("new", "mill", "depot", lower=-1), "0 or more"),
        (lambda net: net.add_convex_arc("new", "x", [0, 1, 2], [2, 1]), "costs cannot fall"),
        (lambda net: net.add_convex_arc("new", "x", [0, 2, 1], [1, 2]), r"breakpoints\[2\]"),
        (lambda net: net.add_convex_arc("new", "x", [0, None, 1], [1, 2]), "first and the last"),
        (lambda net: net.add_convex_arc("new", "x", [0, 1], [1, 2]), "one more breakpoint"),
        (lambda net: net.add_matrix(np.ones((2, 2)), rows=["new"]), "rows has 1 labels"),
        (lambda net: net.add_nodes(["new", "x", "y"], (0, 1)), "one range"),
        (lambda net: net.update_arcs([True, False, True], cost=0), "not a mask"),
        (lambda net: net.update_arcs([0, 3], cost=0), "no arc 3"),
    ],
)
def test_a_refused_call_changes_nothing(call, message):
    net = depots()
    with pytest.raises(sf.InputError, match=message):
        call(net)
    assert net.solve() == depots().solve()


def test_range_arcs_equal_an_arc_to_each_node():
    seen = set()
    for seed in range(80):
        rng = np.random.default_rng(seed)
        places, count = rng.integers(1, 20), rng.integers(1, 7)
        first, last = np.sort(rng.integers(0, places, (2, count)), axis=0)
        origin, cost = rng.integers(0, places, (2, count))
        step, amount = rng.choice([0, 1, 2.5, -1], count), rng.integers(0, 6, count)
        room = [(-limit, 0) for limit in rng.integers(0, 6, places)]
        ranged, plain = sf.Network(), sf.Network()
        for net in (ranged, plain):
            net.add_nodes(range(places), room)
            net.add_node("source", amount.sum())
        arcs = ranged.add_range_arcs(
            "source", first, last, cost, capacity=amount, step_cost=step, origin=origin
        )
        for i in range(count):
            run = np.arange(first[i], last[i] + 1)
            plain.add_arc("source", f"via {i}", capacity=amount[i])
            plain.add_arcs(f"via {i}", run, cost[i] + step[i] * abs(run - origin[i]))
        (expected, best), (name, result) = verified(plain.solve), verified(ranged.solve)
        assert name == expected, seed
        seen.add(name)
        if name == "infeasible":
            assert set(result.witness.nodes) <= set(ranged.nodes) and result.witness.nodes
            assert set(result.witness.arcs) <= set(arcs)
            continue
        paid, got = 0, np.zeros(places)
        for i in arcs:
            assert sum(result.deliveries(i).values()) == result.flow[i] == amount[i]
            for node, units in result.deliveries(i).items():
                assert first[i] <= node <= last[i]
                paid += units * (cost[i] + step[i] * abs(node - origin[i]))
                got[node] += units
        assert result.cost == best.cost == paid, seed
        for node in range(places):
            assert got[node] == -result.supply[node] == result.flow_between("source", node)
    assert seen == {"optimal", "infeasible"}


def test_a_range_arc_takes_logarithmic_space():
    places = count = 2048
    first, last = np.sort(np.random.default_rng(0).integers(0, places, (2, count)), axis=0)
    net = sf.Network()
    net.add_nodes(range(places))
    net.add_range_arcs("source", first, last, step_cost=1, origin=(first + last) // 2)
    assert net.solve().expanded.problem.arc_count < 4 * places + count * 4 * 11


def test_an_endless_cycle_through_a_range_arc():
    net = sf.Network()
    net.add_nodes(list("abcd"))
    net.add_range_arc("hub", "a", "d", step_cost=-1)
    net.add_convex_arc("c", "hub", [0, 5, None], [0, 1])
    with pytest.raises(sf.Unbounded, match="costs -1 a unit") as caught:
        net.solve()
    caught.value.verify()
    witness = caught.value.witness
    assert (witness.nodes, witness.arcs.tolist()) == (("c", "hub", "c"), [1, 0])


@pytest.mark.parametrize(
    ("breakpoints", "flow", "cost"),
    [
        ([0, 2, 5, 9], 6, -2 + 6 + 4),
        ([3, 4, 5, None], 7, -4 + 2 + 8),
        ([-9, -5, -3, -2], -6, 1 - 4 - 12),
        ([None, -1, 1, np.inf], -3, 2 - 2),
        ([0.1, 0.3, 0.7, 0.8], 0.8, 0.9),
    ],
)
def test_a_convex_arc_costs_the_integral_from_zero(breakpoints, flow, cost):
    net = sf.Network()
    net.add_nodes({"a": flow, "b": -flow})
    arc = net.add_convex_arc("a", "b", breakpoints, [-1, 2, 4])
    result = net.solve()
    result.verify()
    assert (result.flow[arc], result.cost) == (flow, cost)
    with pytest.raises(sf.InputError, match="convex"):
        net.update_arcs(arc, cost=1)


def test_seating_by_range_arcs_matches_its_own_solver():
    build = runpy.run_path(EXAMPLES / "seating_by_range_arcs.py", run_name="__main__")
    seen = set()
    for seed in range(25):
        rng = np.random.default_rng(seed)
        shape = rng.integers(1, 9), rng.integers(1, 5)
        low, high = np.sort(rng.integers(0, shape[0], (2, *shape)), axis=0)
        expected, best = verified(sf.solve_seating, low=low, high=high)
        name, result = verified(build["seating_network"](low, high).solve)
        assert name == expected and (name != "optimal" or result.cost == best.cost), seed
        seen.add(name)
    assert seen == {"optimal", "infeasible"}


def test_the_chessboard_by_convex_arcs_matches_its_own_solver():
    build = runpy.run_path(EXAMPLES / "chessboard_by_convex_arcs.py", run_name="__main__")
    seen = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(1, 7, 2)
        black, white = rng.integers(0, 20, (2, n, m))
        rows, columns = (np.sort(rng.integers(-3, 4, (k, 2))) for k in (n, m))
        given = {"black": black, "white": white, "rows": rows, "columns": columns}
        expected, best = verified(sf.solve_chessboard, **given)
        name, result = verified(build["chessboard_network"](**given).solve)
        assert name == expected, seed
        if name == "optimal":
            assert result.cost == best.cost == best.problem.cost_of(result.flow.reshape(n, m))
        seen.add(name)
    assert seen == {"optimal", "infeasible"}


@pytest.mark.parametrize("frames", [pd, pl])
def test_data_frames_in_and_out(frames):
    capacity = pd.array([2, None], "Int64") if frames is pd else [2, None]
    cost = [Decimal("0.1"), Decimal("0.3")]
    arcs = frames.DataFrame({"from": ["a", "a"], "to": ["b", "b"], "cost": cost, "cap": capacity})
    nodes = frames.DataFrame({"node": ["a", "b"], "low": [0, -3], "high": [9, -3]})
    net = sf.Network()
    net.add_nodes(nodes["node"], nodes[["low", "high"]])
    net.add_arcs(arcs["from"], arcs["to"], arcs["cost"], capacity=arcs["cap"])
    result = net.solve()
    assert result.cost == Decimal("0.5")
    assert frames.DataFrame(result.arc_table())["flow"].to_list() == [2, 1]
    assert frames.DataFrame(result.node_table())["supply"].to_list() == [3, -3]


@pytest.mark.parametrize("form", [sparse.coo_array, sparse.csr_matrix, sparse.csc_array])
def test_sparse_matrices(form):
    ends = [0, 0, 1], [1, 2, 2]
    net = sf.Network()
    net.add_nodes({"a": 3, "c": -3})
    cost, capacity = (form((data, ends), shape=(3, 3)) for data in ([0, 5, 1], [2, 9, 9]))
    net.add_matrix(cost, capacity=capacity, rows=["a", "b", "c"])
    assert (net.arc_count, net.solve().cost) == (3, 7)  # the stored zero is an arc


def test_an_oblong_matrix_joins_two_sets_of_nodes():
    net = sf.Network()
    net.add_matrix([[4, 1, 3], [2, 0, 5]], capacity=1)
    net.add_nodes(range(5), [1, 1, -1, -1, -1])
    assert net.solve(max_flow=True).cost == 3


def test_a_frame_names_its_nodes():
    net = sf.Network()
    net.add_matrix(pd.DataFrame([[4, 1]], index=["a"], columns=["x", "y"]))
    net.add_node("a", 3)
    net.add_nodes(["x", "y"], [(-2, 0)])
    assert net.solve().supply == {"a": 3, "x": -1, "y": -2}


def test_an_empty_network():
    result = sf.Network().solve()
    assert (result.cost, result.decompose(), result.arc_table()["to"]) == (0, [], [])


def test_a_picture_shows_the_users_nodes_only():
    from matplotlib.figure import Figure

    net = depots()
    net.add_range_arc("mill", "mill", "depot", cost=0.5, capacity=1)
    texts = {text.get_text() for text in net.solve().plot(Figure().subplots()).texts}
    assert any("depot" in text for text in texts)
