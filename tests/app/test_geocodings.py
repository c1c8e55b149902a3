import subprocess
import threading

import pytest
from pydantic import ValidationError

from app.settings import Settings
from tests.support.addresses import address_map, house, rows_of
from tests.support.geocoders import Scripted, features
from tests.support.servers import DISTRICTER, Process, Service, environment, eventually
from worker.run_geocoding import run_next_geocoding

LIST = (
    "id,address,lat,lon\na,3 Mill Rd,,\nb,13 Mill Rd,,\nc,Hauptstr. 5,,\nd,4 Mill Rd,0.001,0.002\n"
)
FAR = "address\n" + "".join(f"{k} Far Lane\n{k} FAR LN\n" for k in range(1, 9))


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def far_lane(text):
    """It has only the even numbers."""
    number = int(text.split()[0])
    own = {"street": "Far Lane", "housenumber": str(number)}
    return features() if number % 2 else features(([1 + number / 1000, 1], own))


def work(api):
    while run_next_geocoding(api.store, api.app.state.parts.settings, threading.Event()):
        pass


def geocoded(api, data, query=""):
    made = api.post(f"/v1/geocodings?{query}", content=data)
    assert made.status_code == 202, made.text
    work(api)
    found = api.get(made.headers["Location"]).json()
    return found, api.get(found["links"]["customers"]).content


def test_a_list_is_placed_corrected_planned_and_dispatched(api):
    streets = api.post("/v1/streets", content=address_map()).json()
    assert streets["addresses"] == 13 * 19
    on_map = f"streets_id={streets['id']}"
    found, data = geocoded(api, LIST, on_map)
    assert found["counts"] == {
        "given": 1,
        "house": 1,
        "street": 1,
        "postcode": 0,
        "town": 0,
        "none": 1,
    }
    rows = rows_of(data)
    assert [row["precision"] for row in rows] == ["house", "street", "none", "given"]
    assert "Müllheim" in rows[2]["candidates"] and rows[3]["longitude"] == "0.002"

    again = api.post("/v1/instances?skip_invalid=true", content=data).json()
    assert again["counts"]["street"] == 1 and "rough_positions" in str(again["warnings"])
    kept = api.post("/v1/addresses", content=data).json()
    assert (kept["stored"], kept["skipped_rows"]) == (3, 1)
    api.post(
        "/v1/addresses", content="address,lon,lat\nHAUPTSTRASSE 5,0.003,0\n3 Mill Road,0.001,0\n"
    )
    rows = rows_of(geocoded(api, LIST, on_map)[1])
    assert [(row["precision"], row["longitude"]) for row in rows[::2]] == [
        ("house", "0.001"),
        ("house", "0.003"),
    ]

    instance = api.post(f"/v1/instances?geocode=true&{on_map}", content=LIST).json()
    parameters = {"model": "cost", "districts": 1, "max_iterations": 2}
    job = api.post(
        "/v1/jobs", json={"instance_id": instance["id"], "parameters": parameters}
    ).json()
    api.work()
    api.post("/v1/plans?name=town", json={"job_id": job["id"]}).raise_for_status()
    api.delete(f"/v1/streets/{streets['id']}").raise_for_status()
    morning = api.post("/v1/plans/town/mornings", content="id,address\nnew,9 Fifth Ave\n").json()
    assert api.get(morning["links"]["instance"]).json()["bbox"][:2] == pytest.approx(
        house("fifth", 9), abs=1e-6
    )


def test_each_owner_has_its_own_book_and_geocodings(make_api):
    api = make_api(api_keys="ann:a,bob:b", max_queued_jobs=1, max_customers=4)
    api.headers["Authorization"] = "Bearer a"
    api.post("/v1/addresses", content="address,lon,lat\n3 Mill Road,1,2\n4 Mill Road,1,2.001\n")
    made = api.post("/v1/geocodings", content=LIST, headers={"Idempotency-Key": "k"}).json()
    assert api.post("/v1/geocodings", content=LIST, headers={"Idempotency-Key": "k"}).json() == made
    assert api.post("/v1/geocodings", content=LIST).json()["code"] == "queue_full"
    assert api.get(made["links"]["customers"]).json()["code"] == "no_result"

    api.headers["Authorization"] = "Bearer b"
    assert api.post("/v1/geocodings", content=FAR).json()["code"] == "too_large"
    found, data = geocoded(api, LIST)
    assert found["warnings"][0]["code"] == "no_map" and rows_of(data)[0]["precision"] == "none"
    assert (
        api.get(made["links"]["customers"]).status_code
        == api.delete(made["links"]["self"]).status_code
        == 404
    )
    assert api.delete("/v1/addresses").status_code == 204

    api.headers["Authorization"] = "Bearer a"
    assert rows_of(api.get(made["links"]["customers"]).content)[0]["latitude"] == "2.0"
    assert api.delete("/v1/addresses?address=mill rd 3").status_code == 204
    assert [row["address"] for row in rows_of(api.get("/v1/addresses.csv").content)] == [
        "4 Mill Road"
    ]


def test_the_book_refuses_a_row_with_no_position_and_one_address_at_two_places(make_api):
    data = "address,lon,lat\n3 Mill Road,1,2\n3 MILL RD,1,3\n4 Mill Road,,\n"
    assert [
        own["row"] for own in make_api().post("/v1/addresses", content=data).json()["errors"]
    ] == [3, 4]


