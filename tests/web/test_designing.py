"""How many vans, and where? And is it better than today?"""

import json
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.web.desk import (
    QUICK,
    SHIFT,
    choose_file,
    downloaded_rows,
    drawn,
    fill,
    follow,
    job_on,
    on_stage,
    open_job,
    orders,
    pixel,
    press,
    stored,
    wait_for_plan,
)

API_WORD = re.compile(r"[a-z]_[a-z]|contiguous|None|[{}]")


@pytest.fixture(scope="module")
def town(service):
    return stored(service)


def job_in(page, service):
    return service.client.get(f"/v1/jobs/{open_job(page)}").json()


def test_the_first_goal_finds_the_vans_for_a_shift_and_says_what_it_rests_on(visit, service):
    page = visit(service)
    choose_file(page, orders())
    press(page, "Next: the vans")
    fill(page, shift_minutes=2.5, delivery_minutes=4, overtime_cost_per_hour=900)
    page.get_by_text("Your vans").click()
    press(page, "Add a kind of van")
    page.get_by_label("Name", exact=True).fill("Sprinter")
    page.get_by_label("How many").fill("4")

    # Moving the depot keeps the form, and Back then leads to the new depot, not to the old.
    follow(page, "1 Your file")
    press(page, "Move hub")
    uploads = []
    page.route("**/v1/instances?*", lambda route: uploads.append(route), times=1)
    with page.expect_request("**/v1/instances?*"):
        page.mouse.click(*pixel(page, 2.335, 48.825))
    expect(page.locator("#panel")).to_have_attribute("inert", "")
    uploads.pop().continue_()
    expect(page.locator("#panel")).not_to_have_attribute("inert", "")
    page.go_back()
    page.reload()
    expect(page.locator("[name=shift_minutes]")).to_have_value("2.5")
    press(page, "Make the plan")

    wait_for_plan(page)
    job = job_in(page, service)
    assert (job["parameters"]["shift_minutes"], job["parameters"]["districts"]) == (150, "auto")
    hours, minutes = divmod(round(job["metrics"]["longest_day_minutes"]), 60)
    expect(page.locator("#headline .figures div")).to_have_text(
        [
            "2 vans",
            f"{job['metrics']['objective']:,.0f} cost per day",
            f"{hours} h {minutes:02} longest real day",
            "0 min overtime per day",
        ]
    )
    for words in ("One, at 48.8", "4 min a delivery", "Straight lines at 30 km/h", "2 h 30"):
        expect(page.locator("#basis")).to_contain_text(words)
    expect(page.locator("#districts small")).to_have_text(["Sprinter", "Sprinter"])


@pytest.mark.parametrize(
    ("goal", "fields", "districts", "shown"),
    [
        ("Even workloads", {"districts": 3}, 3, ".bar .driving"),
        ("Even working days", {"max_workload_minutes": 3.5}, 2, ".bar .shift"),
        ("On-time delivery", {"districts": 2, "deadline_minutes": 1}, 2, ".heat td[title]"),
        ("A tour", {}, 1, "text=driving in all"),
    ],
)
def test_each_other_goal_leads_to_a_download(visit, service, goal, fields, districts, shown):
    page = visit(service, f"#instance={stored(service)}")
    page.get_by_text(goal).click()
    fill(page, **fields)
    press(page, "Make the plan")
    wait_for_plan(page)
    expect(page.locator("#districts tbody tr")).to_have_count(districts)
    expect(page.locator(shown).first).to_be_visible()
    follow(page, "Adopt and print")
    rows = downloaded_rows(page)
    assert (len(rows), len({row["district"] for row in rows})) == (80, districts)


def test_a_running_job_stays_in_sight_and_can_be_stopped(visit, service):
    page = visit(service)
    press(page, "Open the example")
    press(page, "Next: the vans")
    page.get_by_text("Even workloads").click()
    fill(page, districts=40, time_limit_seconds=3600)
    press(page, "Make the plan")
    expect(page.get_by_text("The best plan so far")).to_be_visible()
    page.go_back()
    expect(page.locator("[name=districts]")).to_have_value("40")
    page.locator("#running").get_by_role("link").click()
    press(page, "Stop and keep the best")
    expect(page.get_by_text("Stopped early.")).to_be_visible()

    page.locator("[data-by=customers] button").click()
    counts = list(map(int, page.locator("#districts tbody td:nth-child(2)").all_inner_texts()))
    assert counts == sorted(counts) and sum(counts) == 900
    page.locator("#districts tbody button").first.press("Enter")
    expect(page.locator("tr.selected")).to_have_count(1)

    command = page.locator("pre").text_content() + " --noproxy '*'"
    again = json.loads(subprocess.run(command, shell=True, capture_output=True).stdout)
    service.client.delete(again["links"]["self"])
    assert again["parameters"]["districts"] == 40


