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
    "METADATA": "Metadata-Version: 2.1\nName: parcel\nVersion: {version}\n",
    "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}-none-any\n",
    "RECORD": "",
}


def index_with(version, folder, tag="py3"):
    name = f"parcel-{version}-{tag}-none-any.whl"
    (folder / "parcel").mkdir(parents=True)
    (folder / "parcel/index.html").write_text(f'<a href="{name}">{name}</a>')
    with zipfile.ZipFile(folder / "parcel" / name, "w") as wheel:
        for file, text in WHEEL.items():
            wheel.writestr(
                f"parcel-{version}.dist-info/{file}", text.format(version=version, tag=tag)
            )
    return folder.as_uri()


@pytest.fixture
def install(tmp_path):
    """Returns the version that was installed, and by whom. pip's file names version 1's index."""
    settings = f"index-url = {index_with(1, tmp_path / 'one')}\nfind-links = {tmp_path / 'gone'}"
    (tmp_path / "pip.conf").write_text(f"[global]\nextra-index-url =\n{settings}")
    # A copy, so that it would fetch its uv into the test's folder.
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "constraints.txt", tmp_path)

    def run(wanted="parcel", has_uv=True, **variables):
        environment = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent)] * has_uv + [str(tmp_path)]),
            "HOME": str(tmp_path),
            "PIP_CONFIG_FILE": str(tmp_path / "pip.conf"),
        }
        command = [sys.executable, "scripts/install.py", tmp_path / "venv", wanted]
        subprocess.run(command, cwd=tmp_path, env=environment | variables, check=True)
        [found] = tmp_path.glob("venv/lib/*/site-packages/parcel-*.dist-info")
        return found.stem.removeprefix("parcel-"), (found / "INSTALLER").read_text().strip()

    return run


def test_uv_takes_the_index_of_pips_file_and_not_its_own(install, tmp_path):
    assert install(UV_INDEX=index_with(3, tmp_path / "three")) == ("1", "uv")


def test_pips_variables_prevail_and_an_extra_index_hides_no_better_wheel(install, tmp_path):
    main, extra = index_with(3, tmp_path / "main"), index_with(3, tmp_path / "extra", "py30")
    assert install(PIP_INDEX_URL=main, PIP_EXTRA_INDEX_URL=extra) == ("3", "uv")
    [wheel] = tmp_path.glob("venv/lib/*/site-packages/parcel-3.dist-info/WHEEL")
    assert "Tag: py3-" in wheel.read_text()


def test_pip_installs_what_only_an_extra_index_has(install, tmp_path):
    extra = index_with(2, tmp_path / "extra")
    assert install("parcel==2", PIP_EXTRA_INDEX_URL=extra) == ("2", "pip")


def test_pip_installs_where_the_index_has_no_uv(install):
    assert install(has_uv=False) == ("1", "pip")
