"""`districter serve --demo`."""

import time

from app.api.context import Parts
from app.cli.demo_job import ASKED
from app.cli.terminal import console, print_result
from app.settings import LOCAL_OWNER
from app.store.idempotency import Idempotency
from app.store.jobs import Label
from app.store.tables import Status
from solver import check, read_instance
from solver.generate.city import demo_weeks

_ONCE = Idempotency(key="districter-demo-weeks", digest="demo")


def show_demo(service: Parts, address: str) -> None:
    """Submits the example city, unless an earlier start has, and prints its districts."""
    jobs, owner = service.store.jobs, next(iter(service.settings.owners.values()), LOCAL_OWNER)
    job = jobs.repeated(owner, _ONCE)
    if job and job["status"] == Status.FAILED:
        jobs.delete(owner, job["id"])
        job = None
    if job is None:
        city = read_instance(demo_weeks())
        job = jobs.submit(owner, Label("Example city"), city, check(city, ASKED), once=_ONCE)
        service.sweeper.wake()
    while not Status(job["status"]).ended:
        time.sleep(0.2)
        job = jobs.get(owner, job["id"])
    link = f"{address}/v1/jobs/{job['id']}"
    if job["metrics"] is None:
        console().print(f"The example job has no plan. See {link}")
        return
    print_result(jobs.result(owner, job["id"]))
    console().print(
        f"\nMap of the example city: {address}/#job={job['id']}\nAPI reference: {address}/docs"
    )