def test_a_job_that_is_compiling_says_so(visit, service, town):
    job = service.client.get(f"/v1/jobs/{job_on(service, town)}").json()
    compiling = {"status": "running", "metrics": None}
    compiling["progress"] = {"phase": "compiling", "fraction": 0}
    page = visit(service)
    page.route(f"**/v1/jobs/{job['id']}*", lambda route: route.fulfill(json=job | compiling))
    page.goto(f"{page.url}#job={job['id']}")
    expect(page.get_by_text("Getting the search ready")).to_be_visible()
    page.unroute_all(behavior="ignoreErrors")
    wait_for_plan(page)


def test_broken_limits_and_refusals_are_in_plain_words_with_the_worst_first(visit, service):
    # Along the grid: a, b and c have five customers each, and d, in two pieces, has the rest.
    lines = orders(days=["mon"]).splitlines()
    vans = {"1": "a", "2": "b", "3": "c"}
    lines[2:] = [re.sub("west|east", vans.get(line[1], "d"), line) for line in lines[2:]]
    asked = {"method": "evaluate", "current_plan": "van"}
    job = job_on(service, stored(service, "\n".join(lines)), **asked)
    page = visit(service, f"#job={job}")
    worst = page.locator("#broken li").first
    expect(worst).to_have_text(re.compile(r"District d is 1\d\d.*average work; you allow 10%"))
    assert "District d is in 2 separate pieces." in page.locator("#panel").text_content()
    page.locator("pre").evaluate("call => call.remove()")
    assert not API_WORD.search(page.locator("#panel").text_content())

    follow(page, "Change the settings")
    page.get_by_text("Compare several options").click()
    page.get_by_label("Values").fill("eight")
    press(page, "Run the study")
    expect(page.locator("#alert")).to_contain_text("as numbers")
    page.get_by_label("Values").fill("0")
    press(page, "Run the study")
    expect(page.locator("#alert")).to_contain_text("Vans: ")
    assert not API_WORD.search(page.locator("#alert").text_content())


def test_a_plan_is_compared_with_today_by_day_and_tested_on_another_file(visit, service, town):
    job = job_on(service, town, "Better", **SHIFT, **QUICK, districts=2)
    page = visit(service, f"#compare={job}")
    page.get_by_label("Compare with").select_option(label="van")
    press(page, "Compare")
    expect(page.locator("#saving")).to_be_visible()
    costs = [
        service.client.get(f"/v1/jobs/{each}").json()["metrics"]["objective"]
        for each in (page.url.rpartition("=")[2], job)
    ]
    expect(page.locator("#saving")).to_contain_text(f"saves {costs[0] - costs[1]:.0f} a day")

    on_stage(page, "stage.other.map.setView([48.81, 2.31], 15, { animate: false });")
    centre = on_stage(page, "return [stage.main.map.getCenter().lng, stage.main.map.getZoom()];")
    assert centre == pytest.approx([2.31, 15], abs=1e-4)
    press(page, "Next day")
    expect(page.locator("#day-figures dd").first).to_contain_text("Over the shift: 1 van")
    assert drawn(page, "routes") == 2
    assert on_stage(page, "return stage.other.scene.dots.labels.length;") == 40

    later = orders(days=["wed", "thu", "fri"], depot=False)
    choose_file(page, later, "later.csv", "Choose another file")
    expect(page.get_by_text("These are different orders")).to_be_visible()
    expect(page.locator("#saving")).to_have_count(0)
    tested = job_in(page, service)
    assert tested["parameters"]["plan_job_id"] == job
    assert tested["metrics"]["objective"] == pytest.approx(costs[1], rel=0.01)


def test_a_study_has_costs_and_longest_days_and_leads_to_its_plans(visit, service):
    page = visit(service, f"#design={stored(service)}")
    page.get_by_text("Compare several options").click()
    page.get_by_label("Values").fill("3, 1, 2")
    press(page, "Run the study")
    assert len(downloaded_rows(page, "Download CSV")) == 3
    expect(page.locator("#study th")).to_contain_text(["Vans", "Cost per day", "Longest real day"])
    expect(page.locator("#study tr", has_text="Cheapest")).to_contain_text("Open 1")
    expect(page.locator("svg.chart circle")).to_have_count(3)
    follow(page, "Open 3")
    expect(page.locator("#districts tbody tr")).to_have_count(3)
