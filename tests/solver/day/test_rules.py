"""The rules of a van's day, each on a street where the right answer is plain."""

import csv
import io
import json
import re
from datetime import time

import pytest

import solver
from solver.writing.downloads import DOWNLOADS
from tests.support.towns import KM, adding, point, scattered, solve, town

LUNCH = [{"minutes": 30, "earliest": "11:30", "latest": "13:30"}]


def row_of(*properties, **members):
    """Customers 5 km apart, which takes 10 minutes."""
    return town([(5 * k, 0) for k in range(1, len(properties) + 1)], properties, **members)


def planned(document, **parameters):
    return solve(document, **{"model": "cost", "districts": 1, "max_iterations": 4} | parameters)


def written(name, document, solution, **options):
    return (
        DOWNLOADS[name]
        .write(solver.read_instance(document), solution, **options)
        .decode("utf-8-sig")
    )


def refusal(document, **parameters):
    asked = {"model": "cost", "districts": 1} | parameters
    with pytest.raises(solver.InputError) as raised:
        solver.check(solver.read_instance(document), solver.read_parameters(asked))
    return raised.value.faults[0]


def told(solution, code):
    return [each.message for each in solution.result.warnings if each.code == code]


def test_a_van_goes_first_to_who_closes_first_and_waits_for_who_opens_late():
    document = row_of({"a": "10:00"}, {}, {"b": "8:33 am"})
    solution = planned(document, windows=["a", "b"])
    [route], metrics = solution.plan.routes, solution.result.metrics
    assert route.customers.tolist() == [2, 1, 0]
    assert route.arrival_minutes == pytest.approx([30, 45, 120])
    assert (route.minutes, metrics.waiting_minutes, metrics.distance_km) == pytest.approx(
        (135, 60, 30)
    )
    assert "They wait for 60 minutes." in metrics.summary()
    sheet = written("sheets.html", document, solution, start=time(6))
    assert "Leave depot at 08:00, back at 10:15." in sheet
    assert "<td>09:00</td><td>from 10:00 · wait 1 h 00 min</td><td>c1</td>" in sheet


@pytest.mark.parametrize("side", [1, -1])
def test_a_loop_is_driven_the_way_round_that_waits_less(side):
    document = town([(5, 5 * side), (5, -5 * side)], [{"w": "after 9:00"}, {"service_minutes": 30}])
    [route] = planned(document, windows="w").plan.routes
    assert route.customers.tolist() == [1, 0] and route.waiting_minutes == 0


def test_where_not_all_can_be_in_time_the_fewest_are_late_and_are_named():
    km = [(-10, 0), (10, 0), (11, 0)]
    document = town(km, [{"closes": "08:30"}] * 3)
    solution = planned(document, windows=[None, "closes"])
    [broken] = solution.result.violations
    assert (broken.limit, broken.value) == ("windows", 1)
    assert "late_cost" in broken.message and broken.message.endswith("They are c1.")
    rows = csv.DictReader(io.StringIO(written("assignments.csv", document, solution)))
    assert [float(row["late_minutes"]) for row in rows] == pytest.approx([44, 0, 0], abs=0.02)
    assert "44 min LATE" in written("sheets.html", document, solution)


@pytest.mark.parametrize(("price", "late"), [(1, 1), (100, 0)])
def test_a_detour_is_made_only_if_lateness_costs_more(price, late):
    km = [(10, 0), (-10, 0), (11, 0)]
    document = town(km, [{"w": "08:00-08:25"}, {"w": "08:00-09:08"}, {"w": "09:30-12:00"}])
    result = planned(document, windows="w", late_cost=price).result
    assert result.feasible and result.metrics.late_customers == late
    driving = result.metrics.driving_minutes / 4
    assert result.metrics.objective == pytest.approx(250 + driving + price * late)


@pytest.mark.parametrize("window", ["01:00-02:00", "after 1 am"])
def test_a_night_shift_meets_the_windows_and_the_break_of_the_small_hours(window):
    document = row_of({"w": window}, {"w": "23:00-00:30"})
    rest = [{"minutes": 20, "earliest": "00:10", "latest": "00:40"}]
    solution = planned(document, windows="w", start_time="22:00", breaks=rest)
    [route] = solution.plan.routes
    assert solution.result.feasible and route.arrival_minutes == pytest.approx([60, 180])
    assert route.pauses == [("break", 1, 130, 20)]
    assert "Break, until 00:30 (+1 day)" in written("sheets.html", document, solution)


