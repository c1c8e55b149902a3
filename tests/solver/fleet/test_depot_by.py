"""`depot_by`: customers are served from the depots that they name."""

import numpy as np
import pytest

import solver
from tests.support.towns import KM, adding, point, solve, town

each_model = pytest.mark.parametrize("model", ["cost", "balanced"])


def farms(dairies, seed=0, count=90, **more):
    """`dairies` gives each farm its depot, from its number and its kilometres east."""
    km = np.random.default_rng(seed).uniform(-5, 5, (count, 2))
    rows = [{"dairy": dairies(k, x), "pair": k // 2, **more} for k, (x, _) in enumerate(km)]
    document = town(km, rows, depot=(-6, 0))
    return solver.read_instance(adding(document, point(6 * KM, 0, "east", role="depot")))


def strays(instance, plan):
    served = [plan.depots[label] for label in plan.labels]
    return sum(
        own not in (None, depot)
        for own, depot in zip(instance.column("dairy"), served, strict=True)
    )


LAYOUTS = {
    "each from the far depot": lambda _, x: "east" if x < -1 else "depot",
    "among each other": lambda k, _: ("east", "depot")[k % 2],
    "with blanks": lambda k, _: ("east", "depot", None)[k % 3],
    "one in the other's land": lambda k, x: "east" if x > 0 or k % 20 == 0 else "depot",
}


@each_model
@pytest.mark.parametrize("contiguous", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_customer_has_its_own_depot(model, contiguous, layout):
    instance = farms(LAYOUTS[layout])
    asked = {"model": model, "districts": 5, "max_imbalance": None, "contiguous": contiguous}
    solution = solve(instance, **asked, depot_by="dairy", max_iterations=6)
    assert strays(instance, solution.plan) == 0 and solution.result.feasible


@each_model
def test_the_districts_go_where_the_vans_are(model):
    instance = farms(lambda _, x: "east" if x > 3 else "depot")
    vans = [{"name": "e", "count": 3, "depot": "east"}, {"name": "w", "depot": "depot"}]
    solution = solve(instance, model=model, vans=vans, depot_by="dairy", max_imbalance=None)
    assert strays(instance, solution.plan) == 0 and solution.result.feasible


@each_model
def test_a_realignment_returns_customers_to_their_depot(model):
    instance = farms(lambda _, x: "east" if x > 1 else "depot")
    asked = {"model": model, "districts": 4, "max_imbalance": None, "shift_minutes": 150}
    if model == "balanced":
        del asked["shift_minutes"]
    first = solve(instance, **asked)
    astray = strays(instance, first.plan)
    [told] = [each.message for each in first.result.warnings if each.code == "unused_rule"]
    assert told.startswith(f"{astray} customers") and '"depot_by": "dairy"' in told

    scored = solve(instance, first.plan, **asked, depot_by="dairy", method="evaluate").result
    assert sum(each.value for each in scored.violations if each.limit == "depot_by") == astray
    mended = solve(instance, first.plan, **asked, depot_by="dairy")
    assert strays(instance, mended.plan) == 0 and mended.result.feasible
    assert mended.result.comparison.changed_depot_customers == astray


@each_model
def test_auto_opens_a_district_for_each_depot(model):
    limit = {"max_deliveries": 500, "max_imbalance": None, "delivery_minutes": 0.1}
    asked = {"model": model, "districts": "auto", "depot_by": "dairy", **limit}
    assert sorted(solve(farms(LAYOUTS["with blanks"]), **asked).plan.depots) == ["depot", "east"]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"depot_by": "block"}, r"c1, block: There is no depot 'b'.* depot, east"),
        ({"depot_by": "cow"}, "No customer has a value for 'cow'"),
        ({"districts": 1}, "depots need 2 districts"),
        ({"group_by": "pair"}, "Its depot is depot, but it shares a stop or a group with c1"),
        ({"vans": [{"name": "v", "count": 2, "depot": "east"}]}, "Add some at: depot"),
        ({"start": "anywhere"}, "no customer has a depot"),
        ({"method": "grasp_tabu"}, "depot_by: grasp_tabu lacks this"),
    ],
)
def test_refusals(asked, words):
    instance = farms(LAYOUTS["among each other"], block="b")
    with pytest.raises(solver.InputError, match=words):
        solve(instance, **{"districts": 2, "depot_by": "dairy"} | asked)
