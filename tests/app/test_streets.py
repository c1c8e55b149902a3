import bz2

import pytest

from tests.support.maps import grid_map, grid_town
from tests.support.towns import adding, land, town

CUSTOMERS = town([(0.5, 0.2), (1, 0.7), (0.2, 1)])


def store(api, data, query="", **options):
    answer = api.post(f"/v1/streets{query}", content=data, **options)
    assert answer.status_code == 201, answer.text
    return answer.json()


def tour_minutes(api, instance):
    parameters = {"model": "tour", "max_iterations": 3}
    job = api.post("/v1/jobs", json={"instance_id": instance["id"], "parameters": parameters})
    api.work()
    return api.get(job.headers["Location"]).json()["metrics"]["objective"]


def test_a_stored_network_gives_the_times_of_one_sent_along_and_may_then_go(api):
    streets = store(api, bz2.compress(grid_map(3)), "?name=city")
    assert (streets["name"], streets["segments"]) == ("city", 12)
    assert streets["km"] == pytest.approx(6, abs=0.01)
    assert api.get("/v1/streets").json()["items"] == [streets]
    assert api.get(f"/v1/streets/{streets['id']}").json() == streets

    named = api.post(f"/v1/instances?streets_id={streets['id']}", json=CUSTOMERS).json()
    features = api.get(f"/v1/instances/{named['id']}/features.geojson").content
    assert api.delete(f"/v1/streets/{streets['id']}").status_code == 204
    assert api.get(f"/v1/streets/{streets['id']}").json()["code"] == "streets_not_found"
    straight = api.post("/v1/instances", json=CUSTOMERS)
    sent = api.post(
        "/v1/instances", files={"file": straight.request.content, "streets": grid_map(3)}
    )
    again = api.post("/v1/instances", content=features)
    minutes = [tour_minutes(api, each) for each in (named, sent.json(), again.json())]
    assert minutes == pytest.approx([minutes[0]] * 3)
    assert minutes[0] > 1.5 * tour_minutes(api, straight.json())


def test_lines_need_no_role_and_an_instance_takes_only_those_around_it(make_api):
    api = make_api()
    lines = [each for each in grid_town(0)["features"] if each["geometry"]["type"] != "Point"]
    lines.append(land("", "LineString", [(3, 3), (4, 4), (50, 50), (90, 90)]))
    streets = api.post("/v1/streets", json={"features": lines}).json()
    instance = api.post(f"/v1/instances?streets_id={streets['id']}", json=CUSTOMERS).json()
    kept = api.store.instances.load("local", instance["id"]).streets
    assert len(kept.ends) == streets["segments"] - 1


def test_a_repeat_makes_no_second_network_and_others_cannot_use_it(make_api):
    api = make_api(api_keys="ann:" + "a" * 32 + ",bob:" + "b" * 32)
    ann, bob = ({"Authorization": f"Bearer {letter * 32}"} for letter in "ab")
    once = ann | {"Idempotency-Key": "k"}
    streets = store(api, grid_map(3), headers=once)
    assert store(api, grid_map(3), headers=once) == streets
    other = api.post("/v1/streets", content=grid_map(4), headers=once)
    assert other.json()["code"] == "idempotency_key_reused"
    taken = api.post(f"/v1/instances?streets_id={streets['id']}", json=CUSTOMERS, headers=bob)
    assert (taken.status_code, taken.json()["code"]) == (404, "streets_not_found")
    assert api.delete(f"/v1/streets/{streets['id']}", headers=bob).status_code == 404
    assert api.get("/v1/streets", headers=bob).json()["items"] == []


def test_refusals_name_the_cause(make_api):
    api = make_api()
    named = f"/v1/instances?streets_id={store(api, grid_map(3))['id']}"
    own_streets = adding(CUSTOMERS, land("street", "LineString", [(0, 0), (1, 1)]))
    for path, request, words in [
        ("/v1/streets", {"content": b"x,y\n1,2"}, "Send .pbf or .osm"),
        ("/v1/streets", {"json": {"osm3s": {}, "elements": []}}, "out:xml"),
        ("/v1/streets", {"json": own_streets}, "LineString"),
        ("/v1/streets", {"json": [land("", "LineString", [(0, 0), (5e5, 5e5)])]}, "crs"),
        (named, {"json": town([(1, 1)], origin=(20, 20))}, "no streets near"),
        (named, {"json": own_streets}, "not both"),
        (named, {"files": {"file": b"x,y\n0,0", "streets": grid_map(3)}}, "not both"),
    ]:
        answer = api.post(path, **request)
        assert answer.status_code == 422 and words in answer.json()["detail"], answer.text


@pytest.mark.usefixtures("no_full_matrix")
def test_large_times_are_kept_in_parts_for_later_jobs(api, monkeypatch):
    monkeypatch.setattr("app.store.instances._PART_BYTES", 10_000)
    instance = api.post("/v1/instances", json=grid_town(0, customers=200)).json()
    first = tour_minutes(api, instance)
    monkeypatch.delattr("solver.city.road_times._find")
    assert tour_minutes(api, instance) == first


@pytest.mark.usefixtures("no_full_matrix")
@pytest.mark.parametrize("travel", ["auto", "osrm"])
def test_a_router_gets_its_matrix_from_large_times(make_api, osrm, travel):
    api = make_api(osrm_url=osrm.url)
    job = api.submit(grid_town(0), model="tour", travel=travel)
    api.work()
    problem = api.get(f"/v1/jobs/{job['id']}/vroom.json").json()
    assert len(problem["matrices"]["car"]["durations"]) == 31
