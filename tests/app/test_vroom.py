"""vroom.json, as pyvroom reads and solves it."""

import json

import numpy as np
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
    for query in ({"day": "sun"}, {"district": "b"}, {"windows": "from"}, {"hours": "9,17"}):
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


@pytest.mark.parametrize(
    ("hours", "stops"), [([""] * 3, 2), (["08:00-08:30", "12:00-13:00", "10:00-11:00"], 3)]
)
def test_the_customers_of_one_stop_share_its_minutes_in_a_matrix(planned, routed, hours, stops):
    """Unless their windows make the van come twice."""
    km = np.array([0, 1, 1, 2])
    instance = town(
        [(x, 0) for x in km[1:]],
        [{"van": "a", "hours": own} for own in hours],
        travel_minutes=np.abs(km[:, None] - km).tolist(),
    )
    rules = {"model": "cost", "windows": ["hours"]} if any(hours) else {}
    assert routed(planned(instance, stop_minutes=2, **rules)())[1].setup == stops * 2 * 60


@pytest.mark.parametrize("amount", [0.0004, 1_500_000.5, 3e9, 3e14])
def test_amounts_of_any_size_fill_a_van(planned, routed, amount):
    instance = town([(x, 0) for x in (1, 2, 3, 4)], [{"van": "a", "size": amount}] * 4)
    problem = planned(instance, limits={"size": {"max": 3 * amount}})()
    assert routed(problem)[1].unassigned == 1
    [[delivery], [scale]] = problem["jobs"][0]["delivery"], problem["amounts"]
    assert delivery / scale["scale"] == pytest.approx(amount)


def test_a_limit_on_driving_may_be_beyond_what_vroom_counts(planned, routed):
    download = planned(street(), model="cost", limits={"driving_minutes": {"max": 1e9}})
    assert routed(download())[1].unassigned == 0


@pytest.mark.parametrize("start", ["depot", "anywhere"])
def test_every_district_has_a_van_on_every_day(planned, routed, start):
    """Only Monday is routed, and on Tuesday the far van is idle."""
    days = [("near", "mon"), ("far", "mon"), ("near", "tue"), ("near", "tue")]
    instance = town([(x, 0) for x in (1, 9, 2, 3)], [{"van": a, "day": b} for a, b in days])
    download = planned(instance, start=start, day="mon")
    for matrix in (True, False):
        vehicles = download(day="tue", matrix=matrix)["vehicles"]
        assert sorted(own["description"] for own in vehicles) == ["far", "near"]
    starts = {own["description"]: own["start"][0] / KM for own in vehicles}
    assert starts["near"] == pytest.approx(2 if start == "anywhere" else 0)
    assert len(download(day="tue", district="far")["vehicles"]) == 1
    assert sorted(routed(download(day="tue"))[0]["near"]) == ["c3", "c4"]


def test_times_are_read_as_a_jobs_own_and_in_looser_forms(planned):
    hours = {
        "8h30,noon": (8.5, 12),
        "9:00,5:00": (9, 17),
        "22:00,06:00": (22, 30),
        "26:00,": (26, 48),
        "08:00": (8, 24),
        ",8:30:00 PM": (0, 20.5),
        "2026-03-02T08:00:00,2026-03-02 17:00": (8, 17),
        "2026-03-02 08:00,2026-03-01 17:00": (8, 17),
        "Mon 8:00,until 13:30 pm": (8, 13.5),
        "08:00,50:00": (8, 50),
    }
    download = planned(street())
    for text, expected in hours.items():
        seconds = download(hours=text)["vehicles"][0]["time_window"]
        assert seconds == [3600 * hour for hour in expected], text
    for text in ("soon,17:00", "0800,1700", "2026-03-02 09:00,2026-03-01 08:00"):
        assert download(hours=text)["errors"][0]["field"] == "hours", text
