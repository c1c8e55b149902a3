"""The instances that a suite runs on: generated ones, and those of a folder."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import solver
from solver.arrays import Json

_WORKING_MINUTES = 400


class Case(NamedTuple):
    name: str
    instance: solver.Instance
    parameters: Json
    later: solver.Instance | None = None  # days that the design has not seen

    def solve(self, threads: int | None = None, **changes: Any) -> solver.Solution:
        return solver.solve(
            self.instance, solver.read_parameters(self.parameters | changes), threads=threads
        )


class Setup(NamedTuple):
    folder: Path | None
    seconds: float | None
    seeds: int
    out: Path
    faults: int
    rows: int
    listeners: int

    def cases(self, model: str) -> list[Case]:
        """The folder's instances of a model.

        Its optional `parameters.json` maps a file's name to the parameters of its job. There,
        `later` names an instance's file of later days. Any other .geojson file is a
        balanced instance with a district for each 400 minutes of service.
        """
        if self.folder is None:
            return []
        listing = self.folder / "parameters.json"
        listed: dict[str, Json] = json.loads(listing.read_text()) if listing.exists() else {}
        later_files = {own.get("later") for own in listed.values()}
        cases = []
        for path in sorted(self.folder.glob("*.geojson")):
            parameters = dict(listed.get(path.name, {}))
            if path.name in later_files or parameters.get("model", "balanced") != model:
                continue
            instance, later = solver.read_instance(path), parameters.pop("later", None)
            service = instance.service(5, 10).sum() / instance.day_count
            parameters.setdefault("districts", max(round(service / _WORKING_MINUTES), 2))
            cases.append(
                Case(
                    path.stem,
                    instance,
                    parameters,
                    later and solver.read_instance(self.folder / later),
                )
            )
        return cases
