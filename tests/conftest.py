import shutil
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

import solver
from app.settings import Settings
from app.store.database import Database
from tests.support.osrm import Osrm
from tests.support.servers import Postgres, Redis

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# These begin first, in this order, so that no process is left alone with one of them at the end.
LONGEST_FILES = (
    "tests/worker/",
    "tests/test_docs.py",
    "tests/released/test_promises.py",
    "tests/web/",
    "tests/app/test_handing_on.py",
    "tests/test_wheels.py",
    "tests/app/test_fuzzing.py",
    "tests/app/test_faults.py",
    "tests/client/",
    "tests/test_",
    "tests/app/",
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    def rank(item):
        starts = [item.nodeid.startswith(path) for path in (*LONGEST_FILES, "")]
        return starts.index(True)

    items.sort(key=rank)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart():
    """Kernels are compiled once here, and not by several test processes at a time."""
    solver.warm_up()


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture
def redis():
    server = Redis()
    yield server
    server.stop()


@pytest.fixture(scope="session")
def migrated(request, tmp_path_factory):
    """Gives the URL of a new database with the schema, copied from one that was migrated once."""
    first_file = tmp_path_factory.mktemp("migrated") / "first.sqlite3"

    @cache
    def migrate(url):
        database = Database(Settings(database_url=url).database)
        database.migrate()
        database.engine.dispose()
        return url

    @cache
    def first_on(postgres):
        return migrate(postgres.new_database())

    def copy(kind, file):
        if kind == "postgres":
            postgres = request.getfixturevalue("postgres")
            return postgres.new_database(like=first_on(postgres))
        migrate(f"sqlite:///{first_file}")
        return f"sqlite:///{shutil.copy(first_file, file)}"

    return copy


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path, migrated):
    """It is blank, unless it is for the `api`."""
    if "api" in request.fixturenames:
        return migrated(request.param, tmp_path / "test.sqlite3")
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/test.sqlite3"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def started():
    """Pass it each process that a test starts, and it is stopped afterwards."""
    processes = []
    yield lambda process: processes.append(process) or process
    for process in reversed(processes):
        process.stop()
        print(process.output)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="a skipped test is a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
    return report


@pytest.fixture
def osrm(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Osrm() as server:
        yield server
        server.shutdown()


@pytest.fixture
def no_full_matrix(monkeypatch):
    """A small town gets the road times of a large city."""
    monkeypatch.setattr("solver.city.road_times.MAX_MATRIX_STOPS", 0)
    monkeypatch.setattr("solver.roads.clusters._NEAR_STOPS", 100)
