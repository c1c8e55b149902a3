"""What is handed over, and what that saves."""

import numpy as np
import pytest

import solver
from tests.support.effort import brief_search
from tests.support.fleet_jobs import draw_job
from tests.support.mornings import MORNING, blocks, morning, vans_of
from tests.support.towns import solve, town


def test_a_move_must_save_its_price():
    """The van of `far` passes c2, for which the other drives 4 km more: 8 minutes, or 2.00."""
    orders = town([(1, 0), (3, 0), (10, 0)], [{"van": own} for own in ("near", "near", "far")])

    def hand_overs(move_cost):
        asked = MORNING | {"current_plan": "van", "move_cost": move_cost, "max_iterations": 4}
        return solve(orders, **asked).result.hand_overs

    [own] = hand_overs(0.38)
    assert (own.from_district, own.to_district, own.customers) == ("near", "far", ["c2"])
    assert (own.runs, own.reason, own.saving) == (1, "cost", pytest.approx(2, abs=1e-3))
    assert hand_overs(0.42) == []


def test_a_small_overrun_moves_few_and_only_to_a_neighbour():
    today = morning(blocks((20, 20, 20, 26)), shift_minutes=140, max_moved_share=0.5)
    assert today.result.comparison.before.overtime_minutes > 10
    assert today.result.metrics.overtime_minutes < 3
    assert today.result.comparison.moved_customers <= 6
    assert {own.to_district for own in today.result.hand_overs if own.from_district == "d"} == {"c"}


def test_a_van_that_passes_by_takes_nothing_unless_it_is_a_neighbour():
    """All drive out along one road, and only the farthest has time to spare."""
    orders = blocks((26, 22, 22, 5), depot=(-1, 1))
    free, near = (
        morning(orders, shift_minutes=140, move_cost=0.1, max_moved_share=share).result.hand_overs
        for share in (None, 0.5)
    )
    steps = [
        {abs(ord(own.from_district) - ord(own.to_district)) for own in each}
        for each in (free, near)
    ]
    assert max(steps[0]) > 1 and steps[1] == {1}


def test_a_hand_over_that_only_a_limit_needs_says_so():
    today = morning(blocks((20, 20, 15, 26)), max_deliveries=22, move_cost=50)
    assert today.result.feasible
    assert {own.reason for own in today.result.hand_overs} == {"limit"}


@pytest.mark.parametrize("seed", range(3))
def test_a_saving_is_what_the_day_costs_more_without_that_hand_over(seed):
    orders, asked = blocks((8, 14, 6, 13), seed), {"shift_minutes": 80}
    today = morning(orders, **asked, max_moved_share=0.5)
    assert today.result.hand_overs
    for own in today.result.hand_overs:
        vans = vans_of(today) | dict.fromkeys(own.customers, own.from_district)
        for feature in orders["features"][1:]:
            feature["properties"]["zone"] = vans[feature["id"]]
        without = solve(orders, model="cost", method="evaluate", current_plan="zone", **asked)
        dearer = without.result.metrics.objective - today.result.metrics.objective
        assert own.saving == pytest.approx(dearer, abs=0.3)
        assert own.saving > 0.5 * (len(own.customers) + 4)


def _one_day(job):
    document = job.document
    days = [own["properties"].get("day") for own in document["features"]]
    first = next(filter(None, days), None)
    kept = [
        own for own, day in zip(document["features"], days, strict=True) if day in (None, first)
    ]
    return None if "travel_minutes" in document and first else document | {"features": kept}


@pytest.mark.parametrize("seed", range(40))
@brief_search()
def test_drawn_mornings_lose_nobody_and_keep_their_rules(seed):
    while True:
        job, seed, random = draw_job(seed, "cost"), seed + 1000, np.random.default_rng(seed)
        rules = {
            name: own
            for name, own in job.parameters.items()
            if name
            not in ("districts", "current_plan", "max_moved_share", "locked_by", "contiguous")
        }
        try:
            plan = solve(job.document, max_iterations=2, **job.parameters).plan
            count = len(plan.names)
            absent = [str(random.choice(plan.names))] if count > 1 and random.random() < 0.6 else []
            districts = [None, "auto", count, max(count - 2, 1), count + 1][random.integers(5)]
            asked = rules | {"absent": absent, "districts": districts, "max_moved_share": 0.5}
            if orders := _one_day(job):
                today = morning(orders, plan, **asked)
                break
        except solver.InputError as error:
            if error.code != "impossible_limits":
                raise
    new, result = today.plan, today.result
    assert not set(absent) & set(new.names) and len(set(new.assignments)) == len(new.names)
    assert districts in (None, "auto", len(new.names))
    assert not {own.limit for own in result.violations} & {"max_moved_share", "cross_depots"}
    postings, usual = (
        dict(zip(own.names, zip(own.vans, own.depots, strict=True), strict=True))
        for own in (new, plan)
    )
    assert all(usual.get(name, own) == own for name, own in postings.items())
    for van in rules.get("vans", []):
        away = [usual[name][0] for name in absent]
        assert [*new.vans, *away].count(van["name"]) <= van.get("count", 1)
    routed = np.concatenate([route.customers for route in new.routes]).tolist()
    moved = [k for k in routed if new.previous[k] not in (None, new.assignments[k])]
    listed = [name for own in result.hand_overs for name in own.customers]
    assert len(routed) == len(set(routed))
    assert sorted(listed) == sorted(new.orders.ids[k] for k in moved)
