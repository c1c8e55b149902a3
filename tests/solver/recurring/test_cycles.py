"""The days that customers get, and the cells that say which they may have."""

import io
import json

import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from scipy.spatial import KDTree

import solver
from solver.city.city import City
from solver.writing.selection import selected
from solver.writing.vroom import vroom_json
from tests.support.effort import brief_search
from tests.support.rounds import days_of, download, rounds
from tests.support.towns import scattered, town

WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri"]
COLUMNS = {"frequency": "often", "allowed_days": "suits", "current_days": "today"}


def options(working_days=None, **cells):
    """Of one customer, each as its days joined with +."""
    instance = solver.read_instance(
        town([(1, 0)], [{COLUMNS[name]: own for name, own in cells.items()}])
    )
    asked = solver.CostParameters(
        districts=1, working_days=working_days, **{name: COLUMNS[name] for name in cells}
    )
    cycle = City(instance, asked).cycle
    return {
        "+".join(cycle.days[day] for day in own.days) + "?" * own.is_change
        for own in cycle.options[0]
    }


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"frequency": 2}, "Mon+Thu Mon+Fri Tue+Fri"),
        (
            {"frequency": "3", "working_days": ["Mon-Sat"]},
            "Mon+Wed+Fri Mon+Wed+Sat Mon+Thu+Sat Tue+Thu+Sat",
        ),
        ({"frequency": 2, "working_days": ["a", "b", "c", "d"]}, "a+c b+d"),
        ({"frequency": "daily", "allowed_days": "Tue-Thu"}, "Tue+Wed+Thu"),
        ({"frequency": 2, "allowed_days": "Mon,Tue"}, "Mon+Tue"),
        ({"frequency": "fortnightly", "allowed_days": "Sat, Friday"}, "1-Fri 2-Fri"),
        ({"allowed_days": "MWF"}, "Mon Wed Fri"),
        ({"allowed_days": "Mon+Thu|Tue+Fri|Wed+Sat"}, "Mon+Thu Tue+Fri"),
        ({"allowed_days": "lunes y jueves", "working_days": ["Mo", "Di", "Do"]}, "Mo Do"),
        ({"allowed_days": "Mon|Wed|Fri", "frequency": 2}, "Mon+Fri"),
        ({"frequency": 2, "current_days": "Mon,Tue"}, "Mon+Tue Mon+Thu? Mon+Fri? Tue+Fri?"),
        (
            {"frequency": 0.5, "allowed_days": "Mon,Tue", "current_days": "Mon"},
            "1-Mon 2-Mon 1-Tue? 2-Tue?",
        ),
        ({"current_days": "2-Mon", "allowed_days": "Mon"}, "2-Mon 1-Mon?"),
        ({"frequency": 2, "current_days": "Wed"}, "Mon+Thu Mon+Fri Tue+Fri"),
    ],
)
def test_a_customers_options(cells, expected):
    assert options(**cells) == set(expected.split())


@pytest.mark.parametrize(
    ("cells", "field", "words"),
    [
        ({"often": "sometimes"}, "often", "'sometimes': It is not understood"),
        ({"often": 14}, "often", "write every 14 days"),
        ({"often": 3, "suits": "Mon,Tue"}, "often", "3 visits a week do not fit on 2 days"),
        ({"often": 3, "suits": "Mon+Thu"}, "often", "None of its patterns has 3 days"),
        ({"often": "every 13 weeks"}, "often", "up to 12 weeks"),
        ({"often": "every 5 weeks"}, "frequency", "with the others, who need 4"),
        ({"suits": "Sun"}, "suits", "leaves no working day"),
        ({"suits": "Mnoday"}, "suits", "is not understood"),
        ({"today": "Sat"}, "today", "Nobody works"),
    ],
)
def test_a_cell_that_fits_no_pattern_names_its_customer(cells, field, words):
    usual = {"often": "monthly", "suits": "", "today": ""}
    document = town([(1, 0), (2, 0), (3, 0)], [usual, cells, usual])
    with pytest.raises(solver.InputError) as caught:
        rounds(document, districts=1, **COLUMNS)
    [fault] = caught.value.faults
    assert (fault.id, fault.field) == ("c2", field) and words in fault.message


def test_the_reading_of_a_bare_number_is_told_and_an_unused_column_is_offered():
    document = town([(1, 0), (2, 0)], [{"Visits": 2}, {"Visits": "biweekly"}])
    [offer] = [own for own in solver.read_instance(document).warnings if own.code == "unused_rule"]
    assert offer.message.endswith('set "frequency": "Visits".')
    [told] = rounds(document, districts=1, frequency="Visits").result.warnings
    assert "was read as visits a week" in told.message and "every 2 weeks" in told.message


