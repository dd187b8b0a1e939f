"""Independent answers, straight from each problem's definition. None means no solution."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp

from spanflow.errors import Infeasible


def proved_cost(problem):
    """Our own answer, once its proof or its witness has been checked."""
    try:
        result = problem.solve()
    except Infeasible as error:
        error.verify()
        return None
    result.verify()
    return result.cost


def by_assignment(cost):
    if cost.shape[0] > cost.shape[1]:
        return None
    try:
        return round(cost[linear_sum_assignment(cost)].sum())
    except ValueError:
        return None


def by_permutations(cost):
    rows = np.arange(len(cost))
    plans = itertools.permutations(range(cost.shape[1]), len(cost))
    least = min((cost[rows, list(plan)].sum() for plan in plans), default=np.inf)
    return None if least == np.inf else round(least)


def seating_matrix(table, seat, low, high, tables, seats, table_cost=2, seat_cost=1):
    table, seat, low, high = (np.reshape(a, (-1, 1)) for a in (table, seat, low, high))
    to_table, to_seat = np.divmod(np.arange(tables * seats), seats)
    around = np.abs(seat - to_seat)
    cost = table_cost * np.abs(table - to_table) + seat_cost * np.minimum(around, seats - around)
    return np.where((low <= to_table) & (to_table <= high), cost, np.inf)


def slots_matrix(wish, earliest, latest, slots, capacity):
    place = np.repeat(slots, capacity)
    wish, earliest, latest = (np.reshape(a, (-1, 1)) for a in (wish, earliest, latest))
    return np.where((earliest <= place) & (place <= latest), np.abs(wish - place), np.inf)


def _line_sums(n, m):
    by_row = sparse.kron(sparse.eye(n), np.ones((1, m)))
    return sparse.vstack([by_row, sparse.kron(np.ones((1, n)), sparse.eye(m))])


def _least(cost, constraints, upper=1):
    options = {"mip_rel_gap": 0}
    bounds = Bounds(0, upper)
    found = milp(cost, constraints=constraints, integrality=1, bounds=bounds, options=options)
    return found.fun if found.success else None


def board_by_milp(black, white, rows, columns):
    sums, eye = _line_sums(*black.shape), sparse.eye(black.size)
    rules = [
        LinearConstraint(sparse.hstack([sums, -sums]), *np.vstack([rows, columns]).T),
        LinearConstraint(sparse.hstack([eye, eye]), 0, 1),
    ]
    return _least(np.r_[black.ravel(), white.ravel()], rules)


def board_by_brute_force(black, white, rows, columns):
    boards = np.array(list(itertools.product((-1, 0, 1), repeat=black.size)))
    boards = boards.reshape(-1, *black.shape)
    sums, (low, high) = np.hstack([boards.sum(2), boards.sum(1)]), np.vstack([rows, columns]).T
    boards = boards[((low <= sums) & (sums <= high)).all(1)]
    return min((black * (boards == 1) + white * (boards == -1)).sum((1, 2)), default=None)


def rounding_by_milp(values, base):
    """For integer values and base."""
    rest = values % base
    sums = sparse.vstack([_line_sums(*values.shape), np.ones((1, values.size))])
    exact = sums @ rest.ravel() / base
    rules = [LinearConstraint(sums, np.floor(exact), np.ceil(exact))]
    return round(rest.sum() + _least((base - 2 * rest).ravel(), rules, (rest > 0).ravel()))


def rounding_by_brute_force(values, base):
    exact = np.array([[Fraction(str(x)) for x in row] for row in values]) / Fraction(str(base))
    choices = [{math.floor(x), math.ceil(x)} for x in exact.flat]
    changes = (np.reshape(steps, exact.shape) - exact for steps in itertools.product(*choices))
    return Fraction(str(base)) * min(
        np.abs(change).sum()
        for change in changes
        if all(abs(x) < 1 for x in [*change.sum(0), *change.sum(1), change.sum()])
    )
