"""A named plan of recurring rounds keeps each customer's days."""

import csv
import io
import json

import pytest

from tests.support.towns import KM, adding, point, scattered

LAWNS = scattered(40, 0, [{"often": ("weekly", "biweekly")[k % 2]} for k in range(40)])
ASKED = {"model": "cost", "frequency": "often"}


def rows(api, job, name="assignments.csv"):
    api.work()
    text = api.get(f"{job['links']['self']}/{name}").raise_for_status().content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture(scope="module")
def api(shared_api):
    return shared_api


@pytest.fixture(scope="module")
def days(api):
    """Of the plan `lawns`, whose job is gone."""
    job = api.submit(LAWNS, **ASKED, districts=2, cycle_start="2026-03-04")
    days = {row["id"]: (row["district"], row["visit_days"]) for row in rows(api, job)}
    api.post("/v1/plans?name=lawns", json={"job_id": job["id"]}).raise_for_status()
    api.delete(job["links"]["self"])
    api.delete(job["links"]["instance"])
    return days


def test_new_customers_join_a_named_plan(api, days):
    later = api.submit(
        adding(LAWNS, point(KM, KM, "new")), **ASKED, plan="lawns", max_moved_share=0
    )
    now = {row["id"]: (row["district"], row["visit_days"]) for row in rows(api, later)}
    assert now.pop("new")[1].count(",") == 1 and now == days


@pytest.mark.parametrize(
    ("asked", "day"),
    [("2-Tue", "2-Tue"), ("2-tuesday", "2-Tue"), ("2026-03-03", "1-Tue"), ("2026-03-27", "2-Fri")],
)
def test_a_morning_takes_its_orders_from_the_plan(api, days, asked, day):
    fields = {"parameters": json.dumps({"max_moved_share": 0, "max_iterations": 1})}
    job = api.post(f"/v1/plans/lawns/mornings?day={asked}", data=fields).raise_for_status().json()
    assert (job["parameters"]["frequency"], job["parameters"]["max_iterations"]) == (None, 1)
    visits = {(row["id"], row["district"], row["day"]) for row in rows(api, job, "visits.csv")}
    assert visits == {(name, van, asked) for name, (van, own) in days.items() if day in own}


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("", "set day to"),
        ("day=Tue", "one of: 1-Mon"),
        ("day=2026-03-07", "none of the working days"),
        ("day=3-Mon", "Give a date"),
    ],
)
def test_a_day_that_is_not_in_the_cycle_is_refused(api, days, query, words):
    assert words in api.post(f"/v1/plans/lawns/mornings?{query}").json()["detail"]


def test_the_whole_list_sent_for_one_day_is_told(api, days):
    job = api.post("/v1/plans/lawns/mornings?day=1-Mon", json=LAWNS).json()
    assert "not_due" in {own["code"] for own in job["warnings"]}