@pytest.mark.parametrize(("service", "pauses"), [(100, []), (160, [("break", 2)])])
def test_a_van_that_has_finished_takes_no_break(service, pauses):
    document = row_of(*[{"service_minutes": service}] * 2)
    rest = [{"minutes": 30, "earliest": "12:30", "latest": "13:55"}]
    solution = planned(document, breaks=rest)
    [route] = solution.plan.routes
    assert [own[:2] for own in route.pauses] == pauses
    assert route.minutes == pytest.approx(40 + 2 * service + 30 * len(pauses))
    assert ("Break, until" in written("sheets.html", document, solution)) == bool(pauses)


def test_customers_at_one_stop_may_be_on_different_trips():
    document = town([(5, 0)] * 3, [{"kg": 6}] * 3)
    solution = planned(document, limits={"kg": {"max": 12}}, reload_minutes=15, stop_minutes=2)
    [route] = solution.plan.routes
    assert solution.result.feasible and solution.result.metrics.trips == 2
    assert route.minutes == pytest.approx(40 + 15 + 15 + 2 * 2)
    line = json.loads(written("routes.geojson", document, solution))["features"][0]["geometry"]
    assert [x for x, _ in line["coordinates"]].count(0) == 3
    assert "Reload at depot for trip 2" in written("sheets.html", document, solution)
    again = solver.read_instance(written("assignments.csv", document, solution).encode())
    assert not {"trip", "late_minutes", "sequence"} & set(again.property_names)


def test_reloading_saves_vans():
    document = scattered(40, 0, [{"kg": 10}] * 40)
    asked = {"districts": "auto", "limits": {"kg": {"max": 100}}, "max_iterations": 20}
    counts = [
        planned(document, **asked | more).result.metrics.districts
        for more in ({}, {"reload_minutes": 10, "max_trips": 2}, {"reload_minutes": 10})
    ]
    assert counts == [4, 2, 1]


def test_each_van_gets_the_district_that_suits_its_start_its_end_and_its_skills():
    km = [(x, 0) for x in (-10, -11, 10, 11)] + [(0, y) for y in (10, 11, -10, -11)]
    rows = [{}] * 4 + [{"w": "by 07:00"}] * 2 + [{"needs": "Tail  lift"}] * 2
    document = adding(town(km, rows), point(12 * KM, 0, "east", role="depot"))
    own = {"plain": {}, "east": {"end": "east"}, "early": {"start_time": "06:00"}}
    own["lift"] = {"skills": ["tail lift"]}
    vans = [{"name": name, "depot": "depot"} | more for name, more in own.items()]
    for row, district in zip(document["features"][1:9], "aabbccdd", strict=True):
        row["properties"] = row["properties"] | {"today": district}
    asked = {"districts": 4, "vans": vans, "windows": "w", "needs": "needs", "max_iterations": 30}
    for more in ({}, {"method": "evaluate", "current_plan": "today"}):
        solution = planned(document, **asked | more)
        assert solution.result.feasible
        assert [solution.plan.vans[k] for k in solution.plan.labels[2::2]] == list(own)[1:]


def test_a_day_that_ends_anywhere_has_no_drive_back():
    document = row_of({}, {}, {})
    solution = planned(document, end="anywhere", limits={"distance_km": {"max": 16}})
    assert solution.result.feasible and solution.result.metrics.distance_km == pytest.approx(15)
    assert solution.result.districts[0].stem_minutes == pytest.approx(10)
    assert "Leave depot at 08:00, done at 08:45." in written("sheets.html", document, solution)


def test_a_property_with_the_name_of_a_limit_on_driving_stays_a_measure():
    result = planned(row_of(*[{"distance_km": 1}] * 3), limits={"distance_km": {"max": 3}}).result
    assert result.feasible and result.districts[0].measures == {"distance_km": 3}


def test_a_morning_hands_over_the_parcel_that_would_be_late():
    km = [(-10, 0), (-9, 1), (6, 1), (10, 0), (9, -1)]
    rows = [
        {"today": "west", "w": "by 08:25"},
        {"today": "west"},
        {"today": "west", "w": "by 08:20"},
    ]
    document = town(km, rows + [{"today": "east"}] * 2)
    asked = {"districts": 2, "current_plan": "today", "contiguous": False, "max_moved_share": 0.2}
    result = planned(document, windows="w", **asked).result
    assert (result.comparison.before.late_customers, result.metrics.late_customers) == (1, 0)
    assert result.comparison.moved_customers == 1


