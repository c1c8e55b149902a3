"""Each route that came after schema 0006 has a limit, and keeps owners apart."""

from pathlib import Path

import pytest

from app.api import offloading
from tests.app.conftest import Api
from tests.released.records import read
from tests.support.addresses import address_map
from tests.support.mornings import MORNING, blocks

BOB, NOBODY = {"Authorization": "Bearer two"}, {"Authorization": ""}
MOST = 500  # customers, and addresses


def orders(count, days=1):
    return "lon,lat,day\n" + "".join(f"0.0{k + 1000},0.01,d{k % days}\n" for k in range(count))


def addresses(count):
    return "address,lon,lat\n" + "".join(f"{k + 1} Far Lane,0.01,0.01\n" for k in range(count))


# The body of such a request is never sent, so a refusal shows that it was not waited for.
HUGE = {"headers": {"Content-Length": str(2**20 + 1)}}, 413, "limit of 1 MB"
LONG_WAIT = {"params": {"wait": 3601}}, 422, "3600"
ONE, FOUND = [], "its own"  # a route that deals with one stored thing; one that any owner may call

# A route, what a stranger gets from it, and requests past its limits with their refusals.
ROUTES = {
    "POST /v1/plans/{name}/mornings": (
        404,
        [HUGE, LONG_WAIT, ({"content": orders(MOST + 1)}, 422, "over 500 customers")],
    ),
    "POST /v1/plans/{name}/replays": (
        404,
        [
            HUGE,
            ({"content": orders(401, days=401)}, 422, "up to 400 days"),
            ({"content": orders(40, days=4)}, 429, "3 is the most"),
        ],
    ),
    "GET /v1/plans/{name}/settings": (404, ONE),
    "POST /v1/jobs/{job_id}/driver-links": (404, ONE),
    "DELETE /v1/jobs/{job_id}/driver-links": (404, ONE),
    "GET /v1/jobs/{job_id}/visits.csv": (404, ONE),
    "GET /v1/jobs/{job_id}/routes.gpx": (404, ONE),
    "POST /v1/geocodings": (
        FOUND,
        [HUGE, LONG_WAIT, ({"content": addresses(MOST + 1)}, 422, "over 500")],
    ),
    "GET /v1/geocodings": (FOUND, [({"params": {"limit": 501}}, 422, "500")]),
    "GET /v1/geocodings/{geocoding_id}": (404, [LONG_WAIT]),
    "GET /v1/geocodings/{geocoding_id}/customers.csv": (404, ONE),
    "POST /v1/geocodings/{geocoding_id}/cancel": (404, ONE),
    "DELETE /v1/geocodings/{geocoding_id}": (404, ONE),
    "GET /v1/addresses.csv": (FOUND, ONE),
    "POST /v1/addresses": (FOUND, [HUGE, ({"content": addresses(MOST)}, 422, "holds 500")]),
    "DELETE /v1/addresses": (FOUND, ONE),
}


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """Ann's client, with one of everything."""
    limits = {"max_upload_mb": 1, "max_customers": MOST, "max_queued_jobs": 3}
    folder, nothing = tmp_path_factory.mktemp("limits"), {"database_url": None, "broker_url": None}
    api = Api(data_dir=folder, api_keys="ann:one,bob:two,eve:three", **nothing, **limits)
    api.headers["Authorization"] = "Bearer one"
    job = api.submit(blocks(), **MORNING, current_plan="zone", max_moved_share=0)
    api.work()
    api.post("/v1/plans?name=north", json={"job_id": job["id"]}).raise_for_status()
    api.post("/v1/addresses", content="address,lon,lat\n1 Ann's Way,1,1\n").raise_for_status()
    api.ids = {
        "name": "north",
        "job_id": job["id"],
        "instance_id": job["instance_id"],
        "geocoding_id": api.post("/v1/geocodings?name=Ann's", content=addresses(1)).json()["id"],
        "streets_id": api.post("/v1/streets", content=address_map()).json()["id"],
    }
    api.sheet = api.post(f"/v1/jobs/{job['id']}/driver-links").json()["items"][0]["path"]
    yield api
    api.store.database.engine.dispose()


def call(api, route, **request):
    return api.request(*route.format(**api.ids).split(), **request)


def anns_things(api):
    paths = "/v1/jobs", "/v1/studies", "/v1/geocodings", "/v1/addresses.csv", api.sheet
    return [api.get(path).raise_for_status().text for path in paths]


def test_the_table_has_every_new_route(api):
    def routes(document):
        return {f"{verb.upper()} {path}" for path, own in document["paths"].items() for verb in own}

    before = routes(read(Path(__file__).parents[1] / "released/schema-0006", "openapi.json"))
    keyless = {"GET /v1/driver-sheets/{token}"}  # see test_driver_links.py
    assert routes(api.get("/openapi.json").json()) - before == ROUTES.keys() | keyless


@pytest.mark.parametrize("route", ROUTES)
def test_strangers_and_requests_past_a_limit_learn_and_change_nothing(api, route):
    before, (for_strangers, refusals) = anns_things(api), ROUTES[route]
    assert call(api, route, headers=NOBODY).status_code == 401
    answer = call(api, route, headers=BOB, content=addresses(2))
    assert answer.is_success if for_strangers == FOUND else answer.status_code == for_strangers
    assert "Ann's" not in answer.text
    for request, status, words in refusals:
        answer = call(api, route, **request)
        assert (answer.status_code, words in answer.text) == (status, True), answer.text
    assert anns_things(api) == before


@pytest.mark.parametrize(
    ("route", "parameters", "code"),
    [
        ("POST /v1/geocodings?streets_id={streets_id}", None, "streets_not_found"),
        ("POST /v1/plans/own/mornings?streets_id={streets_id}", None, "streets_not_found"),
        ("POST /v1/plans/own/replays?instance_id={instance_id}", "", "instance_not_found"),
        ("POST /v1/plans/own/mornings", '{{"amends": "{job_id}"}}', "job_not_found"),
    ],
)
def test_another_owner_s_id_is_of_no_use_as_an_option(api, route, parameters, code):
    polygons = api.get("/v1/plans/north/districts.geojson").content
    api.post("/v1/plans?name=own", content=polygons, headers=BOB).raise_for_status()
    fields = {"file": addresses(2)} if parameters is None else {"parameters": parameters}
    files = {name: text.format(**api.ids).encode() for name, text in fields.items()}
    assert call(api, route, files=files, headers=BOB).json()["code"] == code


def test_open_geocodings_are_counted_for_each_owner(api):
    eve = {"Authorization": "Bearer three"}
    answers = [api.post("/v1/geocodings", content=addresses(1), headers=eve) for _ in range(4)]
    assert [answer.status_code for answer in answers] == [202, 202, 202, 429]
    assert api.post("/v1/geocodings", content=addresses(1), headers=BOB).status_code == 202


@pytest.mark.parametrize("path", ["/v1/jobs/{job_id}/visits.csv", "/v1/jobs/{job_id}/routes.gpx"])
def test_a_large_plan_of_few_customers_is_written_outside_the_api_process(api, monkeypatch, path):
    async def elsewhere(*_):
        return b"from a helper"

    monkeypatch.setattr(offloading, "_elsewhere", elsewhere)
    monkeypatch.setattr(api.store.instances, "size", lambda *_: (80, 0))
    monkeypatch.setattr(offloading, "_LARGE_STORED_BYTES", 100)
    assert call(api, f"GET {path}").text == "from a helper"
