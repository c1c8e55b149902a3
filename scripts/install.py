"""`python scripts/install.py FOLDER ARGUMENTS` is `pip install ARGUMENTS` in that environment.

It makes the environment if need be, and installs with uv, which is many times quicker. uv reads
none of pip's configuration, so it is told where pip would look. Where uv cannot be had, or fails,
as it may on an index that asks pip's keyring, pip does the work. This file needs only Python.
"""

import ast
import os
import shutil
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_OWN_UV = _ROOT / ".venv/uv"
_PIP_INSTALL = "install", "--quiet", "--disable-pip-version-check"

# pip's settings, and the variables that are the same to uv. Extra indexes are left to pip, which
# takes the best wheel on any. uv would take the first, even a lesser build for old systems.
_VARIABLES = {
    "index-url": "UV_INDEX_URL",
    "find-links": "UV_FIND_LINKS",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "proxy": "ALL_PROXY",
}
_UVS_OWN_INDEXES = "UV_DEFAULT_INDEX", "UV_INDEX", "UV_INDEX_URL", "UV_EXTRA_INDEX_URL"


def install(folder: Path, arguments: list[str]) -> int:
    python = str(folder / "bin/python")
    if not os.path.exists(python):
        venv.create(
            folder, symlinks=True
        )  # pip would take longer to put there than uv takes in all
    pip = [sys.executable, "-m", "pip"] if find_spec("pip") else _own_pip(python)
    if (uv := _uv(pip)) and _install_with(uv, _settings_of(pip), python, arguments):
        return 0
    print("uv could not install it. Trying pip, which takes longer.", file=sys.stderr)
    return subprocess.run([*pip, "--python", python, *_PIP_INSTALL, *arguments]).returncode


def _own_pip(python: str) -> list[str]:
    subprocess.run([python, "-m", "ensurepip"], check=True, stdout=subprocess.DEVNULL)
    return [python, "-m", "pip"]


def _uv(pip: list[str]) -> str | None:
    folders = os.pathsep.join([*os.get_exec_path(), str(_OWN_UV / "bin")])
    if not shutil.which("uv", path=folders):
        pinned = ["--constraint", str(_ROOT / "constraints.txt"), "--only-binary", ":all:"]
        subprocess.run(
            [*pip, *_PIP_INSTALL, *pinned, "--no-compile", "--target", str(_OWN_UV), "uv"],
            env=os.environ | {"PIP_ROOT_USER_ACTION": "ignore"},
        )
    return shutil.which("uv", path=folders)


def _settings_of(pip: list[str]) -> dict[str, str]:
    """Those that `pip install` heeds, from its files and its variables."""
    listed = subprocess.run([*pip, "config", "list"], check=True, capture_output=True, text=True)
    pairs = [line.split("=", 1) for line in listed.stdout.splitlines()]
    return {
        name.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")  # a later one prevails
        for name, value in pairs
        if name.startswith(section) and ast.literal_eval(value)
    }


def _install_with(uv: str, settings: dict[str, str], python: str, arguments: list[str]) -> bool:
    command = [uv, "pip", "install", "--quiet", "--no-config", "--python", python]
    if settings.get("no-index", "").lower() in ("1", "on", "t", "true", "y", "yes"):
        command.append("--no-index")
    for file in settings.get("constraint", "").split():
        command += ["--constraint", file]
    return subprocess.run([*command, *arguments], env=_environment(settings)).returncode == 0


def _environment(settings: dict[str, str]) -> dict[str, str]:
    """An index's address may hold a password, which a command line would show."""
    environment = {name: each for name, each in os.environ.items() if name not in _UVS_OWN_INDEXES}
    for name in settings.keys() & _VARIABLES.keys():
        values = settings[name].split() if "cert" not in name else [settings[name]]
        if name == "find-links":  # pip passes over a folder that is not there, and uv stops
            values = [",".join(each for each in values if "://" in each or os.path.exists(each))]
        if any(values):
            environment[_VARIABLES[name]] = " ".join(values)
    return environment


if __name__ == "__main__":
    sys.exit(install(Path(sys.argv[1]), sys.argv[2:]))
