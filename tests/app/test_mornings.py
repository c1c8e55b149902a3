"""Mornings and replays of a named plan."""

import csv
import io
import json

import numpy as np
import pytest

from solver.writing.stored import load_settings
from tests.support.mornings import blocks
from tests.support.schemas import migrate_again
from tests.support.towns import KM, adding, land, point, town, zone, zones

QUICK = {"max_iterations": 3, "time_limit_seconds": 30}
DRIVERS = [{"name": name} for name in ("ann", "bob", "cat", "dan")]
HEADER = ["Auftrag", "Ost", "Nord", "Pakete", "Straße", "zone"]


def table(document, header=HEADER, **changes):
    """As a German spreadsheet saves it, with no depot."""
    rows = [
        [own["id"], *own["geometry"]["coordinates"], 2, "Mühlweg", own["properties"]["zone"]]
        for own in document["features"][1:]
    ]
    lines = [";".join(map(str, changes.get(row[0], row))) for row in [header, *rows]]
    return "\n".join(lines)


def adopted(api, job, name="north"):
    api.work()
    stored = (
        api.post(f"/v1/plans?name={name}", json={"job_id": job["id"]}).raise_for_status().json()
    )
    api.delete(job["links"]["self"]).raise_for_status()
    api.delete(job["links"]["instance"]).raise_for_status()
    return stored


@pytest.fixture
def plan(api):
    """Whose job and instance are gone."""
    options = {
        "columns": "id:Auftrag,longitude:Ost,latitude:Nord,deliveries:Pakete",
        "depot": f"Hof:{4 * KM},{-KM}",
        "encoding": "cp1252",
    }
    file = table(blocks((60,) * 4, seed=99)).encode("cp1252")
    instance = api.post("/v1/instances", params=options, content=file).raise_for_status().json()
    asked = {"model": "cost", "method": "evaluate", "current_plan": "zone", "max_imbalance": 0.01}
    asked |= {"delivery_minutes": 3, "shift_minutes": 150, "vans": DRIVERS}
    asked["current_vans"] = {
        name: {"van": van["name"]} for name, van in zip("abcd", DRIVERS, strict=True)
    }
    body = {"instance_id": instance["id"], "parameters": asked}
    return adopted(api, api.post("/v1/jobs", json=body).raise_for_status().json())


def send(api, orders, query="", route="north/mornings", headers=None, **parameters):
    file = orders if isinstance(orders, str | bytes) else json.dumps(orders)
    fields = {"parameters": json.dumps(QUICK | parameters)}
    return api.post(
        f"/v1/plans/{route}?{query}", files={"file": file}, data=fields, headers=headers
    )


def result_of(api, answer):
    assert answer.status_code == 202, answer.text
    api.work()
    return api.get(answer.json()["links"]["result"]).raise_for_status().json()


def codes(result):
    return {own["code"] for own in result["warnings"]}


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_morning_needs_only_its_orders(api, plan, encoding):
    answer = api.post(plan["links"]["mornings"], content=table(blocks()).encode(encoding))
    assert answer.status_code == 202, answer.text
    job = answer.json()
    assert answer.headers["Location"] == job["links"]["self"] and job["warnings"] == []
    expected = {
        "plan": "north@1",
        "districts": 4,
        "max_moved_share": 0.1,
        "time_limit_seconds": 3,
        "move_cost": 0.5,
        "cross_depots": False,
        "shift_minutes": 150,
        "delivery_minutes": 3,
        "max_imbalance": None,
    }
    assert {name: job["parameters"][name] for name in expected} == expected
    depot, first, *_ = api.get(f"{job['links']['instance']}/features.geojson").json()["features"]
    assert (depot["id"], first["id"]) == ("Hof", "c1")
    assert (first["properties"]["deliveries"], first["properties"]["Straße"]) == (2, "Mühlweg")


def test_a_plan_shows_its_settings_and_a_new_drawing_inherits_them(api, plan):
    shapes = api.get(plan["links"]["districts"]).content
    redrawn = api.post("/v1/plans?name=north", content=shapes).json()
    settings = api.get(redrawn["links"]["settings"]).json()
    assert (redrawn["version"], redrawn["has_settings"]) == (2, True)
    assert (settings["options"], settings["depots"][0]["id"]) == ({"encoding": "cp1252"}, "Hof")
    assert settings["parameters"]["shift_minutes"] == 150


