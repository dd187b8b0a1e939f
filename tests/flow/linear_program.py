"""Random flow problems, and their answers from HiGHS."""

import numpy as np
from scipy.optimize import linprog

import spanflow as sf


def random_arguments(seed, *, ranges=True):
    """Small problems with every feature, of which a fair share reach each outcome."""
    rng = np.random.default_rng(seed)
    nodes, arcs = rng.integers(1, 9), rng.integers(1, 22)
    tail, head = rng.integers(0, nodes, (2, arcs))
    planted = rng.integers(-1, 5, arcs) * (rng.random(arcs) < 0.6)
    lower = np.minimum(planted, rng.integers(-2, 3, arcs) * (rng.random(arcs) < 0.3)).astype(float)
    capacity = (planted + rng.integers(0, 4, arcs)).astype(float)
    capacity[rng.random(arcs) < rng.choice([0, 0.3])] = np.inf
    lower[rng.random(arcs) < rng.choice([0, 0, 0.15])] = -np.inf
    supply = (np.bincount(tail, planted, nodes) - np.bincount(head, planted, nodes)).astype(int)
    if rng.random() < 0.5:
        np.add.at(supply, rng.integers(0, nodes, 2), [6, -6 + (rng.random() < 0.1)])
    if ranges and rng.random() < 0.4:
        below, above = rng.choice([0, 0, 0, 1, 3, np.inf], (2, nodes))
        supply = np.stack([supply - below, supply + above], axis=1)
    cost = rng.integers(rng.choice([0, -4]), 9, arcs)
    bounds = {"supply": supply, "capacity": capacity, "lower": lower}
    return {"tail": tail, "head": head, "cost": cost, **bounds}


def highs(tail, head, cost, supply, capacity, lower, max_flow=False):
    """The outcome's name, the least cost and the total routed (None unless `max_flow`)."""
    supply = np.array(supply, float)
    supply = np.stack([supply, supply], axis=1) if supply.ndim == 1 else supply
    nodes, arcs = len(supply), len(tail)
    if max_flow:
        supply = np.stack([supply[:, 0].clip(max=0), supply[:, 1].clip(min=0)], axis=1)
    matrix = np.hstack([np.zeros((nodes, arcs)), -np.eye(nodes)])
    np.add.at(matrix, (tail, np.arange(arcs)), 1)
    np.add.at(matrix, (head, np.arange(arcs)), -1)
    bounds = np.vstack([np.stack([lower, capacity], axis=1).astype(float), supply])
    rows = {"A_eq": matrix, "b_eq": np.zeros(nodes), "bounds": bounds}
    rows["options"] = {"presolve": False}  # that of older releases aborts on some of these
    if linprog(np.zeros(arcs + nodes), **rows).status == 2:
        return "infeasible", None, None
    routed = None
    if max_flow:
        sent = np.append(np.zeros(arcs), supply[:, 1] > 0)
        largest = linprog(-sent, **rows)
        if largest.status:
            return "unbounded", None, None
        routed = -largest.fun
        rows.update(A_eq=np.vstack([matrix, sent]), b_eq=np.append(np.zeros(nodes), routed))
    best = linprog(np.append(np.array(cost, float), np.zeros(nodes)), **rows)
    return ("unbounded", None, None) if best.status else ("optimal", best.fun, routed)


def verified(solve, **arguments):
    """The outcome's name and the result or the exception, once its proof has been checked."""
    try:
        name, outcome = "optimal", solve(**arguments)
    except sf.Infeasible as error:
        name, outcome = "infeasible", error
    except sf.Unbounded as error:
        name, outcome = "unbounded", error
    outcome.verify()
    assert len(str(outcome)) < 400 and len(repr(outcome)) < 400
    return name, outcome
