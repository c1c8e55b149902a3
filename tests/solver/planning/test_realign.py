import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError, read_instance
from solver.generate.city import demo_city
from solver.writing.downloads import DOWNLOADS
from tests.support.towns import adding, assert_valid_map, land, scattered, solve, street, town

ON_TIME = {"model": "on_time", "deadline_minutes": 200, "max_iterations": 12}


@pytest.fixture(scope="module")
def today():
    """A city with its finished plan in the property van."""
    document = demo_city(400)
    for feature, name in zip(
        document["features"][1:],
        solve(document, districts=8, max_iterations=300).plan.assignments,
        strict=True,
    ):
        feature["properties"]["van"] = f"van {name}"
    return document


def changed(document, change):
    depot, *customers = document["features"]
    return document | {
        "features": [
            depot,
            *(
                each | {"properties": each["properties"] | change(k, each)}
                for k, each in enumerate(customers)
            ),
        ]
    }


def busier_north(document):
    north = np.quantile([each["geometry"]["coordinates"][1] for each in document["features"]], 0.7)

    def change(k, feature):
        extra = feature["geometry"]["coordinates"][1] > north and k % 3 == 0
        return {
            "pin": k % 25 == 0,
            "deliveries": feature["properties"].get("deliveries", 0) + int(extra),
        }

    return changed(document, change)


def moved(instance, solution):
    return np.array(
        [
            own.get("van") not in (None, name)
            for own, name in zip(instance.properties, solution.plan.assignments, strict=True)
        ]
    )


@pytest.mark.parametrize("extra", [{}, {"workload": "route", "max_iterations": 25}])
def test_growth_is_absorbed_within_the_budget_and_no_pin_moves(today, extra):
    instance = read_instance(busier_north(today))
    solution = solve(
        instance,
        current_plan="van",
        locked_by="pin",
        max_moved_share=0.15,
        **{"max_iterations": 80} | extra,
    )
    comparison, went = solution.result.comparison, moved(instance, solution)
    assert comparison.before.imbalance > 0.1 and solution.result.feasible
    assert comparison.after == solution.result.metrics
    assert (
        0
        < went.sum()
        == comparison.moved_customers
        == sum(move.customers for move in comparison.moves)
        <= 60
    )
    assert not went[::25].any()
    assert solution.plan.names == [f"van {k}" for k in range(1, 9)]
    assert_valid_map(instance, solution.plan)
    rows = list(
        csv.DictReader(
            io.StringIO(DOWNLOADS["assignments.csv"].write(instance, solution).decode("utf-8-sig"))
        )
    )
    assert [row["moved"] == "true" for row in rows] == went.tolist()
    assert all(row["previous_district"] == row["van"] for row in rows)


def test_one_new_customer_is_placed_and_next_to_nobody_moves(today):
    newcomer = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [-100.3, 25.69]},
        "properties": {},
    }
    result = solve(
        today | {"features": [*today["features"], newcomer]}, current_plan="van", max_iterations=150
    ).result
    assert result.feasible and result.comparison.placed_customers == 1
    assert result.comparison.moved_share <= 0.01


@pytest.mark.parametrize(("districts", "names"), [(10, {"1", "2"}), (7, set())])
def test_the_number_of_districts_may_change(today, districts, names):
    solution = solve(
        today, current_plan="van", districts=districts, max_moved_share=0.6, max_iterations=120
    )
    assert solution.result.feasible
    assert len(set(solution.plan.assignments)) == districts
    assert {name for name in solution.plan.names if not name.startswith("van")} == names


def test_a_stray_piece_is_mended_only_if_the_budget_allows():
    line = town([(x, 0) for x in range(1, 9)], [{"van": name} for name in "aaabbbba"])
    free, frozen = (
        solve(line, current_plan="van", max_imbalance=None, max_moved_share=share)
        for share in (0.125, 0)
    )
    assert free.plan.assignments == list("aaabbbbb") and free.result.feasible
    assert frozen.plan.assignments == list("aaabbbba")
    assert [violation.limit for violation in frozen.result.violations] == ["contiguous"]


def test_a_group_stays_together_in_a_new_design(today):
    def postcode(_, feature):
        return {"postcode": str(np.floor(np.array(feature["geometry"]["coordinates"]) * 150))}

    instance = read_instance(changed(today, postcode))
    solution = solve(instance, districts=6, group_by="postcode", max_iterations=60)
    pairs = {
        (own["postcode"], name)
        for own, name in zip(instance.properties, solution.plan.assignments, strict=True)
    }
    assert len(pairs) == len(dict(pairs)) < 350
    assert solution.result.feasible