def villages():
    """Five, all round the depot, with eight customers each."""
    random, angles = np.random.default_rng(0), np.arange(5).repeat(8) * 2 * np.pi / 5
    return town(
        10 * np.column_stack([np.cos(angles), np.sin(angles)]) + random.normal(0, 0.3, (40, 2)),
        [{"often": 1}] * 40,
    )


def test_each_village_gets_a_day_of_its_own():
    solution = rounds(villages(), districts=1, frequency="often")
    days = np.array(solution.plan.rounds.visit_days).reshape(5, 8)
    assert (days == days[:, :1]).all() and sorted(days[:, 0]) == sorted(WEEK)
    assert (solution.result.metrics.days, solution.result.metrics.customers) == (5, 40)


def test_a_vans_days_are_even_unless_only_cost_counts():
    document = scattered(30, 0, [{"often": 1}] * 30)
    even, cheap = (
        rounds(document, districts=1, frequency="often", tidiness=own).result for own in (0.5, 0)
    )
    assert np.ptp(even.cycle.minutes["1"]) < 0.3 * np.mean(even.cycle.minutes["1"])
    assert min(cheap.cycle.minutes["1"]) == 0 and cheap.metrics.objective < even.metrics.objective


@brief_search(0.4)
def test_a_large_town_goes_by_way_of_a_sketch_and_gets_compact_weekdays():
    solution = rounds(
        scattered(600, 4, [{"often": 1}] * 600), districts=2, frequency="often", max_iterations=3
    )
    zone = np.char.add(solution.plan.assignments, solution.plan.rounds.visit_days)
    _, nearest = KDTree(solution.plan.orders.lonlat).query(solution.plan.orders.lonlat, [2, 3, 4])
    assert solution.result.feasible and (zone[nearest] == zone[:, None]).mean() > 0.85


def test_the_fleet_is_sized_for_the_mean_day_and_not_for_all_the_customers():
    document = scattered(100, 1, [{"often": "weekly", "service_minutes": 40}] * 100)
    result = rounds(document, districts="auto", frequency="often", max_overtime_minutes=0).result
    assert result.feasible and result.metrics.districts == 2


def test_the_downloads_have_the_calendar():
    document = scattered(
        24, 2, [{"often": ("2", "0.5", "1")[k % 3], "name": f"N{k}"} for k in range(24)]
    )
    asked = {"districts": 2, "frequency": "often", "start_time": "07:00"}
    solution, instance = rounds(document, **asked), solver.read_instance(document)
    days, rows = days_of(document, solution), download("assignments.csv", document, solution)
    assert {row["id"]: sorted(row["visit_days"].split(",")) for row in rows} == {
        k: sorted(own) for k, own in days.items()
    }

    book = CalamineWorkbook.from_filelike(
        io.BytesIO(download("assignments.xlsx", document, solution))
    )
    header, first, *_ = book.get_sheet_by_name("District 2").to_python()
    route = next(own for own in solution.plan.routes if own.district == "2")
    assert header == ["No.", *solution.result.cycle.days]
    assert first[header.index(route.day)].endswith(
        f" c{route.customers[0] + 1} N{route.customers[0]}"
    )
    assert first[header.index(route.day)].startswith("07:")

    due = {name for name, own in days.items() if "2-Tue" in own}
    part, own = selected(instance, solution, day="2-Tue")
    assert set(part.ids) == due and {route.day for route in own.plan.routes} == {"2-Tue"}
    problem = json.loads(
        vroom_json(instance, solution.plan, solver.CostParameters(**asked), day="2-Tue")
    )
    assert {job["description"] for job in problem["jobs"]} == due
    assert b">several days<" in download("map.svg", document, solution, colour="day")


def test_rows_that_a_column_of_days_has_repeated_are_refused_with_the_cure():
    table = b"id,lon,lat,Day\na,0.01,0,Mon+Thu\nb,0.02,0,Tue\n"
    asked = solver.CostParameters(districts=1, current_days="Day", method="evaluate")
    with pytest.raises(solver.InputError, match="columns=day:-"):
        solver.solve(solver.read_instance(table), asked)
    solution = solver.solve(solver.read_instance(table, columns="day:-"), asked)
    assert solution.plan.rounds.visit_days == ["Mon,Thu", "Tue"]
