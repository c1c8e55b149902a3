"""A town of four districts in a row, and its mornings."""

from functools import cache

import numpy as np

import solver
from tests.support.towns import adding, point, solve, town

NAMES = ["a", "b", "c", "d"]
MORNING = {"model": "cost", "contiguous": False, "move_cost": 0.5, "cross_depots": False}


def blocks(sizes=(20, 20, 20, 20), seed=0, depot=(4, -1), **properties):
    """Each district is 2 km square. A property is a function of the customer's number."""
    random, km, rows = np.random.default_rng(seed), [], []
    for k, size in enumerate(sizes):
        km += random.uniform((2 * k + 0.2, 0), (2 * k + 1.8, 2), (size, 2)).tolist()
        rows += [{"zone": NAMES[k]} for _ in range(size)]
    rows = [row | {name: of(k) for name, of in properties.items()} for k, row in enumerate(rows)]
    return town(km, rows, depot)


def with_two_depots(document):
    """Districts a and b are nearest to the first, if that is at (2, -1)."""
    return adding(document, point(0.054, -0.009, "east", role="depot"))


def standing(document=None, **parameters):
    """The four districts as a plan."""
    scoring = {"model": "cost", "method": "evaluate", "current_plan": "zone"}
    return solve(document or blocks((60,) * 4, seed=99), **scoring | parameters).plan


_usual_plan = cache(standing)


def morning(document, plan=None, amends=None, **parameters):
    asked = MORNING | {"max_moved_share": 0.1, "max_iterations": 6, "time_limit_seconds": 60}
    return solver.solve(
        solver.read_instance(document),
        solver.read_parameters(asked | parameters),
        plan=plan or _usual_plan(),
        amends=amends,
        threads=2,
    )


def vans_of(solution):
    """Each customer's district, by id."""
    return dict(zip(solution.plan.orders.ids, solution.plan.assignments, strict=True))


def sheets_of(solution):
    ids = solution.plan.orders.ids
    return {own.district: [ids[k] for k in own.customers] for own in solution.plan.routes}
