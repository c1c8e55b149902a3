"""Mornings: how soon the bill settles, the time from upload to sheets, and a replay's workers."""

import json
import time

import httpx
import numpy as np
import orjson

import solver
from benchmarks.cases import Case, Setup
from benchmarks.cluster import running
from benchmarks.no_districts import free_bill
from benchmarks.tables import Table
from solver.arrays import Json
from solver.generate.city import demo_city
from solver.generate.coast import coastal_city
from solver.models.cost.metrics import CostMetrics
from solver.mornings.parameters import morning_parameters
from solver.mornings.replays import each_day
from solver.mornings.settings import PlanSettings
from solver.writing.downloads import instance_geojson

_COASTAL = {"model": "cost", "districts": 8, "delivery_minutes": 2.5, "shift_minutes": 180}
SIZED: Json = {"districts": "auto", "max_overtime_minutes": 60}
_FEW_MOVES = {"max_moved_share": 0.2, "move_cost": 0.1}
_LIMITS = 1, 3, 10  # seconds
_DAYS = 4  # of each case, evenly from light to heavy
_DESIGN_SECONDS = 20
_LARGE = 12_000  # customers
_REPLAYED_DAYS = 20


def cost_over_time(setup: Setup) -> list[Table]:
    earlier, later = (
        solver.read_instance(coastal_city(later=own).instance) for own in (False, True)
    )
    cases = [Case("coastal", earlier, _COASTAL, later)]
    figures = ["vans", "moved", "hand-overs", "runs of stops"]
    costs = [f"cost in {limit} s" for limit in _LIMITS]
    costs += ["PyVRP, no districts", "worst day in 1 s"]
    table = Table(["case", "vans that go out", "customers", *costs, *figures])
    for case in cases + [own for own in setup.cases("cost") if own.later]:
        plan = case.solve(time_limit_seconds=setup.seconds or _DESIGN_SECONDS).plan
        for name, asked in (("the plan's", {}), ("auto", SIZED)):
            orders = _some_days(case)
            days = [[dispatched(case, plan, day, asked, own) for own in _LIMITS] for day in orders]
            terms = solver.CostParameters(**case.parameters | asked)
            free = np.mean([free_bill(day, terms).cost for day in orders])
            bills = np.array([[own.metrics.objective for own in day] for day in days])
            usual = np.mean([_figures(day[1]) for day in days], axis=0)
            table.add(
                case.name,
                name,
                f"{usual[0]:,.0f}",
                *(f"{own:,.0f}" for own in bills.mean(axis=0)),
                f"{free:,.0f}",
                f"{(bills[:, 0] / bills[:, -1] - 1).max():+.1%}",
                f"{usual[1]:.1f}",
                f"{usual[2]:.0%}",
                *(f"{own:.0f}" for own in usual[3:]),
            )
    return [table]


def _some_days(case: Case) -> list[solver.Instance]:
    assert case.later is not None
    days = sorted(each_day(case.later).values(), key=lambda own: len(own.ids))
    return [days[k] for k in np.linspace(0, len(days) - 1, _DAYS).round().astype(int)]


def dispatched(
    case: Case, plan: solver.Plan, day: solver.Instance, sized: Json, seconds: float
) -> solver.Result:
    """One morning. One that is `sized` may move a few customers, to leave vans at home."""
    asked = (sized and sized | _FEW_MOVES) | {"time_limit_seconds": seconds}
    settings = PlanSettings.of(case.instance, case.parameters)
    return solver.solve(day, morning_parameters(settings, day, plan, asked), plan=plan).result


def _figures(result: solver.Result) -> list[float]:
    metrics, hand_overs = result.metrics, result.hand_overs or []
    assert isinstance(metrics, CostMetrics)
    runs = sum(own.runs for own in hand_overs)
    return [metrics.customers, metrics.districts, metrics.moved_share or 0, len(hand_overs), runs]


def upload_to_sheets(setup: Setup) -> list[Table]:
    """With the busiest van absent. The plan is made on the same day's orders."""
    large = {"model": "cost", "districts": 50, "delivery_minutes": 1.5}
    cases = [Case("generated", solver.read_instance(demo_city(_LARGE)), large)]
    cases += [
        own
        for own in setup.cases("cost")
        if own.instance.day_count == 1 and "frequency" not in own.parameters
    ]
    table = Table(["case", "customers", "vans", "seconds, the first time", "and again"])
    with running(celery_workers=0) as cluster:
        for case in cases:
            orders = instance_geojson(case.instance)
            parameters = case.parameters | {"time_limit_seconds": setup.seconds or _DESIGN_SECONDS}
            job = cluster.run({"instance": orjson.loads(orders), "parameters": parameters})
            cluster.client.post(
                "/v1/plans?name=large", json={"job_id": job["id"]}
            ).raise_for_status()
            districts = cluster.client.get(job["links"]["result"]).json()["districts"]
            absent = [max(districts, key=lambda own: own["route_minutes"])["district"]]
            seconds = []
            for _ in range(2):
                began = time.perf_counter()
                morning = _sent(cluster.client, "large/mornings", orders, absent=absent)
                cluster.client.get(morning["links"]["sheets"]).raise_for_status()
                seconds.append(f"{time.perf_counter() - began:.1f}")
            table.add(
                case.name, f"{len(case.instance.ids):,}", morning["metrics"]["districts"], *seconds
            )
    return [table]


def replay_workers(_: Setup) -> list[Table]:
    """Each worker has one thread, so a day gets the same search either way."""
    earlier, later = (coastal_city(later=own).instance for own in (False, True))
    orders = earlier["features"] + later["features"][1:]
    orders = [own for own in orders if own["properties"].get("day", "") <= f"d{_REPLAYED_DAYS}"]
    history = orjson.dumps(earlier | {"features": orders})
    table = Table(["Celery workers", "days", "seconds", "share of one worker's", "daily cost"])
    times = []
    for workers in (1, 2):
        with running(workers, threads=1) as cluster:
            job = cluster.run({"instance": earlier, "parameters": _COASTAL | {"max_iterations": 3}})
            cluster.client.post(
                "/v1/plans?name=coast", json={"job_id": job["id"]}
            ).raise_for_status()
            began = time.perf_counter()
            summary = _sent(cluster.client, "coast/replays", history, **SIZED | _FEW_MOVES)[
                "summary"
            ]
            times.append(time.perf_counter() - began)
        share = f"{times[-1] / times[0]:.2f}"
        table.add(
            workers, summary["days"], f"{times[-1]:.1f}", share, f"{summary['daily_cost']:,.0f}"
        )
    return [table]


def _sent(client: httpx.Client, route: str, orders: bytes, **parameters: object) -> Json:
    fields = {"parameters": json.dumps(parameters)}
    answer = client.post(f"/v1/plans/{route}?wait=180", files={"file": orders}, data=fields)
    found: Json = answer.raise_for_status().json()
    assert found["status"] == "succeeded", found
    return found
