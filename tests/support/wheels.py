"""Builds a project of this checkout, and installs it with no network."""

import subprocess
import sys
import tomllib
from importlib.metadata import distribution

from packaging.requirements import Requirement

from tests.support.servers import environment


def dependencies(project):
    return tomllib.loads((project / "pyproject.toml").read_text())["project"]["dependencies"]


def needed_distributions(project):
    """Its dependencies, and theirs, as they are installed here."""
    waiting, found = list(map(Requirement, dependencies(project))), {}
    while waiting:
        wanted = waiting.pop()
        if (key := (wanted.name, *sorted(wanted.extras))) not in found:
            found[key] = distribution(wanted.name)
            for other in map(Requirement, found[key].requires or []):
                extras = ({"extra": extra} for extra in ("", *wanted.extras))
                if other.marker is None or any(map(other.marker.evaluate, extras)):
                    waiting.append(other)
    return found.values()


class Installation:
    """A new environment with the project's wheel, and links to what that depends on, alone."""

    def __init__(self, project, folder):
        self.folder, self.python = folder, folder / "venv/bin/python"
        self.run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, project)
        self.run(sys.executable, "-m", "venv", "--without-pip", "venv")
        [self.packages] = folder.glob("venv/lib/*/site-packages")
        install = ["install", "--no-deps", "--no-index", "--no-compile", *folder.glob("*.whl")]
        self.run(sys.executable, "-m", "pip", "--python", self.python, *install)
        self.own_names = {path.name for path in self.packages.iterdir()}
        for needed in needed_distributions(project):
            for name in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
                if not (self.packages / name).exists():
                    (self.packages / name).symlink_to(needed.locate_file(name))

    def run(self, *command):
        done = subprocess.run(
            command, cwd=self.folder, env=environment(), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout
