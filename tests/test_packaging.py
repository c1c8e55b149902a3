"""The project as others get it: the image and the compose file."""

import os
import re
import subprocess
import sys
from pathlib import Path

import yaml
from elftools.elf.elffile import ELFFile

from app.settings import PREFIX, Settings
from tests.support.servers import (
    DISTRICTER,
    Client,
    Process,
    accepts,
    environment,
    free_port,
)
from tests.support.towns import street
from tests.support.wheels import needed_distributions

ROOT = Path(__file__).parents[1]
# What python:3.11-slim has: the C and C++ runtimes, and what Python's own modules link to.
IN_THE_BASE_IMAGE = re.compile(
    r"(ld-linux.*|lib(c|m|mvec|dl|rt|util|resolv|pthread|gcc_s|stdc\+\+|z|bz2|lzma))\.so\.[\d.]+"
)
# Numba loads these only for parallel=True, which no kernel uses.
NEVER_LOADED = ("omppool", "tbbpool")


def test_the_compose_files_commands_make_a_working_service(postgres, redis, started):
    services, port = (
        yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"],
        free_port(),
    )
    # Only the addresses change: the servers are the test's own, and listen on loopback.
    stand_ins = {
        r"postgresql://\S+@postgres/\w+": postgres.new_database(),
        r"redis://\S*redis:6379/0": redis.url,
        r"\$\{DISTRICTER_API_KEYS:\?.*\}": "ann:secret",
        r"\$\{\w+:-(.*)\}": r"\1",
        r"\b8000\b": str(port),
        r"0\.0\.0\.0": "127.0.0.1",
    }

    def local(text):
        for pattern, replacement in stand_ins.items():
            text = re.sub(pattern, replacement, text)
        return text

    def launch(name):
        program, *arguments = map(local, services[name]["command"])
        assert program == "districter"
        env = environment() | {
            key: local(value) for key, value in services[name]["environment"].items()
        }
        return started(Process([DISTRICTER, *arguments], env=env))

    assert launch("migrate").popen.wait() == 0
    launch("worker")
    launch("api").wait_for(lambda: accepts(port))
    _, _, *arguments = map(local, services["api"]["healthcheck"]["test"])
    assert (
        subprocess.run([sys.executable, *arguments], env=os.environ | {"no_proxy": "*"}).returncode
        == 0
    )
    assert Client(port).get("/v1/jobs").status_code == 401
    client = Client(port, "secret")
    assert (
        client.finish(client.submit(street(), districts=2, max_iterations=3))["status"]
        == "succeeded"
    )


def test_compose_passes_on_every_setting_and_shares_no_kernels():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    its_own = {"data_dir", "database_url", "broker_url"}
    for name in Settings.model_fields.keys() - its_own:
        variable = PREFIX + name.upper()
        for service in ["api"] if name == "api_keys" else ["api", "worker"]:
            assert services[service]["environment"][variable].startswith(f"${{{variable}:")
    assert "volumes" not in services["worker"]


def needed_libraries(path):
    with path.open("rb") as file:
        if file.read(4) != b"\x7fELF":
            return set()
        segments = ELFFile(file).iter_segments("PT_DYNAMIC")
        return {tag.needed for segment in segments for tag in segment.iter_tags("DT_NEEDED")}


def test_the_image_installs_each_shared_library_that_a_wheel_needs_and_lacks():
    lacking = set()
    for wheel in needed_distributions(ROOT):
        own = [file for file in wheel.files if re.search(r"\.so(\.|$)", file.name)]
        for file in own:
            if not file.name.startswith(NEVER_LOADED):
                lacking |= needed_libraries(file.locate()) - {each.name for each in own}
    assert "libc.so.6" in lacking
    # Debian names a library's package after it: libexpat.so.1 is in libexpat1.
    packages = {
        name.replace(".so.", "") for name in lacking if not IN_THE_BASE_IMAGE.fullmatch(name)
    }
    last_stage = (ROOT / "Dockerfile").read_text().rpartition("FROM ")[2]
    assert packages <= set(" ".join(re.findall(r"apt-get install (.*)", last_stage)).split())
