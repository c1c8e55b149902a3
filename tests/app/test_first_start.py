"""Kernels are compiled while the service is still starting."""

import subprocess
import sys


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
