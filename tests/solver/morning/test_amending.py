"""Once the sheets are printed, a morning stands."""

import copy
import random
from functools import cache

import pytest

import solver
from solver.writing.stored import dump_plan, load_plan
from tests.support.effort import brief_search
from tests.support.mornings import blocks, morning, sheets_of, standing, vans_of
from tests.support.towns import KM, adding, point

RULES = {
    "plain": {},
    "windows": {"windows": ["hours"], "late_cost": 20},
    "reloads": {"max_deliveries": 9, "reload_minutes": 10},
    "a break": {"breaks": [{"minutes": 20, "earliest": "09:00", "latest": "09:30"}]},
}


def orders():
    return blocks((20, 28, 14, 20), hours=lambda k: ("", "08:00-09:00", "", "09:00-11:00")[k % 4])


def late(name, x, y):
    return point(x * KM, y * KM, name)


@cache
@brief_search(0.05)
def printed_under(rules, **parameters):
    """A morning to amend, which need not be the best."""
    return morning(orders(), **RULES[rules], **parameters)


def amended(document, printed, **parameters):
    return morning(document, amends=load_plan(dump_plan(printed.plan)), **parameters)


def without(sheets, names):
    return {district: [own for own in ids if own not in names] for district, ids in sheets.items()}


@pytest.mark.parametrize("method", ["auto", "evaluate"])
@pytest.mark.parametrize("rules", RULES)
def test_late_and_cancelled_orders_leave_the_others_as_they_were(rules, method):
    asked = RULES[rules] | {"shift_minutes": 150}
    printed = copy.deepcopy(printed_under(rules, shift_minutes=150))
    # A worse order than a search would find, which must stand all the same.
    route = printed.plan.routes[0].customers
    route[[1, 7]] = route[[7, 1]]
    depot, *customers = adding(orders(), late("late", 7, 1))["features"]
    customers = [own for own in customers if own["id"] != "c3"]
    random.Random(0).shuffle(customers)
    how = {"method": method, "max_moved_share": None}
    today = amended(orders() | {"features": [depot, *customers]}, printed, **asked, **how)
    assert without(sheets_of(today), ["late"]) == without(sheets_of(printed), ["c3"])
    assert vans_of(today)["late"] == "d" and today.result.dropped_customers == ["c3"]
    assert set(today.result.changed_districts) == {"a", "d", vans_of(printed)["c3"]}
    before, after = (
        {name for own in each.result.hand_overs for name in own.customers}
        for each in (printed, today)
    )
    assert before - {"c3"} == after


@pytest.mark.parametrize("rules", RULES)
def test_the_same_orders_change_no_sheet(rules):
    assert amended(orders(), printed_under(rules), **RULES[rules]).result.changed_districts == []


def test_a_late_order_goes_to_a_neighbour_when_its_own_van_is_full():
    printed = morning(blocks((20, 20, 15, 20)), max_deliveries=20, move_cost=9)
    today = amended(
        adding(blocks((20, 20, 15, 20)), late("late", 6.3, 1)), printed, max_deliveries=20
    )
    assert today.result.feasible and today.result.changed_districts == ["c"]


def test_more_parcels_for_a_customer_change_its_sheet():
    printed, document = morning(orders()), orders()
    document["features"][1]["properties"] |= {"deliveries": 3, "service_minutes": 5}
    assert amended(document, printed).result.changed_districts == [vans_of(printed)["c1"]]


def test_a_driver_who_falls_sick_after_printing_changes_nobody_elses_order():
    printed = morning(orders())
    today, sick = amended(orders(), printed, absent=["a"]), sheets_of(printed)["a"]
    assert without(sheets_of(today), sick) == {
        k: own for k, own in sheets_of(printed).items() if k != "a"
    }
    assert "a" in today.result.changed_districts and "d" not in today.result.changed_districts


def test_rows_with_no_ids_are_known_by_their_places():
    document = copy.deepcopy(orders())
    for feature in document["features"][1:]:
        del feature["id"]
    printed = morning(document)
    del document["features"][5]
    today = amended(document, printed)
    assert today.result.dropped_customers == ["5"]
    assert today.plan.assignments == printed.plan.assignments[:4] + printed.plan.assignments[5:]


def test_what_is_no_morning_of_these_orders_is_refused():
    with pytest.raises(solver.InputError, match="no morning"):
        morning(orders(), amends=standing())
    strangers = orders() | {"features": [orders()["features"][0], late("x", 1, 1)]}
    with pytest.raises(solver.InputError, match="No customer has an id"):
        amended(strangers, morning(orders()))


BY_HAND = {"method": "evaluate", "max_moved_share": None}


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_a_stop_that_is_moved_by_hand_changes_two_sheets_and_no_other_turn(rules):
    document = orders()
    twin = point(*document["features"][21]["geometry"]["coordinates"], "twin", hours="")
    document = adding(document, twin)
    printed = morning(document, **rules, **BY_HAND)
    route = printed.plan.routes[0].customers
    route[[1, 7]] = route[[7, 1]]
    today = amended(document, printed, assign={"twin": "a"}, **rules, **BY_HAND)
    moved = [document["features"][21]["id"], "twin"]
    assert vans_of(today) == vans_of(printed) | dict.fromkeys(moved, "a")
    assert without(sheets_of(today), moved) == without(sheets_of(printed), moved)
    assert today.result.changed_districts == ["a", "b"]
    [hand_over] = today.result.hand_overs
    assert (hand_over.from_district, sorted(hand_over.customers)) == ("b", moved)


def test_before_it_is_printed_a_morning_that_is_changed_by_hand_is_routed_anew():
    first = morning(orders(), **BY_HAND)
    route = first.plan.routes[0].customers
    route[[1, 7]] = route[[7, 1]]
    kept, anew = (amended(orders(), first, keep_order=own, **BY_HAND) for own in (True, False))
    assert vans_of(anew) == vans_of(first)
    assert anew.result.metrics.objective == pytest.approx(first.result.metrics.objective, abs=0.05)
    assert kept.result.metrics.objective > anew.result.metrics.objective + 0.5


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (BY_HAND | {"assign": {"c1": "d"}, "absent": ["d"]}, "No van is out for 'd'"),
        (BY_HAND | {"assign": {"nobody": "a"}}, "They lack: nobody"),
        ({"assign": {"c1": "b"}}, "assign: This changes a morning by hand"),
        ({"keep_order": False}, "keep_order: This changes a morning by hand"),
    ],
)
def test_a_change_by_hand_that_cannot_be_made_is_refused(asked, words):
    with pytest.raises(solver.InputError, match=words):
        amended(orders(), morning(orders(), **BY_HAND), **asked)


def test_rows_with_no_ids_keep_their_vans_after_one_order_was_given_an_id():
    def numbered(features):
        return orders() | {"features": [{**own, "id": None} for own in features]}

    depot, *customers = orders()["features"]
    printed = morning(adding(numbered([depot, *customers]), late("late", 7, 1)), **BY_HAND)
    today = amended(numbered([depot, *customers[1:]]), printed, **BY_HAND)
    assert today.plan.assignments == printed.plan.assignments[1:-1]
