"""One pass through every dependency. `make test-lowest` runs it with their lowest versions.

It needs no conftest.py, which would first compile every model.
"""

import subprocess

import osmium
import pytest

from tests.support.servers import DISTRICTER, Postgres, Process, Redis, Service, environment
from tests.support.towns import KM, street


@pytest.mark.parametrize("command", ["", "serve", "worker", "solve", "locate", "generate"])
def test_help(command):
    done = subprocess.run([DISTRICTER, *command.split(), "--help"], capture_output=True, text=True)
    assert done.returncode == 0 and "Usage" in done.stdout, done.stderr


def test_a_job_on_streets_goes_through_celery_and_its_files_read_back(request, tmp_path):
    postgres, redis = Postgres(), Redis()
    request.addfinalizer(postgres.remove)
    request.addfinalizer(redis.stop)
    settings = {"database_url": postgres.new_database(), "broker_url": redis.url}
    service = Service(**settings)
    request.addfinalizer(service.stop)
    request.addfinalizer(Process([DISTRICTER, "worker"], env=environment(**settings)).stop)
    client = service.client
    for path in ("/", "/docs", "/openapi.json", "/metrics", "/leaflet/leaflet.js"):
        client.get(path).raise_for_status()

    with osmium.SimpleWriter(str(tmp_path / "town.osm.pbf")) as writer:
        for k in range(14):
            writer.add_node(osmium.osm.mutable.Node(id=k + 1, location=(k * KM, 0)))
        writer.add_way(
            osmium.osm.mutable.Way(id=1, nodes=range(1, 15), tags={"highway": "primary"})
        )
    plain = client.post("/v1/instances", json=street()).headers["Location"]
    files = {
        "file": client.get(f"{plain}/features.geojson").content,
        "streets": (tmp_path / "town.osm.pbf").read_bytes(),
    }
    instance = client.post("/v1/instances", files=files).raise_for_status().json()
    parameters = {"model": "tour", "current_plan": "van", "max_iterations": 2}
    job = client.post("/v1/jobs", json={"instance_id": instance["id"], "parameters": parameters})
    path, links = job.headers["Location"], job.json()["links"]
    while (status := client.finish(path)["status"]) in ("queued", "running"):
        assert client.get("/readyz").is_success
    assert status == "succeeded"

    del links["cancel"]
    files = {name: client.get(link).raise_for_status().content for name, link in links.items()}
    assert client.post("/v1/plans?name=a", content=files["districts_kml"]).json()["districts"] == 2
    located = client.post("/v1/plans/a/locate", content=files["assignments_xlsx"])
    assert located.text.count(",true,0.0") == 6
