"""Finds and opens the records. Each folder here is one release."""

import gzip
import json
from pathlib import Path

import pytest

FIRST_RELEASE = Path(__file__).with_name("0.1.0")
each_release = pytest.mark.parametrize(
    "release",
    sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json.gz")),
    ids=lambda path: path.name,
)


def read(release, name):
    data = gzip.decompress((release / f"{name}.gz").read_bytes())
    return json.loads(data) if name.endswith(".json") else data
