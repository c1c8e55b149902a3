"""Against OSRM itself. A stand-in fails on demand, and counts requests."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from urllib.parse import urlsplit

import numpy as np
import orjson
import pytest

import solver
from solver import InputError, TourParameters, read_instance
from solver.city.road_times import road_times
from solver.roads import osrm as osrm_client
from solver.roads.osrm import OsrmServer
from solver.writing.stored_times import dump_times, load_times
from tests.support.maps import grid_map
from tests.support.osrm import seconds
from tests.support.real_osrm import RealOsrm
from tests.support.servers import accepts, eventually
from tests.support.towns import scattered, town

ASKED = TourParameters(travel="osrm")
TABLE_SIZE = 600  # above the 500 of OSRM's other limits, so that this one sizes its longest URL
MODELS = [
    {"districts": 3},
    {"districts": 3, "workload": "route", "max_iterations": 3},
    {"model": "tour", "max_iterations": 2},
    {"model": "on_time", "districts": 3, "deadline_minutes": 50, "max_iterations": 3},
]


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    folder = tmp_path_factory.mktemp("osrm")
    (folder / "town.osm").write_bytes(grid_map(7))
    server = RealOsrm(folder / "town.osm", folder, TABLE_SIZE)
    yield server
    server.stop()


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def customers(count):
    return read_instance(town(np.random.default_rng(0).uniform(0, 3, (count, 2))))


def plain_table(server, lonlat):
    """One request of the simplest kind."""
    places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in lonlat.tolist())
    answer = server.client.get(f"/table/v1/driving/{places}")
    return np.array(orjson.loads(answer.content)["durations"]) / 60


@pytest.mark.parametrize("size", [7, 100, TABLE_SIZE])
def test_tiles_of_any_size_make_the_table_of_one_request(real, size):
    instance = customers(30 if size < 100 else 130)
    found = road_times(instance, ASKED, OsrmServer(real.url, size))
    assert found == pytest.approx(plain_table(real, instance.places), abs=1e-4)
    assert np.abs(found - found.T).max() > 1


def test_the_largest_request_fits_the_servers_url(real):
    places = np.random.default_rng(0).uniform(-0.0004, -0.0001, (2 * TABLE_SIZE, 2))
    osrm = osrm_client.Osrm(OsrmServer(real.url, TABLE_SIZE), places, [""] * len(places))
    assert osrm.table(np.arange(2), np.arange(2, len(places))).max() < 1


def test_a_table_size_above_the_servers_names_the_setting(real):
    with pytest.raises(InputError, match="DISTRICTER_OSRM_TABLE_SIZE is above"):
        road_times(customers(620), ASKED, OsrmServer(real.url, 1000))


def test_customers_far_from_its_roads_are_named(real):
    instance = read_instance(town([(1, 1), (5, 1), (1, 4)]))
    with pytest.raises(InputError, match="from the nearest road that OSRM has") as caught:
        road_times(instance, ASKED, OsrmServer(real.url))
    assert {fault.id for fault in caught.value.faults} == {"c2", "c3"}


def assert_routes_take(expected, instance, solution):
    for route in solution.plan.routes:
        places = solution.plan.places(route, instance)
        driven = expected[places[:-1], places[1:]].sum()
        assert route.travel_minutes == pytest.approx(driven, abs=1e-3)


@pytest.mark.parametrize("parameters", MODELS)
def test_every_model_takes_its_times(real, parameters):
    instance = customers(30)
    asked = solver.read_parameters({"travel": "osrm", "max_iterations": 5} | parameters)
    solution = solver.solve(instance, asked, osrm_url=real.url)
    assert_routes_take(plain_table(real, instance.places), instance, solution)


def large_city(server):
    """Its times are found, and its routes will need more."""
    instance = customers(300)
    asked = solver.read_parameters({"travel": "osrm", "districts": 3, "max_iterations": 2})
    road_times(instance, asked, OsrmServer(server.url))
    return instance, asked


@pytest.mark.usefixtures("no_full_matrix")
def test_a_later_job_with_no_full_matrix_asks_for_the_exact_legs(real):
    instance, asked = large_city(real)
    instance.road_times["osrm"] = load_times(dump_times(instance.road_times["osrm"]))
    with pytest.raises(InputError, match="DISTRICTER_OSRM_URL"):
        solver.solve(instance, asked)
    solution = solver.solve(instance, asked, osrm_url=real.url)
    assert_routes_take(plain_table(real, instance.places), instance, solution)


@pytest.fixture
def refusals(monkeypatch):
    """Gathers the pauses between tries, and makes them short."""
    pauses = []
    clock = SimpleNamespace(
        monotonic=time.monotonic, sleep=lambda seconds: pauses.append(seconds) or time.sleep(0.005)
    )
    monkeypatch.setattr(osrm_client, "time", clock)
    return pauses


@pytest.fixture
def stopped(real):
    real.kill()
    yield real
    if real.popen.poll() is not None:
        real.start()
    real.wait_for(lambda: accepts(urlsplit(real.url).port))


def test_a_restart_loses_no_table(stopped, refusals):
    instance = customers(30)
    with ThreadPoolExecutor() as pool:
        finding = pool.submit(road_times, instance, ASKED, OsrmServer(stopped.url))
        eventually(lambda: finding.done() or sum(refusals) > 10)
        stopped.start()
    assert finding.result() == pytest.approx(plain_table(stopped, instance.places), abs=1e-4)


@pytest.mark.usefixtures("no_full_matrix")
def test_a_search_outlasts_a_restart_but_not_its_time_limit(real, refusals, request):
    instance, asked = large_city(real)
    request.getfixturevalue("stopped")
    with pytest.raises(InputError, match="cannot be reached"):
        solver.solve(instance, asked.model_copy(update={"time_limit_seconds": 0.2}))
    assert sum(refusals) < 30
    refusals.clear()
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(solver.solve, instance, asked)
        eventually(lambda: solving.done() or sum(refusals) > 10)
        real.start()
    assert_routes_take(plain_table(real, instance.places), instance, solving.result())


def test_a_cancel_ends_the_wait_for_a_restart(stopped, refusals):
    def has_waited():
        return sum(refusals) > 10

    def report(_):
        if has_waited():
            raise KeyboardInterrupt

    with pytest.raises(InputError, match="cannot be reached"):
        solver.solve(customers(5), ASKED, osrm_url=stopped.url, should_stop=has_waited)
    assert 10 < sum(refusals) < 15
    refusals.clear()
    threads = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        road_times(customers(5), ASKED, OsrmServer(stopped.url), report)
    eventually(lambda: set(threading.enumerate()) <= threads)


@pytest.mark.usefixtures("refusals")
def test_it_is_asked_again_after_a_failure(osrm):
    instance, osrm.failures = read_instance(scattered(150, 0)), 2
    found = road_times(instance, ASKED, OsrmServer(osrm.url))
    expected = [[seconds(a, b) / 60 for b in instance.places] for a in instance.places]
    assert found == pytest.approx(np.array(expected), abs=1e-3)


def test_errors_name_the_customer_and_not_the_server(osrm, monkeypatch):
    instance, server = read_instance(town([(1, 0), (1, 41), (2, 0)])), OsrmServer(osrm.url)
    with pytest.raises(InputError, match="DISTRICTER_OSRM_URL"):
        road_times(instance, ASKED)
    with pytest.raises(InputError, match=r"^c2, geometry: OSRM finds no drive") as caught:
        road_times(instance, ASKED, server)
    assert len(caught.value.faults) == 1
    monkeypatch.setattr(osrm_client, "_PAUSES_SECONDS", (0, 0))
    monkeypatch.setattr(osrm_client, "_RESTART_SECONDS", 0)
    osrm.paths, osrm.failures = [], 99
    with pytest.raises(InputError, match="it answered 503") as caught:
        road_times(instance, ASKED, server)
    assert len(osrm.paths) == 3 and osrm.url not in caught.value.detail
