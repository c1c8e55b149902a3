"""Recurring rounds, driven again from their downloads alone."""

import csv
import io
import json
from collections import defaultdict

import solver
from solver.writing.downloads import DOWNLOADS
from tests.support.towns import solve


def rounds(document, plan=None, **parameters):
    return solve(document, plan, **{"model": "cost", "max_iterations": 4} | parameters)


def download(name, document, solution, **options):
    instance = document if isinstance(document, solver.Instance) else solver.read_instance(document)
    data = DOWNLOADS[name].write(instance, solution, **options)
    if name.endswith(".csv"):
        return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    return json.loads(data) if name.endswith("json") else data


def days_of(document, solution):
    """By id, from visits.csv."""
    days = defaultdict(list)
    for row in download("visits.csv", document, solution):
        days[row["id"]].append(row["day"])
    return days
