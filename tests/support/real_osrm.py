"""OSRM's own programs, serving a map. `make .venv/osrm` installs them."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import Client, Process, accepts, free_port

HOME = Path(sys.prefix, "osrm", "osrm")


class RealOsrm(Process):
    def __init__(self, extract, folder, table_size=100):
        if not HOME.exists():
            pytest.skip("OSRM is not installed: run `make .venv/osrm`")
        copy = shutil.copy(extract, folder / f"map{''.join(extract.suffixes)}")
        for program, *arguments in (
            ("osrm-extract", "-p", HOME / "share/profiles/car.lua", copy),
            ("osrm-partition", folder / "map"),
            ("osrm-customize", folder / "map"),
        ):
            subprocess.run([HOME / "bin" / program, *arguments], check=True, capture_output=True)
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.client = Client(port)
        options = f"-a mld -i 127.0.0.1 -p {port} -l WARNING --max-table-size {table_size}"
        super().__init__([HOME / "bin/osrm-routed", *options.split(), folder / "map"])
        self.wait_for(lambda: accepts(port))
