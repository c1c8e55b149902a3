"""Programs keep working, and stored data keeps opening. Each folder here is one release."""

import copy
import gzip
import json
from pathlib import Path

import pytest

from tests.app.conftest import Api
from tests.released.record import library

RELEASES = pytest.mark.parametrize(
    "release",
    sorted(path.parent for path in Path(__file__).parent.glob("*/library.json")),
    ids=lambda path: path.name,
)
PROSE = {"description", "summary", "title", "examples", "info", "tags"}


def read(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes())


def losses(old, new, path=""):
    """What the old answer had and the new one lacks. Additions are no loss."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from (
                losses(value, new[name], f"{path}/{name}") if name in new else [f"{path}/{name}"]
            )
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for k, pair in enumerate(zip(old, new, strict=True)):
            yield from losses(*pair, f"{path}/{k}")
    elif new != (pytest.approx(old) if isinstance(old, float) else old):
        yield path


def breaks(old, new, path=""):
    """The changes to an OpenAPI document that could break a program."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old.keys() - (set() if path.endswith("/properties") else PROSE):
            if name in (
                "maximum",
                "maxLength",
                "maxItems",
                "minimum",
                "exclusiveMinimum",
            ) and not path.endswith("/properties"):
                sign = 1 if name.startswith("max") else -1
                yield from [f"{path}/{name}"] * (sign * new.get(name, old[name]) < sign * old[name])
            else:
                yield from (
                    breaks(old[name], new[name], f"{path}/{name}")
                    if name in new
                    else [f"{path}/{name}"]
                )
        if path.endswith(("Request", "Parameters")):
            yield from (
                f"{path}: {name} is now required"
                for name in set(new.get("required", [])) - set(old.get("required", []))
            )
    elif isinstance(old, list) and isinstance(new, list):
        yield from (
            f"{path}: {each}" for each in old if all(any(breaks(each, other)) for other in new)
        )
        if path.endswith("/parameters"):
            names = {each["name"] for each in old}
            yield from (
                f"{path}: {each['name']} is now required"
                for each in new
                if each["required"] and each["name"] not in names
            )
    elif old != new:
        yield path or "value"


@RELEASES
def test_a_stored_database_opens_whole(release, tmp_path):
    (tmp_path / "districter.sqlite3").write_bytes(read(release, "districter.sqlite3"))
    api = Api(data_dir=tmp_path)
    answers = json.loads(read(release, "answers.json"))
    assert list(losses(answers, {path: api.get(path).json() for path in answers})) == []
    for job in api.get("/v1/jobs").json()["items"]:
        again = {"instance_id": job["instance_id"], "parameters": job["parameters"]}
        assert api.post("/v1/jobs", json=again).status_code == 202
    api.work()
    assert {job["status"] for job in api.get("/v1/jobs").json()["items"]} == {"succeeded"}


@RELEASES
def test_nothing_that_was_released_is_gone_or_narrower(release, tmp_path):
    assert (
        list(
            breaks(
                json.loads(read(release, "openapi.json")),
                Api(data_dir=tmp_path).get("/openapi.json").json(),
            )
        )
        == []
    )
    now = library()
    for name, arguments in json.loads((release / "library.json").read_text()).items():
        assert set(arguments) <= set(now[name])


@pytest.mark.parametrize(
    "change",
    [
        lambda document, _: document["paths"].pop("/v1/jobs/{job_id}/cancel"),
        lambda _, schemas: schemas["Job"]["properties"].pop("feasible"),
        lambda _, schemas: schemas["BalancedParameters"]["properties"]["method"]["enum"].remove(
            "exact"
        ),
        lambda _, schemas: schemas["BalancedParameters"]["properties"]["balance_weight"].update(
            default=0.6
        ),
        lambda _, schemas: schemas["JobRequest"]["required"].append("name"),
    ],
)
def test_the_comparison_catches_a_break(change, tmp_path):
    old = Api(data_dir=tmp_path).get("/openapi.json").json()
    new = copy.deepcopy(old)
    change(new, new["components"]["schemas"])
    assert any(breaks(old, new))
