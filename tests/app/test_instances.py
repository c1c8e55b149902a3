import gzip
import json

import pytest

from tests.support.towns import KM, street

DATA = json.dumps(street()).encode()


@pytest.mark.parametrize(
    "body",
    [
        {"content": DATA},
        {"content": DATA, "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
        {"content": gzip.compress(DATA)},
        {"files": {"file": ("town.geojson.gz", gzip.compress(DATA))}},
    ],
)
def test_a_file_is_taken_however_it_is_sent(api, body):
    answer = api.post("/v1/instances?name=Street", **body)
    stored = answer.json()
    assert answer.status_code == 201
    assert [
        stored[name]
        for name in ("name", "customers", "stops", "days", "depot", "properties", "warnings")
    ] == ["Street", 6, 6, 1, [0, 0], ["van"], []]
    assert stored["bbox"] == pytest.approx([KM, 0, 13 * KM, 0])
    assert api.get(answer.headers["Location"]).json() == stored
    assert api.get("/v1/instances").json() == {"items": [stored], "next": None}
    assert api.get(f"{answer.headers['Location']}/features.geojson").json() == street()


def test_the_depot_option_replaces_the_files_with_a_warning(make_api):
    stored = make_api().post("/v1/instances?depot=-0.1,0.2", content=DATA).json()
    assert (stored["depot"], stored["warnings"][0]["code"]) == ([-0.1, 0.2], "depot_replaced")


@pytest.mark.parametrize(
    ("query", "body", "status", "code"),
    [
        ("", {"content": b" " * 20_000}, 413, "file_too_large"),
        ("", {"content": gzip.compress(b" " * 20_000)}, 413, "file_too_large"),
        ("", {"files": {"file": b" " * 20_000}}, 413, "file_too_large"),
        ("", {"files": {"upload": DATA}}, 422, "invalid_request"),
        (
            "",
            {"content": b"x", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
            422,
            "invalid_file",
        ),
        ("", {"content": DATA[:-9]}, 422, "invalid_file"),
        ("", {"content": b"a,b\n1,2\n"}, 422, "invalid_file"),
        ("?crs=+init=/etc/passwd", {"content": DATA}, 422, "invalid_instance"),
        (
            "",
            {"files": {"file": DATA, "streets": b'<osm version="0.6"><way id="x"/></osm>'}},
            422,
            "invalid_file",
        ),
        ("?encoding=zip", {"content": DATA}, 422, "invalid_parameters"),
        ("", {"files": {"file": DATA, "streets": b"<osm"}}, 422, "invalid_file"),
        ("?depot=1", {"content": DATA}, 422, "invalid_parameters"),
        ("?name=%00", {"content": DATA}, 422, "invalid_request"),
    ],
)
def test_refusals(make_api, query, body, status, code):
    answer = make_api(max_upload_mb=0.01).post(f"/v1/instances{query}", **body)
    assert (answer.status_code, answer.json()["code"]) == (status, code)


def test_a_table_is_read_with_its_options_and_the_answer_says_how(api):
    table = "Nr;East;North;Parcels\n007;450804,4;5409797,2;3\n008;;;1\n"
    options = {
        "crs": "EPSG:32631",
        "columns": "longitude:East,latitude:North,id:Nr,deliveries:Parcels",
    }
    assert (
        api.post("/v1/instances", params=options, content=table).json()["errors"][0]["id"] == "008"
    )
    stored = api.post(
        "/v1/instances", params=options | {"skip_invalid": True}, content=table
    ).json()
    assert (stored["customers"], stored["columns"]["longitude"]) == (1, "East")
    assert [(fault["id"], fault["row"]) for fault in stored["skipped"]] == [("008", 3)]
    assert stored["depot"] == pytest.approx([2.3296, 48.8392], abs=1e-3)


def test_a_large_body_gets_the_same_answers(make_api, database_url):
    api, padding = make_api(database_url), b" " * 17 * 2**20
    assert api.post("/v1/instances", content=DATA + padding).json()["customers"] == 6
    body = b'{"instance_id": "ins_0", "parameters": {}}' + padding
    assert api.post("/v1/jobs", content=body).json()["code"] == "instance_not_found"


def test_the_answer_and_a_refusal_offer_suggestions(api):
    table = "GPS,parcels\n48.1374 11.5755,4\n48.1521 11.5609,3\n"
    [offered] = api.post("/v1/instances", content=table).json()["suggestions"]
    assert (offered["option"], offered["value"]) == ("columns", "lat_lon:GPS")
    stored = api.post("/v1/instances?columns=lat_lon:GPS", content=table).json()
    assert stored["totals"] == {"deliveries": 2, "pickups": 0, "service_minutes": 0}
    assert [each["value"] for each in stored["suggestions"]] == ["deliveries:parcels"]
    stored = api.post("/v1/instances?accept_suggestions=true", content=table).json()
    assert (stored["totals"]["deliveries"], stored["suggestions"]) == (7, [])


def test_a_table_may_come_with_depots_and_a_boundary_file(api):
    units = "zip;WKT\nA;POLYGON ((9 48,10 48,10 49,9 48))\nB;POLYGON ((9 48,9 49,10 49,9 48))"
    files = {"file": "x,y\n9.6,48.5\n9.4,48.5\n", "units": units}
    stored = api.post("/v1/instances?depot=9.6,48.4;9.4,48.6", files=files).json()
    assert stored["units"] == 2
    assert [depot["position"] for depot in stored["depots"]] == [[9.6, 48.4], [9.4, 48.6]]
    features = api.get(f"/v1/instances/{stored['id']}/features.geojson").json()["features"]
    assert [each["id"] for each in features] == ["depot", "depot 2", "1", "2", "A", "B"]
