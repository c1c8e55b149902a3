"""Drawn jobs, whose plans are handed on in every way that there is."""

from functools import cache

import pytest

import solver
from solver.reading.options import Options
from solver.reading.zones import read_plan
from solver.writing.downloads import DOWNLOADS
from tests.support.effort import brief_search
from tests.support.fleet_jobs import draw_job
from tests.support.towns import solve

OF_ONE_SEARCH = ("districts", "current_plan", "max_moved_share", "locked_by", "group_by")


def rules_of(job):
    return {name: value for name, value in job.parameters.items() if name not in OF_ONE_SEARCH}


def postings(result):
    return {row["district"]: (row["van"], row["depot"]) for row in result["districts"]}


@cache
def designed(seed, model):
    """The first job from `seed` on that has a choice of vans or depots, and a plan."""
    while True:
        job, seed = draw_job(seed, model), seed + 1000
        if "vans" in job.parameters or len(job.depots) > 1:
            try:
                return job, solve(job.document, max_iterations=3, **job.parameters)
            except solver.InputError as error:
                if error.code != "impossible_limits":
                    raise


@pytest.mark.parametrize("model", ["cost", "balanced"])
@pytest.mark.parametrize("seed", range(8))
def test_every_way_of_handing_a_plan_on_keeps_its_vans_and_depots(make_api, model, seed):
    job, _ = designed(seed, model)
    api = make_api()

    def result_of(made):
        with brief_search():
            api.work()
        return api.get(made["links"]["result"]).json()

    made = api.submit(job.document, **job.parameters)
    first = result_of(made)
    api.post("/v1/plans?name=adopted", json={"job_id": made["id"]}).raise_for_status()
    files = {
        "geojson": f"{made['links']['self']}/districts.geojson",
        "kml": f"{made['links']['self']}/districts.kml",
        "stored": "/v1/plans/adopted/districts.geojson",
    }
    for name, path in files.items():
        api.post(f"/v1/plans?name={name}", content=api.get(path).content).raise_for_status()

    # Other prices and times would call for other vans, if the job were free to choose.
    asked = rules_of(job) | {"speed_kmh": 35, "seed": seed + 1}
    if model == "cost" and "vans" in asked:
        asked["vans"] = [
            van | {"cost_per_day": 900 - 300 * k} for k, van in enumerate(asked["vans"])
        ]
    for plan in ({"plan_job_id": made["id"]}, *({"plan": name} for name in ("adopted", *files))):
        for how in ({"method": "evaluate"}, {"contiguous": False, "max_moved_share": 0.1}):
            later = result_of(api.submit(job.document, **asked | plan | how))
            assert postings(later) == postings(first), (plan, how)
            comparison = later["comparison"]
            assert comparison["changed_driver_customers"] == comparison["moved_customers"]


def shortfalls(result):
    broken = {}
    for violation in result.violations:
        broken[violation.limit] = broken.get(violation.limit, 0) + violation.excess
    return broken


@pytest.mark.parametrize("model", ["cost", "balanced"])
@pytest.mark.parametrize("seed", range(20))
def test_no_realignment_is_worse_than_its_start(model, seed):
    job, first = designed(seed, model)
    instance = solver.read_instance(job.document)
    plan, _ = read_plan(DOWNLOADS["districts.geojson"].write(instance, first), Options(), None)
    # A search that is cut short is the likeliest to be worse.
    for how in (
        {"max_iterations": 1},
        {"max_iterations": 3, "max_moved_share": 0.2, "tidiness": 1},
        {"max_iterations": None, "time_limit_seconds": 0.01},
    ):
        if model != "cost":
            how.pop("tidiness", None)
        limit = {"time_limit_seconds": how.get("time_limit_seconds", 60)}  # routes get part of it
        before = solve(instance, plan, **rules_of(job), **limit, method="evaluate").result
        after = solve(instance, plan, **rules_of(job) | how).result
        assert after.feasible >= before.feasible
        was, now = shortfalls(before), shortfalls(after)
        if not any(now.get(rule, 0) < excess for rule, excess in was.items()):
            assert after.metrics.objective <= before.metrics.objective + 1e-6
            assert now == pytest.approx(was, abs=1e-3)
