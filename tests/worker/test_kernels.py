"""Kernels that cannot be loaded as usual: what falls back, and what fails with its cause."""

import ctypes
import os
import shutil
import subprocess
import sys

import pytest

from tests.support.servers import DISTRICTER, Process, Service, environment
from tests.support.towns import street

# The smallest of the rehearsals.
REHEARSE = "from solver.partition.rehearsals import coarsening; coarsening()"
LOAD = "import solver.compiling as own; own.load(['solver.partition.rehearsals:coarsening'])"
MOVED_NAME = "import numba.core.codegen as own; del own.JITCodeLibrary\n"
CHANGED_CALL = """
import numba.core.typing, numba.core.imputils, numba.core.registry
numba.core.registry.cpu_target.target_context.refresh()
usual, numba.core.typing.fold_arguments = numba.core.typing.fold_arguments, lambda: None
import solver.compiled.linking
numba.core.typing.fold_arguments = usual
"""
CRASH = "import os, signal; os.kill(os.getpid(), signal.SIGKILL)"


def run(script, cache, home, **env):
    """Returns what it logged. Even as root it cannot write to a read-only folder."""
    drop_capability, override_permissions = 24, 1
    prctl = ctypes.CDLL(None).prctl
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"NUMBA_CACHE_DIR": cache, "XDG_CACHE_HOME": home, "TMPDIR": home} | env,
        preexec_fn=lambda: prctl(drop_capability, override_permissions, 0, 0, 0),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


def compiled_in(folder):
    return list(folder.rglob("coarsening.*.nbc"))


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    """A read-only cache."""
    cache = tmp_path_factory.mktemp("image")
    run(LOAD, cache, cache)
    for folder in (cache, *filter(os.path.isdir, cache.iterdir())):
        folder.chmod(0o555)
    return cache


def test_a_read_only_cache_serves_its_own_processor_and_is_passed_over_on_another(image, tmp_path):
    assert not run(LOAD, image, tmp_path) and not compiled_in(tmp_path)
    (tmp_path / "districter").chmod(0o555)  # which leaves the temporary folder
    other = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    assert "Compiling the search" in run(LOAD, image, tmp_path, **other)
    assert compiled_in(tmp_path / f"districter-kernels-{os.getuid()}")


def test_with_no_folder_to_write_to_kernels_are_compiled_in_memory(image):
    script = f"import tempfile; tempfile.tempdir = {str(image)!r}\n{LOAD}"
    assert "was not kept" in run(script, image, image, NUMBA_CPU_NAME="generic")


def test_a_damaged_cache_is_passed_over(image, tmp_path):
    shutil.copytree(image, tmp_path / "cache")
    for path in (tmp_path / "cache").rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    logged = run(LOAD, tmp_path / "cache", tmp_path)
    assert "damaged" in logged and "differs from" not in logged


@pytest.mark.parametrize("change", [MOVED_NAME, CHANGED_CALL], ids=["moved", "changed"])
def test_a_numba_with_other_private_names_compiles_plainly(tmp_path, change):
    assert "differs from the versions" in run(change + REHEARSE, tmp_path, tmp_path)
    assert {path.parents[1].name for path in compiled_in(tmp_path)} == {"plain"}


@pytest.fixture
def replace(tmp_path, monkeypatch):
    """Gives a module other source, in all the processes that are started."""
    (folder := tmp_path / "site").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)

    def write(module, source):
        (folder / f"{module}.py").write_text(source)
        return folder / f"{module}.py"

    return write


def assert_fails(client, cause):
    job = client.finish(client.submit(street(), model="tour"))
    assert (job["status"], job["error"]["code"]) == ("failed", "kernels_failed")
    assert cause in job["error"]["detail"] and client.get("/readyz").status_code == 503


def test_a_job_fails_with_the_cause_until_that_is_mended(replace, started, tmp_path):
    broken = replace("numba", "raise ImportError('Numba needs another NumPy')")
    service = started(Service(data_dir=tmp_path, threads=1))
    service.wait_for(lambda: "needs another NumPy" in service.output)  # as the idle worker tries
    assert_fails(client := service.client, "needs another NumPy")
    broken.unlink()
    job = client.finish(client.submit(street(), model="tour", max_iterations=2))
    assert (job["status"], client.get("/readyz").status_code) == ("succeeded", 200)
    assert "A worker ended" not in service.output


def test_a_compiler_that_crashes_fails_the_job_of_a_celery_worker(
    replace, redis, started, tmp_path
):
    replace("numba", CRASH)
    settings = {"data_dir": tmp_path, "broker_url": redis.url}
    env = environment(**settings) | {"NUMBA_CACHE_DIR": tmp_path / "cache"}
    service, worker = (
        started(Service(**settings)),
        started(Process([DISTRICTER, "worker"], env=env)),
    )
    assert_fails(service.client, "crashed or was killed")
    assert "A worker ended" not in worker.output


def test_kernels_that_crash_the_worker_as_they_load_fail_the_job_too(replace, started, tmp_path):
    replace("numba", CRASH)
    service = started(Service(data_dir=tmp_path))
    service.wait_for(lambda: service.output.count("A worker ended") >= 3)
    assert "end as they start" in service.client.get("/readyz").json()["detail"]
    assert_fails(service.client, "crashed or was killed")