def test_on_time_districts_are_realigned_under_the_same_rules(today):
    instance = read_instance(busier_north(today))
    solution = solve(instance, current_plan="van", locked_by="pin", max_moved_share=0.1, **ON_TIME)
    comparison, went = solution.result.comparison, moved(instance, solution)
    assert comparison.after.on_time_share > comparison.before.on_time_share
    assert 0 < went.sum() <= 40 and not went[::25].any()
    assert solution.plan.names == [f"van {k}" for k in range(1, 9)]


@settings(max_examples=60)
@given(
    st.integers(0, 10**6),
    st.integers(1, 6),
    st.sampled_from([0, 0.1, 0.5, 1]),
    st.sampled_from(
        [{}, {"group_by": "group"}, {"contiguous": False}, {"workload": "route"}, ON_TIME]
    ),
)
def test_the_hard_rules_hold_for_any_plan_or_the_job_is_refused(seed, districts, share, extra):
    random = np.random.default_rng(seed)
    vans = [None, "a", "b", "c", "d"]
    properties = [
        {
            "van": vans[k],
            "pin": bool(k and random.random() < 0.08),
            "group": "g" if row % 11 == 0 else None,
        }
        for row, k in enumerate(random.integers(0, 5, 24).tolist())
    ]
    instance = read_instance(scattered(24, seed, properties))
    try:
        solution = solve(
            instance,
            current_plan="van",
            locked_by="pin",
            districts=districts,
            max_moved_share=share,
            **extra | {"max_iterations": 8},
        )
    except InputError as error:
        assert error.code == "impossible_limits"  # noqa: PT017
        return
    went = moved(instance, solution)
    assert went.sum() <= share * sum(own["van"] is not None for own in properties) + 1e-9
    assert not any(own["pin"] for own, gone in zip(properties, went, strict=True) if gone)
    assert len(set(solution.plan.assignments)) == districts
    assert "group_by" not in extra or len(set(solution.plan.assignments[::11])) == 1


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (
            {"locked_by": "pin", "group_by": "road"},
            "pinned to .*, but shares a stop or a group with c",
        ),
        ({"locked_by": "pin", "districts": 1}, "pinned to 2 districts"),
        ({"max_moved_share": 0.1, "districts": 1}, "3 customers must move.* Raise it to 0.5"),
        ({"max_moved_share": 0, "districts": 3}, "no customers for a new district"),
        ({"locked_by": "pinned"}, "properties are: van, pin, road"),
        ({"method": "grasp_tabu"}, "cannot start from a plan"),
        ({"current_plan": None, "districts": 2, "max_moved_share": 0.5}, "needs a plan"),
    ],
)
def test_contradictions_are_named(parameters, words):
    document = changed(
        street(),
        lambda k, _: {"pin": "yes" if k in (2, 3) else "no", "road": "A" if k in (2, 3) else None},
    )
    with pytest.raises(InputError, match=words):
        solve(document, **{"current_plan": "van"} | parameters)


def test_without_contiguity_an_exclave_that_does_no_harm_stays():
    line = town([(x, 0) for x in range(1, 7)], [{"van": name} for name in "aababb"])
    asked = {
        "contiguous": False,
        "balance_weight": 1,
        "max_imbalance": None,
        "delivery_minutes": 50,
    }
    frozen = solve(line, current_plan="van", max_moved_share=0.2, **asked)
    assert frozen.plan.assignments == list("aababb")


@pytest.mark.parametrize(("districts", "warnings"), [(3, set()), (2, {"land_joined"})])
def test_a_new_town_beyond_a_barrier_gets_a_new_district_or_a_crossing(districts, warnings):
    vans = [{"van": name} for name in "aaaabbbb"] + [{}] * 4
    river = land("barrier", "LineString", [(0.85, -1), (0.85, 1)])
    solution = solve(
        adding(town([(x / 10, 0) for x in range(1, 13)], vans), river),
        current_plan="van",
        districts=districts,
    )
    assert solution.result.feasible and len(set(solution.plan.assignments[8:])) == 1
    assert {warning.code for warning in solution.result.warnings} == warnings | {"customers_placed"}


@pytest.mark.parametrize("unpinned", ["f", "0.00", "NULL", "N/A", False, 0])
def test_the_usual_words_for_no_pin(unpinned):
    line = town(
        [(x, 0) for x in range(1, 7)], [{"van": name, "pin": unpinned} for name in "abbbbb"]
    )
    assert solve(line, current_plan="van", locked_by="pin").result.comparison.moved_customers
