from concurrent.futures import ThreadPoolExecutor

import pytest
import shapely
from shapely.geometry import shape

from tests.support.towns import KM, point, street, town, zone, zones

WEST_AND_EAST = zones(zone("west", 0, 2.5), zone("east", 2.5, 14))


def post_plan(api, body=WEST_AND_EAST, name="north", **query):
    return api.post("/v1/plans", params={"name": name, **query}, json=body)


def assignments(api, job):
    api.work()
    features = api.get(job["links"]["customers"]).json()["features"]
    return [feature["properties"]["district"] for feature in features]


def test_a_plan_outlives_its_job_and_retention(api):
    job = api.submit(street(), method="evaluate", current_plan="van")
    assert post_plan(api, {"job_id": job["id"]}).json()["code"] == "no_plan"
    api.work()
    drawn = [each["geometry"] for each in api.get(job["links"]["districts"]).json()["features"]]
    answer = post_plan(api, {"job_id": job["id"]}, name="São Paulo #1")
    plan = answer.json()
    assert (answer.status_code, plan["version"], plan["districts"]) == (201, 1, 2)
    api.store.upkeep.delete_older_than(-1)
    assert api.get("/v1/jobs").json()["items"] == []
    assert api.get(answer.headers["Location"]).json() == plan
    kept = api.get(plan["links"]["districts"]).json()["features"]
    assert [each["geometry"] for each in kept] == drawn
    later = api.submit(town([(12, 0), (1, 0)]), method="evaluate", plan="São Paulo #1")
    assert assignments(api, later) == ["far", "near"]


def test_a_job_records_the_version_that_it_was_given(api):
    post_plan(api)
    first = api.submit(street(), method="evaluate", plan="north")
    post_plan(api, zones(zone("west", 0, 11.5), zone("east", 11.5, 14)))
    second = api.submit(street(), method="evaluate", plan="north")
    pinned = api.submit(street(), method="evaluate", plan="north@1")
    assert api.delete("/v1/plans/north").status_code == 204
    found = [
        (job["parameters"]["plan"], assignments(api, job).count("west"))
        for job in (first, second, pinned)
    ]
    assert found == [("north@1", 2), ("north@2", 4), ("north@1", 2)]


def test_a_study_starts_from_a_named_plan(api):
    post_plan(api)
    study = {
        "instance_id": api.post("/v1/instances", json=street()).json()["id"],
        "parameters": {"plan": "north", "method": "evaluate"},
        "vary": {"speed_kmh": [20, 30]},
    }
    assert api.post("/v1/studies", json=study).status_code == 202
    api.work()
    jobs = api.get("/v1/jobs").json()["items"]
    assert {(job["status"], job["parameters"]["plan"]) for job in jobs} == {
        ("succeeded", "north@1")
    }
    assert api.post("/v1/studies", json=study | {"vary": {"plan": ["north"]}}).status_code == 422


def test_versions_are_numbered_once_even_at_once_and_after_a_deletion(api):
    with ThreadPoolExecutor(4) as pool:
        made = pool.map(lambda _: post_plan(api).json()["version"], range(4))
    assert sorted(made) == [1, 2, 3, 4]
    post_plan(api, name="south")
    assert api.delete("/v1/plans/north@4").status_code == 204
    assert api.get("/v1/plans/north").json()["version"] == 3
    assert post_plan(api).json()["version"] == 5
    versions = api.get("/v1/plans/north/versions").json()["items"]
    assert [each["version"] for each in versions] == [5, 3, 2, 1]
    listed = api.get("/v1/plans").json()["items"]
    assert [(each["name"], each["version"]) for each in listed] == [("north", 5), ("south", 1)]
    for name in ("north@4", "north@0", "north@x", "west", "%00"):
        assert api.get(f"/v1/plans/{name}").json()["code"] == "plan_not_found"


def test_a_plan_is_its_owners_alone(make_api):
    api = make_api(api_keys="ann:one,bob:two")
    api.headers["Authorization"] = "Bearer one"
    links = post_plan(api).json()["links"]
    api.headers["Authorization"] = "Bearer two"
    assert api.get("/v1/plans").json()["items"] == []
    assert {api.get(links[name]).status_code for name in ("self", "versions", "districts")} == {404}
    assert api.delete(links["self"]).status_code == 404
    job = {"instance": street(), "parameters": {"plan": "north"}}
    assert api.post("/v1/jobs", json=job).status_code == 404
    assert post_plan(api).json()["version"] == 1


def test_drawn_zones_are_joined_by_name_and_the_smaller_keeps_shared_land(make_api):
    api = make_api()
    drawn = zones(zone("a", 0, 6), zone("b", 1.5, 2.5), zone("a", 6, 14), point(KM, 0, name="pin"))
    plan = post_plan(api, drawn).json()
    assert [each["code"] for each in plan["warnings"]] == ["records_skipped", "districts_overlap"]
    shapes = [shape(f["geometry"]) for f in api.get(plan["links"]["districts"]).json()["features"]]
    assert shapes[0].intersection(shapes[1]).area == 0
    assert all(part.exterior.is_ccw for part in shapely.get_parts(shapes))
    job = api.submit(street(), method="evaluate", plan="north")
    assert assignments(api, job) == ["a", "b", "a", "a", "a", "a"]


@pytest.mark.parametrize(
    ("body", "query", "words"),
    [
        (street(), {}, "no polygon"),
        (zones(zone("a", 0, 1), zone(None, 1, 2)), {}, "row 2, district"),
        (zones(zone("a", 0, 1, column="tour")), {}, "'tour'. Set the option columns"),
        (zones(zone("a", 0, 1e6)), {}, "option crs"),
        (zones(zone("a", 1, 1)), {}, "make no"),
        ({"jobid": "job_1"}, {}, "job_id"),
        (WEST_AND_EAST, {"name": "north@2"}, "name"),
        (WEST_AND_EAST, {"name": ".."}, "name"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cure(make_api, body, query, words):
    answer = post_plan(make_api(), body, **query)
    assert answer.status_code == 422 and words in answer.json()["detail"]


def test_the_option_columns_names_the_districts(make_api):
    drawn = zones(zone(10, 0, 1, column="Tour"), zone(9, 1, 2, column="Tour"))
    plan = post_plan(make_api(), drawn, columns="district:Tour").json()
    assert plan["district_names"] == ["9", "10"]


def test_the_empty_polygon_of_a_district_with_no_land_is_left_out(make_api):
    bare = zone("b", 0, 1) | {"geometry": {"type": "Polygon", "coordinates": []}}
    plan = post_plan(make_api(), zones(zone("a", 0, 1), bare)).json()
    assert (plan["district_names"], plan["warnings"][0]["code"]) == (["a"], "records_skipped")
