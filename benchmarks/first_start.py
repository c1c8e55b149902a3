"""How long `make run` takes to give the first plans, in a fresh clone with nothing cached."""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from benchmarks.cases import Setup
from benchmarks.cluster import support
from benchmarks.tables import Table

_ROOT = Path(__file__).parents[1]
_AS_THE_PAGE_ASKS = {"model": "cost", "districts": "auto", "shift_minutes": 480}
_CACHES = "NUMBA_CACHE_DIR", "PIP_CACHE_DIR", "UV_CACHE_DIR"


def first_plan(_: Setup) -> list[Table]:
    """The last commit is cloned. As soon as it serves, the page's example and the README's recipe
    are both sent, and queue behind the demo."""
    servers = support("servers")
    with tempfile.TemporaryDirectory() as folder:
        clone, port = Path(folder) / "clone", servers.free_port()
        subprocess.run(["git", "clone", "--quiet", _ROOT, clone], check=True)
        environment = servers.environment(data_dir=folder)
        environment |= {name: f"{folder}/{name}" for name in _CACHES}
        began = time.monotonic()
        make = servers.Process(["make", "run", f"PORT={port}"], cwd=clone, env=environment)

        def seconds_until(probe: Callable[[], object]) -> float:
            make.wait_for(probe)
            return time.monotonic() - began

        try:
            seconds = {
                "it is installed": seconds_until((clone / ".venv/has-service").exists),
                "it serves": seconds_until(lambda: "Districter is at" in make.output),
            }
            client = servers.Client(port)
            [demo] = make.wait_for(lambda: client.get("/v1/jobs").json()["items"])
            job = _submit_example(client)
            probes = {
                "the demo has a plan": lambda: _has_plan(client, demo["links"]["self"]),
                "the README's districts are downloaded": lambda: _design_as_in_readme(clone, port),
                "the page's example has a plan": lambda: _has_plan(client, job),
            }
            with ThreadPoolExecutor(len(probes)) as pool:
                seconds |= zip(probes, pool.map(seconds_until, probes.values()), strict=True)
        finally:
            make.kill()
    table = Table(["from `make run` until", "s"])
    for event in sorted(seconds, key=seconds.__getitem__):
        table.add(event, f"{seconds[event]:.1f}")
    return [table]


def _submit_example(client: httpx.Client) -> str:
    instance = client.post("/v1/instances", content=client.get("/example.geojson").content).json()
    body = {"instance_id": instance["id"], "parameters": _AS_THE_PAGE_ASKS}
    return client.post("/v1/jobs", json=body).raise_for_status().headers["Location"]


def _has_plan(client: httpx.Client, job: str) -> bool:
    time.sleep(0.25)  # quicker polls would take time from the compiler
    return client.get(f"{job}/districts.geojson").is_success


def _design_as_in_readme(clone: Path, port: int) -> bool:
    [recipe] = re.findall(r"(?ms)^API=.*?districts\.geojson$", (clone / "README.md").read_text())
    command = ["bash", "-eo", "pipefail", "-c", recipe.replace(":8000", f":{port}")]
    subprocess.run(command, cwd=clone, env=os.environ | {"no_proxy": "*"}, check=True)
    return True