@pytest.mark.parametrize(
    ("rows", "parameters", "who", "words"),
    [
        ([{}, {"w": "07:00-08:15"}], {"windows": "w"}, "c2", "no van can be there before 08:20"),
        ([{"w": "06:00-07:00"}], {"windows": "w", "shift_minutes": 2000}, "c1", "closes at 07:00"),
        ([{"a": 8, "b": 17}], {"windows": "a,b"}, "c1", "write 17:00"),
        ([{}, {"w": "soon"}], {"windows": "w"}, "c2", "not 'soon'"),
        ([{"w": "18:00-19:00"}], {"windows": "w", "max_overtime_minutes": 0}, "c1", "by 16:00"),
        ([{"w": "9-5"}], {"windows": "hours"}, None, "Their properties are: w"),
        ([{}, {"n": "fridge"}], {"needs": "n"}, "c2", "the skills: fridge"),
        ([{"kg": 9}], {"limits": {"kg": {"max": 8}}, "reload_minutes": 5}, "c1", "a trip takes 8"),
        ([{}, {}], {"limits": {"distance_km": {"max": 15}}}, "c2", "20.0, over the limit of 15"),
        ([{}], {"limits": {"driving_minutes": {"min": 5}}}, None, "only a max"),
        ([{}], {"start_time": "early"}, None, "Give a time such as 08:30"),
        ([{}], {"start_time": "14:00", "breaks": LUNCH}, None, "give the van its own breaks"),
        ([{}], {"breaks": LUNCH * 2}, None, "farther apart"),
        ([{}], {"breaks": [LUNCH[0] | {"latest": "11:00"}]}, None, "Swap them"),
        ([{}], {"breaks": [LUNCH[0] | {"from": 1}]}, None, "minutes, earliest, latest"),
        ([{}], {"end": "north"}, None, "There is no depot 'north'"),
        ([{}], {"start": "anywhere", "max_deliveries": 1, "reload_minutes": 5}, None, "no depot"),
        (
            [{}],
            {"model": "balanced", "vans": [{"name": "a", "end": "anywhere"}]},
            None,
            "model cost",
        ),
        ([{}], {"model": "balanced", "limits": {"distance_km": {"max": 9}}}, None, "cost model"),
    ],
)
def test_what_cannot_work_is_refused_with_its_record_and_a_cure(rows, parameters, who, words):
    fault = refusal(row_of(*rows), **parameters)
    assert fault.id == who and words in fault.message


def test_a_matrix_has_no_distances_and_may_have_a_quicker_way_round():
    document = row_of({}, {"w": "by 08:30"}, travel_minutes=[[0, 5, 90], [5, 0, 5], [5, 5, 0]])
    assert "no distances" in refusal(document, limits={"distance_km": {"max": 9}}).message
    result = planned(document, windows="w").result
    assert result.feasible and result.metrics.distance_km is None


@pytest.mark.parametrize(
    ("row", "parameter"),
    [
        ({"Close": "17:00", "Open": "08:00"}, {"windows": ["Open", "Close"]}),
        ({"hours": "08:00-12:00, 14:00-17:00"}, {"windows": ["hours"]}),
        ({"deadline": "2026-03-02 12:00:00"}, {"windows": [None, "deadline"]}),
        ({"skills": "lift"}, {"needs": "skills"}),
    ],
)
def test_a_column_that_is_not_kept_gets_the_parameter_to_paste(row, parameter):
    document, vans = row_of(*[row] * 4), [{"name": "a", "skills": ["lift"]}]
    [message] = told(planned(document), "unused_rule")
    assert json.loads("{" + re.search(r'set (".*)\.$', message)[1] + "}") == parameter
    assert not told(planned(document, vans=vans, **parameter), "unused_rule")


def test_parameters_and_numbers_that_may_mislead_are_told_of():
    idle = planned(row_of({}), late_cost=5, reload_minutes=10)
    assert len(told(idle, "parameter_not_used")) == 2
    [message] = told(planned(row_of({"a": 800, "b": 1730}), windows=["a", "b"]), "times_as_numbers")
    assert "17:30" in message
