"""vroom.json, as pyvroom reads and solves it."""

import json

import pytest
import vroom

from solver.writing import vroom as writing
from tests.support.towns import KM, adding, point, street, town

SCORED = {"method": "evaluate", "current_plan": "van", "max_imbalance": None}


@pytest.fixture
def planned(make_api):
    """Gives a function that downloads the problem of a job that has run."""
    api = make_api()

    def plan(instance, **parameters):
        link = api.submit(instance, **SCORED | parameters)["links"]["vroom"]
        api.work()
        return lambda **query: api.get(link, params=query).json()

    return plan


@pytest.fixture
def routed(tmp_path):
    """Gives each van's customers in turn, and the summary."""

    def solve(problem):
        (tmp_path / "vroom.json").write_text(json.dumps(problem))
        solution = vroom.Input.from_json(tmp_path / "vroom.json").solve(5, nb_threads=1)
        ids = {job["id"]: job["description"] for job in problem["jobs"]}
        names = {own["id"]: own["description"] for own in problem["vehicles"]}
        visits = solution.routes[solution.routes["type"] == "job"].groupby("vehicle_id")["id"]
        return {names[van]: [ids[k] for k in own] for van, own in visits}, solution.summary

    return solve


def test_each_van_keeps_to_its_district_and_the_times_are_the_jobs(planned, routed):
    routes, summary = routed(planned(street(), stop_minutes=2)())
    assert {van: sorted(own) for van, own in routes.items()} == {
        "near": ["c1", "c2", "c3"],  # which far passes, and could serve for no driving
        "far": ["c4", "c5", "c6"],
    }
    assert (summary.duration, summary.service, summary.setup) == (64 * 60, 30 * 60, 12 * 60)


def test_time_windows_reorder_a_day(planned, routed):
    opening = [("9:00", "9:10"), ("08:00", "8:10 am"), (None, None), ("1:00 PM", None)]
    properties = [{"van": "a", "day": "mon", "from": a, "to": b} for a, b in opening]
    properties.append({"van": "a", "day": "tue", "from": "soon"})
    download = planned(town([(x, 0) for x in range(1, 6)], properties))
    problem = download(windows="from,to", hours="07:30,18:00")
    assert (problem["day"], problem["vehicles"][0]["time_window"]) == ("mon", [27000, 64800])
    assert [name for name in routed(problem)[0]["a"] if name != "c3"] == ["c2", "c1", "c4"]
    assert [job["description"] for job in download(day="tue")["jobs"]] == ["c5"]
    assert download(day="tue", windows="from,to")["errors"][0]["id"] == "c5"
    for query in ({"day": "sun"}, {"district": "b"}, {"windows": "from"}, {"hours": "9:00,8:00"}):
        assert download(**query)["errors"][0]["field"] == next(iter(query))


def test_vans_have_their_own_depots_and_capacities(planned, routed):
    properties = [{"van": van, "kg": 0.1} for van in ("near", "near", "near", "far", "far", "far")]
    instance = town([(x, 0) for x in (1, 2, 3, 11, 12, 13)], properties)
    vans = [
        {"name": "big", "depot": "depot", "limits": {"kg": {"max": 0.3}}},
        {
            "name": "small",
            "depot": "east",
            "limits": {"kg": {"max": 0.3}, "deliveries": {"max": 2}},
        },
    ]
    problem = planned(adding(instance, point(14 * KM, 0, "east", role="depot")), vans=vans)()
    routes, summary = routed(problem)
    starts = {own["description"]: own["start"][0] / KM for own in problem["vehicles"]}
    assert starts == pytest.approx({"near": 0, "far": 14})
    assert (len(routes["near"]), len(routes["far"]), summary.unassigned) == (3, 2, 1)


def test_a_van_that_starts_anywhere_drives_only_between_its_stops(planned, routed):
    download = planned(street(), start="anywhere")
    assert routed(download())[1].duration == 8 * 60
    [vehicle] = download(matrix=False, district="far")["vehicles"]
    assert vehicle["start"][0] / KM > 10 and "end" not in vehicle


def test_a_large_day_has_positions_and_no_matrix(planned, monkeypatch):
    monkeypatch.setattr(writing, "MAX_MATRIX_PLACES", 3)
    download = planned(street())
    assert "matrices" not in download() and "location_index" not in download()["jobs"][0]
    assert download(matrix=True)["code"] == "too_large"
    assert len(download(district="far")["matrices"]["car"]["durations"]) == 4


def test_the_matrix_has_the_road_times_that_the_job_kept(make_api, osrm):
    api = make_api(osrm_url=osrm.url)
    links = api.submit(street(), travel="osrm", model="tour")["links"]
    api.work()
    asked = len(osrm.paths)
    seconds = api.get(links["vroom"]).json()["matrices"]["car"]["durations"]
    minutes = api.get(links["self"]).json()["metrics"]["travel_minutes"]
    assert seconds[0][6] + seconds[6][0] == pytest.approx(60 * minutes, abs=1)
    assert len(osrm.paths) == asked


def test_the_rules_of_a_day_are_passed_on(planned, routed):
    rows = [{"van": "a", "kg": 6, "hours": hours} for hours in ("9-10, 15-16", "", "by 08:30")]
    rows[1]["needs"] = "fridge"
    download = planned(
        town([(x, 0) for x in (1, 2, 3)], rows),
        model="cost",
        vans=[{"name": "cold", "skills": ["fridge"], "end": "anywhere"}],
        windows=["hours"],
        needs="needs",
        breaks=[{"minutes": 10, "earliest": "08:00", "latest": "08:50"}],
        limits={"kg": {"max": 12}},
        reload_minutes=5,
        max_overtime_minutes=0,
    )
    problem = download()
    first, second = problem["vehicles"]
    assert problem["jobs"][0]["time_windows"] == [[32400, 36000], [54000, 57600]]
    assert problem["jobs"][1]["skills"] == first["skills"] == [1, problem["skills"]["fridge"]]
    assert (first["time_window"][0], second["time_window"][1]) == (8 * 3600, 16 * 3600)
    assert first["capacity"] == [12] and "end" in first and "end" not in second
    assert len(first.get("breaks", []) + second.get("breaks", [])) == 1
    assert routed(problem)[1].unassigned == 0
