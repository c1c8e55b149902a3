"""Recurring rounds."""

from collections import defaultdict

from playwright.sync_api import expect

from tests.support.addresses import rows_of
from tests.web.access import check_access
from tests.web.desk import (
    adopt,
    changing,
    choose_file,
    districts_of,
    dot_colours,
    downloaded_rows,
    fill,
    follow,
    open_job,
    orders,
    pixel,
    place,
    press,
    wait_for_plan,
    with_columns,
)


def days_of(service, job):
    days = defaultdict(list)
    for row in rows_of(service.client.get(f"/v1/jobs/{job}/visits.csv").content):
        days[row["id"]].append(row["day"])
    return dict(days)


def is_coloured_by(page, groups):
    """Whether two customers have one colour just if they are of one group."""
    dots = dot_colours(page)
    return len(set(zip(dots, groups, strict=True))) == len(set(dots)) == len(set(groups))


def test_a_week_is_seen_by_van_and_by_day_and_a_customer_moves_to_another(visit, service):
    page = visit(service)
    choose_file(
        page,
        with_columns(orders(days=[""]), frequency=lambda x, y: "weekly" if y else "fortnightly"),
    )
    press(page, "Next: the vans")
    expect(page.locator("#offered [name=frequency]")).to_have_value("frequency")
    page.locator("[name=working_days]").select_option("Mon-Sat")
    fill(page, districts=2, cycle_start="2026-03-02")
    press(page, "Make the plan")
    wait_for_plan(page)
    job = open_job(page)
    days, vans = days_of(service, job), districts_of(service, job)
    page.get_by_label("Day", exact=True).select_option(days["c11"][0])
    expect(page.locator("#timeline")).to_be_visible()

    follow(page, "Week")
    expect(page.locator("#week tbody tr")).to_have_count(4)
    assert is_coloured_by(page, [days[name][0][2:] for name in vans])
    page.get_by_label("By van").check()
    assert is_coloured_by(page, list(vans.values()))

    page.mouse.click(*pixel(page, *place(2, 0)))
    week, weekday = days["c20"][0].split("-")
    other = ("2" if week == "1" else "1"), ("Sat" if weekday != "Sat" else "Mon")
    page.get_by_label(f"Move the {weekday} visit to").select_option(other[1])
    page.get_by_label("In the weeks").select_option(other[0])
    check_access(page, "#mover")
    follow(page, "Adopt and print")
    follow(page, "Save or discard them")
    page.reload()
    expect(page.get_by_text("1 customer moved")).to_be_visible()
    changing(page, lambda: press(page, "Save"))
    moved = days | {"c20": ["-".join(other)]}
    assert (days_of(service, open_job(page)), districts_of(service, open_job(page))) == (
        moved,
        vans,
    )

    # Saving other edits leaves the days as they are.
    follow(page, "Adjust")
    press(page, "Save")
    wait_for_plan(page)
    assert days_of(service, open_job(page)) == moved

    adopt(service, open_job(page), "rounds")
    follow(page, "Morning")
    page.get_by_label("Or a date").fill(
        f"2026-03-{2 + 7 * (other[0] == '2') + 5 * (other[1] == 'Sat'):02}"
    )
    press(page, "Plan that day")
    due = {name for name, own in moved.items() if "-".join(other) in own}
    assert {row["id"] for row in downloaded_rows(page)} == due
