"""scripts/install.py, which the Makefile installs with, on an index of the test's own."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WHEEL = {
    "METADATA": "Metadata-Version: 2.1\nName: parcel\nVersion: {}\n",
    "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "RECORD": "",
}


def index_with(version, folder):
    name = f"parcel-{version}-py3-none-any.whl"
    (folder / "parcel").mkdir(parents=True)
    (folder / "parcel/index.html").write_text(f'<a href="{name}">{name}</a>')
    with zipfile.ZipFile(folder / "parcel" / name, "w") as wheel:
        for file, text in WHEEL.items():
            wheel.writestr(f"parcel-{version}.dist-info/{file}", text.format(version))
    return folder.as_uri()


@pytest.fixture
def install(tmp_path):
    """Returns the version that was installed, and by whom. pip's file names version 1's index."""
    settings = f"index-url = {index_with(1, tmp_path / 'one')}\nfind-links = {tmp_path / 'gone'}"
    (tmp_path / "pip.conf").write_text(f"[global]\nextra-index-url =\n{settings}")
    # A copy, so that it would fetch its uv into the test's folder.
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "constraints.txt", tmp_path)

    def run(has_uv=True, **variables):
        environment = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent)] * has_uv + [str(tmp_path)]),
            "HOME": str(tmp_path),
            "PIP_CONFIG_FILE": str(tmp_path / "pip.conf"),
        }
        command = [sys.executable, "scripts/install.py", tmp_path / "venv", "parcel"]
        subprocess.run(command, cwd=tmp_path, env=environment | variables, check=True)
        [found] = tmp_path.glob("venv/lib/*/site-packages/parcel-*.dist-info")
        return found.stem.removeprefix("parcel-"), (found / "INSTALLER").read_text().strip()

    return run


def test_uv_takes_the_index_of_pips_file_and_not_its_own(install, tmp_path):
    assert install(UV_INDEX=index_with(3, tmp_path / "three")) == ("1", "uv")


def test_pips_variables_prevail_and_the_best_version_on_any_index_is_taken(install, tmp_path):
    first, extra = index_with(3, tmp_path / "three"), index_with(2, tmp_path / "two")
    assert install(PIP_INDEX_URL=first, PIP_EXTRA_INDEX_URL=extra) == ("3", "uv")


def test_pip_installs_where_the_index_has_no_uv(install):
    assert install(has_uv=False) == ("1", "pip")
