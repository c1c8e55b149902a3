"""`districter generate`."""

import shlex
import sys
from pathlib import Path
from typing import Literal

import orjson

from app.cli.terminal import write_out
from solver.generate.city import demo_city
from solver.generate.coast import coastal_city
from solver.generate.collection import Generated
from solver.generate.thesis import Capacity, Family, generate


def write_instance(
    family: Family | Literal["city", "coastal", "coastal-later"],
    customers: int,
    districts: int,
    capacity: Capacity,
    seed: int,
    out: Path | None,
) -> None:
    if family == "city":
        generated = Generated(demo_city(customers, seed), {"districts": districts})
    elif family == "coastal" or family == "coastal-later":
        generated = coastal_city(seed, later=family == "coastal-later")
    else:
        generated = generate(family, customers, districts, capacity, seed)
    data = orjson.dumps(generated.instance, option=orjson.OPT_APPEND_NEWLINE)
    write_out(data, out)
    options = " ".join(f"-p {name}={value}" for name, value in generated.parameters.items())
    file = shlex.quote(str(out or "FILE"))
    print(f"Solve it with: districter solve {file} {options} --out plan", file=sys.stderr)