def test_a_sick_driver_and_then_a_late_order(api, plan):
    first = send(api, table(blocks()), absent=["bob"])
    assert [row["van"] for row in result_of(api, first)["districts"]] == ["ann", "cat", "dan"]
    api.post("/v1/plans?name=north", content=api.get(plan["links"]["districts"]).content)
    orders = f"{table(blocks())}\nlate;{7 * KM};{KM};1;Mühlweg;d"
    second = send(api, orders, amends=first.json()["id"])
    api.delete(first.json()["links"]["self"])
    result = result_of(api, second)
    assert (result["changed_districts"], second.json()["parameters"]["plan"]) == (["d"], "north@1")
    third = result_of(api, send(api, orders, amends=second.json()["id"]))
    assert third["changed_districts"] == [] and len(third["districts"]) == 3
    for name in ("vroom.json", "routes.gpx", "assignments.xlsx", "map.svg"):
        assert api.get(f"{second.json()['links']['self']}/{name}").status_code == 200


def test_fewer_vans_need_no_larger_budget_unless_one_is_set(api, plan):
    result = result_of(api, send(api, table(blocks((9, 9, 7, 9))), districts=3))
    assert len(result["comparison"]["closed_districts"]) == 1 and result["feasible"]
    refusal = send(api, table(blocks()), districts=3, max_moved_share=0.1).json()
    assert refusal["errors"][0]["field"] == "max_moved_share"


def test_a_van_with_no_orders_stays_at_home_unless_it_can_stand_in(api, plan):
    orders = table(blocks((20, 20, 20, 0)))
    assert result_of(api, send(api, orders))["comparison"]["closed_districts"] == ["d"]
    standing_in = result_of(api, send(api, orders, absent=["cat"]))
    assert [row["van"] for row in standing_in["districts"]] == ["ann", "bob", "dan"]
    assert len(result_of(api, send(api, table(blocks((1, 0, 0, 0)))))["districts"]) == 1


def test_rows_that_are_left_out_are_named_in_the_result_and_on_the_sheets(api, plan):
    orders = table(blocks(), c7=["c7", "", "", 2, "x", "a"], c9=["c9", 0, 0, "viele", "x", "a"])
    assert send(api, orders).status_code == 422
    answer = send(api, orders, "skip_invalid=true")
    left_out = result_of(api, answer)["left_out"]
    faults = {(own["id"], own["field"]) for own in left_out["rows"]}
    assert faults == {("c7", "address"), ("c9", "address"), ("c9", "deliveries")}
    assert left_out["count"] == 2
    sheets = api.get(answer.json()["links"]["sheets"]).text
    assert "2 rows of the file left out" in sheets and "c7 (row 8), c9 (row 10)" in sheets


def test_a_column_that_todays_file_lacks_is_told(api, plan):
    orders = table(blocks(), header=["Auftrag", "Ost", "Nord", "Kolli", "Straße", "zone"])
    assert "column_missing" in codes(send(api, orders).json())
    assert "column_missing" not in codes(send(api, orders, "columns=deliveries:Kolli").json())


def test_a_plan_keeps_its_streets_its_crs_and_its_rules(api):
    along = [land("street", "LineString", [(x, y) for x in range(9)]) for y in (-1, 0, 1, 2)]
    across = [land("street", "LineString", [(x, y) for y in (-1, 0, 1, 2)]) for x in range(9)]
    streets = api.post("/v1/streets", json=zones(*along, *across)).json()["id"]

    def metres(document, kg="kg"):
        rows = [
            (own["id"], *(111_319.49 * value for value in own["geometry"]["coordinates"]))
            for own in document["features"][1:]
        ]
        return f"id,x,y,{kg}\n" + "".join(f"{name},{x},{y},5\n" for name, x, y in rows)

    options = {"crs": "EPSG:3857", "streets_id": streets, "depot": f"{4 * KM},{-KM}"}
    instance = api.post("/v1/instances", params=options, content=metres(blocks(seed=9))).json()
    asked = {
        "districts": 2,
        "limits": {"kg": {"max": 300}},
        "max_workload_minutes": 400,
        "max_iterations": 2,
    }
    adopted(
        api, api.post("/v1/jobs", json={"instance_id": instance["id"], "parameters": asked}).json()
    )
    api.delete(f"/v1/streets/{streets}")
    answer = send(api, metres(blocks()))
    result = result_of(api, answer)
    assert (result["travel"], answer.json()["parameters"]["shift_minutes"]) == ("streets", 400)
    assert sum(row["measures"]["kg"] for row in result["districts"]) == 400
    assert 'stroke="#aaa"' in api.get(answer.json()["links"]["sheets"]).text

    refusal = send(api, metres(blocks(), "weight")).json()
    assert "To change what the plan has, send in parameters: limits." in refusal["detail"]
    assert send(api, metres(blocks(), "weight"), limits=None).status_code == 202


