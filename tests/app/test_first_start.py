"""Kernels are compiled while the service is still starting."""

import subprocess
import sys
from pathlib import Path

from tests.support.faults import children, state
from tests.support.servers import Service, eventually


def test_kernels_are_compiled_ahead_once_and_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    script = """
import sys
from solver.compiling import compile_ahead, load, uncompiled
started, smallest = [], ["solver.partition.rehearsals:coarsening"]
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and started.append(event))
compile_ahead(smallest)
assert uncompiled(smallest) and "numba" not in sys.modules
load(smallest)
assert len(started) == 1, started
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("*/*.nbc"))


def test_the_demos_compilers_start_with_the_service_and_end_with_it(tmp_path, monkeypatch, started):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    service = started(Service("--demo", data_dir=tmp_path))
    own = children(service.popen.pid)
    compilers = [pid for pid in own if "_rehearse" in Path(f"/proc/{pid}/cmdline").read_text()]
    assert compilers
    service.stop()
    eventually(lambda: not any(map(state, compilers)))
    assert not list(tmp_path.glob("solver.models.cost.moves-*/*.nbc")), "it waited for them"