def test_what_the_server_found_is_kept_and_the_owner_wins(make_api, database_url, started):
    server = started(Scripted(far_lane))
    api = make_api(database_url, geocoder="photon", geocoder_url=server.url, geocoder_rate=1000)
    assert geocoded(api, FAR)[0]["counts"]["house"] == len(server.asked) == 8
    api.post("/v1/addresses", content="address,lon,lat\n2 Far Lane,5,5\n")
    assert rows_of(geocoded(api, FAR)[1])[2]["longitude"] == "5.0"
    assert server.asked[8:] == [f"{k} Far Lane" for k in (1, 3, 5, 7)]
    assert [row["source"] for row in rows_of(api.get("/v1/addresses.csv").content)] == [
        "owner",
        *["geocoder"] * 3,
    ]
    assert (
        api.post("/v1/instances?geocode=true", content="address\n4 Far Lane\n").json()["bbox"][0]
        == 1.004
    )
    assert len(server.asked) == 12


def test_a_cancel_keeps_what_was_found_and_a_refusing_server_fails_it(make_api, started):
    server = started(Scripted(far_lane))
    api = make_api(geocoder="photon", geocoder_url=server.url, geocoder_rate=5)
    many = "address\n" + "".join(f"{2 * k} Far Lane\n" for k in range(1, 2000))
    made = api.post("/v1/geocodings", content=many).json()
    worker = threading.Thread(target=work, args=[api])
    worker.start()
    eventually(lambda: api.get(made["links"]["self"]).json()["progress"]["fraction"] > 0)
    api.post(made["links"]["cancel"])
    worker.join()
    found = api.get(made["links"]["self"]).json()
    assert (
        found["status"] == "cancelled" and 0 < found["counts"]["house"] == len(server.asked) < 1999
    )

    server.answer = lambda _: 403
    assert geocoded(api, "address\n1 Far Lane\n")[0]["error"]["code"] == "geocoder_failed"


def test_a_celery_worker_goes_on_after_a_crash_without_asking_twice(postgres, redis, started):
    held = threading.Event()

    def answer(text):
        if len(server.asked) == 5:
            held.wait()
        return far_lane(text)

    server = started(Scripted(answer))
    settings = {
        "database_url": postgres.new_database(),
        "broker_url": redis.url,
        "stall_seconds": 2,
    }
    settings |= {"geocoder": "photon", "geocoder_url": server.url, "geocoder_rate": 100}
    client = started(Service(**settings)).client
    worker = started(Process([DISTRICTER, "worker"], env=environment(**settings)))
    path = client.post("/v1/geocodings", content=FAR).headers["Location"]
    eventually(lambda: len(server.asked) == 5)
    worker.kill()
    held.set()
    worker.start()
    assert client.finish(path)["counts"]["house"] == 8
    assert server.asked == [f"{k} Far Lane" for k in (1, 2, 3, 4, 5, 5, 6, 7, 8)]  # 5 was cut off


@pytest.mark.parametrize(
    "settings",
    [
        {"geocoder": "photon"},
        {"geocoder_url": "http://127.0.0.1:1"},
        {"geocoder": "nominatim", "geocoder_url": "https://nominatim.openstreetmap.org"},
    ],
)
def test_there_is_no_default_server(settings):
    with pytest.raises(ValidationError, match="geocoder_url"):
        Settings(**settings)


def test_the_command_uses_the_map_and_then_the_server(tmp_path, started):
    server = started(Scripted(far_lane))
    (tmp_path / "map.osm").write_bytes(address_map())
    (tmp_path / "list.csv").write_text('address\n3 Mill Rd\n"2 Far Lane, flat 7"\n')
    command = [DISTRICTER, "geocode", "list.csv", "--streets", "map.osm", "--out", "out.csv"]
    env = environment(geocoder="photon", geocoder_url=server.url)
    done = subprocess.run(
        command, cwd=tmp_path, env=env, capture_output=True, text=True, check=True
    )
    assert "2 at a house" in done.stderr and server.asked == ["2 Far Lane"]
    assert rows_of((tmp_path / "out.csv").read_bytes())[1]["longitude"] == "1.002"


@pytest.mark.parametrize(("step", "status"), [(0.1, "succeeded"), (0, "failed")])
def test_only_stalls_with_no_progress_between_them_end_a_geocoding(api, step, status):
    """One that takes hours may meet many restarts of the database."""
    path = api.post("/v1/geocodings", content=LIST).headers["Location"]
    for k in range(5):
        turn = api.store.geocodings.claim(stall_seconds=-1)
        api.store.geocodings.beat(turn, step * k)
    api.store.geocodings.hand_back(turn)
    work(api)
    assert api.get(path).json()["status"] == status


def test_a_stored_map_is_not_unpacked_as_a_list_is_submitted(make_api, monkeypatch):
    api = make_api()
    streets = api.post("/v1/streets", content=address_map()).json()
    monkeypatch.delattr("app.api.uploads.load_gazetteer")
    assert geocoded(api, LIST, f"streets_id={streets['id']}")[0]["counts"]["house"] == 1


def test_what_a_server_finds_does_not_grow_a_book_past_its_limit(make_api, started):
    server = started(Scripted(far_lane))
    api = make_api(geocoder="photon", geocoder_url=server.url, geocoder_rate=1000, max_customers=3)
    for numbers in ((2, 4), (6, 8, 10)):
        found, _ = geocoded(api, "address\n" + "".join(f"{k} Far Lane\n" for k in numbers))
        assert found["counts"]["house"] == len(numbers)
    assert len(rows_of(api.get("/v1/addresses.csv").content)) == 3