def test_plans_that_are_stored_already_get_their_settings_where_the_job_exists(api, plan):
    streets = land("street", "LineString", [(x, 0) for x in range(9)])
    river = land("barrier", "LineString", [(4, -1), (4, 1)])
    orders = town([(x, 0) for x in (1, 2, 6, 7)], [{"Deliveries": 2}] * 4)
    job = api.submit(adding(orders, streets, river), model="cost", districts=2, shift_minutes=99)
    api.work()
    api.post("/v1/plans?name=south", json={"job_id": job["id"]}).raise_for_status()
    kept = api.store.plans.settings_data("local", "south")
    migrate_again(api.store, since="0007")
    plans = api.get("/v1/plans").json()["items"]
    assert {own["name"]: own["has_settings"] for own in plans} == {"north": False, "south": True}
    before, after = map(load_settings, (kept, api.store.plans.settings_data("local", "south")))
    assert _facts(before) == _facts(after)
    answer = send(api, "lon,lat\n0.01,0\n0.06,0", route="south/mornings")
    assert (result_of(api, answer)["travel"], answer.json()["parameters"]["shift_minutes"]) == (
        "streets",
        99,
    )


def _facts(settings):
    depots, streets, barriers, _ = settings.habits.surroundings
    arrays = [np.nan_to_num(own).tolist() for own in streets]
    return (
        settings.parameters,
        settings.habits.columns,
        settings.has_own_times,
        depots,
        barriers,
        arrays,
    )


def test_a_plan_of_polygons_says_what_to_send_and_can_keep_it(api):
    api.post("/v1/plans?name=north", json=zones(zone("west", 0, 4), zone("east", 4, 8)))
    orders = table(blocks(), header=["id", "lon", "lat", "deliveries", "street", "zone"])
    assert "Send the option depot" in send(api, orders).json()["detail"]
    assert "no_settings" in codes(send(api, orders, "depot=0,0").json())
    assert send(api, orders).status_code == 422
    send(
        api, orders, "depot=0,0&keep_settings=true", shift_minutes=200, absent=["west"]
    ).raise_for_status()
    later = send(api, orders).json()
    assert (later["parameters"]["shift_minutes"], later["parameters"]["absent"]) == (200, None)
    assert "no_settings" not in codes(later)


def test_a_depot_in_todays_file_stands_with_a_warning(api, plan):
    moved = blocks(depot=(0, 0))
    assert "depot_moved" in codes(send(api, moved).json())
    assert "depot_moved" not in codes(send(api, blocks()).json())


@pytest.mark.parametrize(
    ("query", "parameters", "words"),
    [
        ("", {"model": "balanced"}, "has the cost model"),
        ("", {"plan": "south"}, "has its plan already"),
        ("", {"absent": "bob"}, "absent"),
        ("", {"absent": ["eve"]}, "The vans are: ann, bob, cat, dan."),
        ("", {"amends": "job_00"}, "There is no job"),
        ("", {"time_limit_seconds": 1e9}, "time_limit_seconds"),
        ("sheet=Monday&crs=nowhere", {}, "nowhere"),
    ],
)
def test_bad_requests_are_refused_and_store_nothing(api, plan, query, parameters, words):
    answer = send(api, table(blocks()), query, **parameters)
    assert answer.is_client_error and words in answer.json()["detail"]
    assert api.get("/v1/instances").json()["items"] == []


@pytest.mark.parametrize("field", ["{", "[1]", "absent=bob"])
def test_parameters_that_are_no_json_object_are_refused(api, plan, field):
    answer = api.post(
        plan["links"]["mornings"], files={"file": table(blocks())}, data={"parameters": field}
    )
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (422, "parameters")


@pytest.mark.parametrize("route", ["north/mornings", "north/replays"])
def test_a_repeat_with_its_key_makes_nothing_new(api, plan, route):
    key, orders = {"Idempotency-Key": "monday"}, history(1)
    first, again = (send(api, orders, own, route, key).json() for own in ("", "wait=0.01"))
    assert first["id"] == again["id"]
    assert send(api, orders, "", route, key, seed=1).json()["code"] == "idempotency_key_reused"


def history(days=3):
    sizes = {"mon": (6, 6, 6, 6), "tue": (45, 45, 45, 45), "wed": (20, 20, 20, 20)}
    orders = [
        own | {"properties": {"day": day}}
        for day, size in list(sizes.items())[:days]
        for own in blocks(size)["features"][1:]
    ]
    return zones(*orders)


def test_a_morning_takes_one_day_of_a_file_or_gives_it_a_date(api, plan):
    assert "set day to one of: mon, tue, wed." in send(api, history()).json()["detail"]
    assert result_of(api, send(api, history(), "day=wed"))["metrics"]["customers"] == 80
    dated = send(api, table(blocks()), "day=2026-03-16")
    result_of(api, dated)
    sheets = api.get(dated.json()["links"]["sheets"]).text
    assert "District a · ann · 2026-03-16" in sheets and "Plan north, version 1 · Made 20" in sheets
    assert api.get(dated.json()["links"]["assignments"]).status_code == 200


