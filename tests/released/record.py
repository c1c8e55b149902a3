"""Records what this version promises: `python -m tests.released.record NAME`.

It writes the OpenAPI document, the library's names, and a database with the answers that it gave.
Add a folder when the API or a stored format grows, and never change an old one.
"""

import gzip
import inspect
import json
import sys
import tempfile
from pathlib import Path

import solver
from app.settings import Settings
from tests.app.conftest import Api
from tests.support.towns import adding, land, scattered, street

PARTS = ("", "/result", "/districts.geojson", "/customers.geojson", "/routes.geojson")


def library():
    """Each public name with its arguments, and the settings."""
    callables = {name: getattr(solver, name) for name in solver.__all__}
    arguments = {
        name: list(inspect.signature(each).parameters)
        if inspect.isfunction(each) or inspect.isclass(each)
        else []
        for name, each in callables.items()
    }
    return arguments | {"settings": list(Settings.model_fields)}


def record(folder):
    with tempfile.TemporaryDirectory() as data:
        api = Api(data_dir=data)
        days = [
            {"day": f"2026-01-0{1 + k % 2}", "name": "Zé", "load": (-1) ** (k // 2)}
            for k in range(12)
        ]
        road = land("street", "LineString", [(0, 0), (14, 0)], speed_kmh=20)
        jobs = [
            api.submit(scattered(10, 0, matrix=True), districts=2),
            api.submit(adding(street(), road), current_plan="van", max_moved_share=0.5),
            api.submit(scattered(12, 1, days), model="on_time", districts=2, deadline_minutes=20),
            api.submit(scattered(12, 1, days), model="tour", vehicle_capacity=2),
        ]
        asked = {
            "instance_id": jobs[0]["instance_id"],
            "parameters": {"max_iterations": 2},
            "vary": {"districts": [2, 3]},
        }
        paths = [api.post("/v1/studies", json=asked).headers["Location"]]
        api.work()
        for job in jobs:
            paths += [job["links"]["self"] + part for part in PARTS]
            paths += [job["links"]["instance"], f"{job['links']['instance']}/features.geojson"]
        files = {
            "answers.json": json.dumps({path: api.get(path).json() for path in paths}).encode(),
            "openapi.json": api.get("/openapi.json").content,
            "districter.sqlite3": Path(data, "districter.sqlite3").read_bytes(),
        }
    folder.mkdir()
    (folder / "library.json").write_text(json.dumps(library()) + "\n")
    for name, content in files.items():
        (folder / f"{name}.gz").write_bytes(gzip.compress(content, mtime=0))


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
