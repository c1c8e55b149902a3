"""Previews, copies, and depots with ids: what a client needs to let people mend their input."""

import pytest

from tests.support.towns import street

TABLE = """ref,lng,lat,Parcels,kind
hub,2.35,48.85,,warehouse
007,2.36,48.86,2,shop
008,48.87,2.37,1,shop
009,oops,48.88,3,shop
010,2.38,48.88,1,shop
011,2.39,48.87,1,shop
"""


@pytest.fixture
def api(make_api):
    return make_api()


def preview(api, text, **query):
    return api.post("/v1/previews", content=text, params=query).raise_for_status().json()


def test_a_preview_has_the_rows_as_written_and_the_places_of_the_refused(api):
    faults = api.post("/v1/instances", content=TABLE).json()["errors"]
    shown = preview(api, TABLE, first=2, row=[fault["row"] for fault in faults])
    assert (shown["names"], shown["records"]) == (["ref", "lng", "lat", "Parcels", "kind"], 6)
    assert shown["rows"][1]["cells"] == ["007", "2.36", "48.86", "2", "shop"]
    assert [row["position"] for row in shown["rows"][2:]] == [[48.87, 2.37], None]
    assert api.get("/v1/instances").json()["items"] == []


def test_a_preview_reads_the_columns_as_an_upload_does(api):
    query = {"accept_suggestions": True, "skip_invalid": True}
    shown = preview(api, TABLE, **query)
    stored = api.post("/v1/instances", content=TABLE, params=query).json()
    assert shown["columns"] == stored["columns"]
    accepted = {(each["option"], each["value"]) for each in shown["accepted"]}
    assert {("columns", "deliveries:Parcels"), ("depot_rows", "ref:hub")} <= accepted


def test_a_table_with_no_known_position_is_still_shown(api):
    shown = preview(api, "a,b\n1,y\n2,z\n")
    assert (shown["columns"], shown["rows"][0]["cells"]) == ({}, ["1", "y"])
    assert api.post("/v1/previews", content=b"").status_code == 422


@pytest.mark.parametrize(
    ("depot", "ids"),
    [
        ("north:2.3,48.9;2.4,48.8", ["north", "hub"]),
        ("2.3,48.9;hub:2.4,48.8", ["depot", "hub"]),
        ("2.3,48.9;depot:2.4,48.8;a:b:2.5,48.8", ["hub", "depot", "a:b"]),
    ],
)
def test_depots_can_be_given_their_ids(api, depot, ids):
    text = "id,lon,lat,role\nhub,2.35,48.85,depot\na,2.36,48.86,\n"
    stored = api.post("/v1/instances", content=text, params={"depot": depot}).json()
    assert [each["id"] for each in stored["depots"]] == ids
    assert stored["depots"][1]["position"] == [2.4, 48.8]
    twice = api.post("/v1/instances", content=text, params={"depot": "a:2.3,48.9;a:2.4,48.8"})
    assert "Two depots have one id" in twice.json()["detail"]


def test_a_copy_carries_an_edited_plan_and_leaves_the_original(api):
    original = api.post("/v1/instances?name=Street", json=street()).headers["Location"]
    plan = ["a", "a", "b", "b", "b", "a"]
    copy = api.post(f"{original}/copies", json={"properties": {"edited": plan}}).json()
    asked = {"method": "evaluate", "current_plan": "edited"}
    job = api.post("/v1/jobs", json={"instance_id": copy["id"], "parameters": asked}).json()
    api.work()
    customers = api.get(job["links"]["customers"]).json()["features"]
    assert [each["properties"]["district"] for each in customers] == plan
    assert (copy["name"], copy["properties"]) == ("Street", ["van", "edited"])
    assert api.get(original).json()["properties"] == ["van"]


@pytest.mark.parametrize(
    ("properties", "cure"),
    [({"edited": ["a"]}, "one for each of 6"), ({"Deliveries": [1] * 6}, "Change it there")],
)
def test_a_copy_refuses_what_it_could_not_honour(api, properties, cure):
    original = api.post("/v1/instances", json=street()).headers["Location"]
    refusal = api.post(f"{original}/copies", json={"properties": properties})
    assert (refusal.status_code, cure in refusal.json()["detail"]) == (422, True)


def test_a_blank_columns_option_is_none(make_api):
    answer = make_api().post("/v1/previews?columns=", content="lon,lat\n1,2\n")
    assert answer.json()["rows"][0]["position"] == [1, 2]


def test_a_copy_takes_a_body_as_large_as_an_upload(make_api):
    api = make_api(max_upload_mb=2)
    made = api.post("/v1/instances?depot=1,2", content="lon,lat\n" + "1,2.1\n" * 1500)
    path = f"{made.headers['Location']}/copies"
    assert api.post(path, json={"properties": {"note": ["x" * 1000] * 1500}}).status_code == 201
    notes = {name: ["x" * 1000] * 1500 for name in "ab"}
    assert "limit of 2 MB" in api.post(path, json={"properties": notes}).json()["detail"]


def test_a_preview_names_the_columns_that_an_address_is_read_from(api):
    shown = preview(
        api, "Ship to,ZIP\n1 Mill Road,46032\n", columns="address:Ship to", geocode=True
    )
    assert shown["columns"] == {"address": "Ship to", "postcode": "ZIP"}