def test_a_replay_says_how_many_vans_a_usual_day_needs_and_the_worst(api, plan):
    asked = {"districts": "auto", "max_overtime_minutes": 10, "max_moved_share": 0.8, "vans": None}
    orders = adding(history(), point(0, 999, "lost", day="mon"))
    study = send(
        api, orders, "skip_invalid=true", "north/replays", **asked, max_iterations=8
    ).json()
    assert (study["vary"], study["summary"]) == ({"day": ["mon", "tue", "wed"]}, None)
    api.work()
    study = api.get(f"/v1/studies/{study['id']}").json()
    metrics, summary = [row["metrics"] for row in study["rows"]], study["summary"]
    assert [own["customers"] for own in metrics] == [24, 180, 80]
    assert [own["districts"] for own in metrics] == [1, 5, 2]
    assert summary["daily_cost"] == pytest.approx(sum(own["objective"] for own in metrics) / 3)
    assert summary["moved_share"] == pytest.approx(sum(own["moved_share"] for own in metrics) / 3)
    assert (summary["vans"], summary["usual_vans"]) == (pytest.approx(8 / 3), 2)
    assert (summary["most_vans"], summary["busiest_day"], summary["left_out_rows"]) == (5, "tue", 1)
    rows = csv.DictReader(io.StringIO(api.get(f"/v1/studies/{study['id']}/rows.csv").text))
    assert [row["day"] for row in rows] == ["mon", "tue", "wed"]

    api.delete(f"/v1/studies/{study['id']}")
    assert [own["id"] for own in api.get("/v1/instances").json()["items"]] == [study["instance_id"]]


def test_a_day_that_no_van_can_carry_is_named_and_the_others_run(api, plan):
    study = send(api, history(), "", "north/replays", max_deliveries=30, districts="auto").json()
    api.work()
    study = api.get(f"/v1/studies/{study['id']}").json()
    assert (study["summary"]["days"], study["summary"]["unplanned_days"]) == (2, ["tue"])
    assert study["summary"]["held_back_days"] == ["mon", "wed"]
    assert (
        api.get(f"/v1/jobs/{study['rows'][1]['job_id']}").json()["error"]["code"]
        == "impossible_limits"
    )


def test_a_replay_needs_days_and_has_a_limit(api, plan):
    assert "No order has a day" in send(api, table(blocks()), "", "north/replays").json()["detail"]
    long = zones(*(point(KM, KM, day=f"d{k}") for k in range(401)))
    assert send(api, long, "", "north/replays").json()["code"] == "too_large"


def test_orders_that_were_read_for_a_plan_serve_many_mornings(api, plan):
    file = table(blocks(), c2=["c2", "", "", 2, "", ""]).encode("cp1252")
    stored = api.post("/v1/instances?plan=north&skip_invalid=true", content=file).json()
    assert (stored["totals"]["deliveries"], stored["depots"][0]["id"]) == (2 * 79, "Hof")

    def again(query="", **parameters):
        path = f"/v1/plans/north/mornings?instance_id={stored['id']}&{query}"
        return api.post(path, files={"parameters": (None, json.dumps(QUICK | parameters))})

    first = again(absent=["bob"])
    assert first.json()["instance_id"] == stored["id"]
    assert result_of(api, first)["left_out"]["rows"][0]["id"] == "c2"
    dated = again("day=2026-03-16").json()
    assert api.get(dated["links"]["instance"]).json()["day_labels"] == ["2026-03-16"]
    assert "no option for reading" in again("encoding=utf-8").json()["detail"]

    by_hand = again(amends=first.json()["id"], method="evaluate", assign={"c1": "d"})
    assert result_of(api, by_hand)["changed_districts"] == ["a", "d"]
    later = again(amends=by_hand.json()["id"])
    asked = later.json()["parameters"]
    assert (asked["assign"], asked["max_moved_share"], asked["absent"]) == (None, 0.1, ["bob"])
    assert result_of(api, later)["changed_districts"] == []


def test_a_large_morning_with_windows_gets_more_time(make_api):
    api = make_api()
    adopted(api, api.submit(blocks(), model="cost", method="evaluate", current_plan="zone"))
    orders, usual = blocks((750,) * 4, hours=lambda k: "8-18" * (k == 0)), dict.fromkeys(QUICK)
    jobs = [send(api, orders, **usual, windows=own).json() for own in (None, ["hours"])]
    assert [own["parameters"]["time_limit_seconds"] for own in jobs] == [3, 6]
