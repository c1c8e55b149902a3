"""The whole project and the library alone, built and installed outside the checkout."""

import gzip
import json
import re
from importlib.metadata import packages_distributions, version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from solver import __version__
from solver.generate.city import demo_city
from tests.support.faults import children
from tests.support.servers import Process, Service, environment
from tests.support.towns import street
from tests.support.wheels import Installation, dependencies

ROOT = Path(__file__).parents[1]
COMMON_NAMES = ("app", "migrations", "worker")
TOUR = {"model": "tour", "max_iterations": 1}  # which has the fewest kernels to load


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The user has packages of our names: installed, in the working folder, and in `own`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        installed = Installation(ROOT, tmp_path_factory.mktemp("whole"))
        for folder in (installed.packages, installed.folder, installed.folder / "own"):
            for name in COMMON_NAMES:
                (folder / name).mkdir(parents=True, exist_ok=True)
                (folder / name / "__init__.py").write_text("raise SystemExit('not ours')")
        patch.setenv("PYTHONPATH", str(installed.folder / "own"))
        installed.program = installed.python.with_name("districter")
        yield installed


def test_the_wheel_takes_no_name_of_the_users(whole):
    assert whole.own_names == {"districter", "solver", f"districter-{__version__}.dist-info"}
    script = "import districter, solver, importlib.util as u\n"
    script += "print(solver.__file__, u.find_spec('app').origin)"
    assert whole.run(whole.python, "-I", "-c", script).split() == [
        str(whole.packages / name / "__init__.py") for name in ("solver", "app")
    ]


def test_the_command_solves_beside_the_users_packages(whole):
    assert whole.run(whole.python, "-m", "districter", "--version") == f"districter {__version__}\n"
    (whole.folder / "town.json").write_text(json.dumps(street()))
    job = ["-p", "model=tour", "-p", "max_iterations=1"]
    assert "Wrote" in whole.run(whole.program, "solve", "town.json", "--out", "plan", *job)


def test_the_service_and_its_processes_run_beside_the_users_packages(whole, started, tmp_path):
    service = started(Service(program=whole.program, cwd=whole.folder, data_dir=tmp_path))
    client = service.client
    assert client.get("/").status_code == client.get("/web/js/main.js").status_code == 200
    job = client.submit(street(), **TOUR)
    service.wait_for(lambda: "A worker ended" in service.output or "Left job_" in service.output)
    assert client.get(job).json()["status"] == "succeeded"

    in_the_sandbox = client.get(f"{job}/assignments.xlsx").content
    assert client.post("/v1/instances?depot=0,0", content=in_the_sandbox).json()["customers"] == 6
    in_a_helper = gzip.compress(json.dumps(demo_city(9)).encode() + b" " * 2**22, 0)
    assert client.post("/v1/instances", content=in_a_helper).json()["customers"] == 9
    assert len(children(service.popen.pid)) > 1


def test_a_celery_worker_runs_beside_the_users_packages(whole, started, redis, tmp_path):
    settings = {"data_dir": tmp_path, "broker_url": redis.url}
    client = started(Service(program=whole.program, cwd=whole.folder, **settings)).client
    command = [whole.program, "worker"]
    worker = started(Process(command, cwd=whole.folder, env=environment(**settings)))
    job = client.submit(street(), **TOUR)
    worker.wait_for(lambda: "A worker ended" in worker.output or "Left job_" in worker.output)
    assert client.get(job).json()["status"] == "succeeded"


def test_the_library_works_with_only_its_own_dependencies(tmp_path):
    library = Installation(ROOT / "solver", tmp_path)
    assert library.own_names == {"solver", f"districter_solver-{__version__}.dist-info"}
    assert (library.packages / "solver/py.typed").exists()
    assert not {"celery", "fastapi", "sqlalchemy"} & {p.name for p in library.packages.iterdir()}
    script = f"""
import solver
asked = solver.read_parameters({TOUR})
result = solver.solve(solver.read_instance({street()}), asked).result
print(solver.__file__, result.version, result.feasible)
"""
    found = library.run(library.python, "-I", "-c", script).split()
    assert found == [str(library.packages / "solver/__init__.py"), __version__, "True"]


def test_the_library_depends_on_what_it_imports_at_the_projects_versions():
    source = "\n".join(path.read_text() for path in (ROOT / "solver").rglob("*.py"))
    providers = packages_distributions()
    imported = {
        canonicalize_name(name)
        for module in re.findall(r"^ *(?:from|import) (\w+)", source, re.MULTILINE)
        for name in providers.get(module, ())
    }
    own = [line for line in dependencies(ROOT) if Requirement(line).name in imported]
    assert dependencies(ROOT / "solver") == own
    assert imported - {Requirement(line).name for line in own} == {"llvmlite", "pydantic-core"}


def test_no_later_numba_is_allowed_than_the_one_that_is_tested():
    [numba] = (each for each in map(Requirement, dependencies(ROOT)) if each.name == "numba")
    tested = Version(version("numba"))
    assert tested in numba.specifier
    assert f"{tested.major}.{tested.minor + 1}" not in numba.specifier
