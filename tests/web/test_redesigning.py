"""Is it time to redesign?"""

from playwright.sync_api import expect

from tests.web.access import check_access
from tests.web.desk import (
    adopt,
    choose_file,
    colours,
    follow,
    job_on,
    open_job,
    orders,
    press,
    stored,
    wait_for_plan,
)

DAYS = [f"2026-03-{day:02}" for day in range(2, 12)]


def test_recent_orders_show_the_replay_the_saving_and_who_changes_driver(visit, service):
    adopt(service, job_on(service, stored(service)), "lopsided")
    page = visit(service, "#morning=lopsided")
    follow(page, "Is it time to redesign?")
    check_access(page, "text=Drop recent orders")
    before = colours(page)
    choose_file(page, orders(days=DAYS[:1], depot=False))
    expect(page.locator("#alert")).to_contain_text("These orders are of one day")
    choose_file(page, orders(days=DAYS, depot=False))
    expect(page.locator("#advice")).to_be_visible()
    check_access(page, "#replay")

    job = service.client.get(f"/v1/jobs/{open_job(page)}").json()
    comparison = service.client.get(job["links"]["result"]).json()["comparison"]
    replay = service.client.get(f"/v1/studies/{job['metadata']['replay']}").json()["summary"]
    saving, changed = comparison["expected_saving"], comparison["changed_driver_customers"]
    assert saving["daily_cost"] > 5 and changed > 0
    expect(page.locator("#advice")).to_contain_text("Yes.")
    expect(page.locator(".figures").first.locator("div")).to_have_text(
        [
            f"{saving['daily_cost']:.0f} saved a day, give or take {saving['margin']:.0f}",
            f"{changed / 4:g}% of the orders change driver, at {changed // 10} addresses",
            f"2 → {job['metrics']['districts']} vans",
        ]
    )
    expect(page.locator("#replay")).to_contain_text(
        f"{replay['daily_cost']:.0f} a day, with 2 vans"
    )
    expect(page.locator("#replay tbody a")).to_have_text(DAYS)
    assert colours(page).items() <= before.items()

    follow(page, "Open the new plan")
    wait_for_plan(page)
    follow(page, "Adopt and print")
    press(page, "Adopt")
    expect(page.get_by_text("Adopted as lopsided, version 2")).to_be_visible()
    follow(page, "History")
    expect(page.locator("#studies")).to_contain_text("lopsided, replayed")
    expect(page.locator("#jobs")).not_to_contain_text(DAYS[0])
