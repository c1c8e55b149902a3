"""The rules of a day, and each van's timeline."""

import re

import pytest
from playwright.sync_api import expect

from tests.web.access import check_access
from tests.web.desk import (
    QUICK,
    SHIFT,
    choose_file,
    drawn,
    fill,
    follow,
    job_on,
    open_job,
    orders,
    press,
    stored,
    unfold,
    wait_for_plan,
    with_columns,
)

BARS = r"""row => Object.fromEntries([...row.querySelectorAll("path")].map((path) => {
    const bars = [...path.getAttribute("d").matchAll(/M(\S+) \d+h(\S+?)V/g)];
    return [path.getAttribute("class"), bars.map(([, at, long]) => [+at, +long])];
}))"""


def ruled_orders():
    text = with_columns(
        orders(days=["mon"]),
        **{
            "Window start": lambda x, y: "09:50" if x == 1 else "",
            "Window end": lambda x, y: "07:20" if x == 7 else "",
        },
        skills=lambda x, y: "fridge" if (x, y) == (0, 0) else "",
        depot=lambda x, y: "hub" if x < 4 else "annex",
    )
    return text + "annex,2.38,48.79,depot,,,,,,,\n"


def test_a_plain_file_shows_no_rule_until_one_is_asked_for(visit, service):
    page = visit(service, f"#design={stored(service)}")
    expect(page.locator("[name=shift_minutes]")).to_be_visible()
    expect(page.locator("#panel :is(select, [type=time]):visible")).to_have_count(0)
    unfold(page, "The working day")
    expect(page.locator("[name=break_earliest]")).to_be_hidden()
    fill(page, break_minutes=20)
    expect(page.locator("[name=break_earliest]")).to_be_visible()
    fill(page, max_overtime_minutes=7)
    press(page, "Make the plan")
    expect(page.locator("#alert")).to_contain_text("shorter than a shift")


def test_the_files_rules_and_the_forms_are_kept_and_drawn_on_a_timeline(visit, service):
    page = visit(service)
    choose_file(page, ruled_orders())
    press(page, "Next: the vans")
    offered = {
        "window_opens": "Window start",
        "window_closes": "Window end",
        "needs": "skills",
        "depot_by": "depot",
    }
    for name, column in offered.items():
        expect(page.locator(f"#offered [name={name}]")).to_have_value(column)
    day = {
        "start_time": "07:00",
        "max_overtime_minutes": 5,
        "reload_minutes": 15,
        "break_minutes": 20,
    }
    fill(
        page,
        **day,
        break_earliest="07:40",
        break_latest="08:00",
        late_cost=30,
        shift_minutes=3,
        delivery_minutes=4,
        stop_minutes=1,
        districts=2,
    )
    page.get_by_label("A van holds at most").fill("12")
    press(page, "Add a kind of van")
    page.get_by_label("How many").fill("2")
    page.get_by_label("Skills", exact=True).fill("fridge, tail lift")
    check_access(page, "#offered")
    press(page, "Make the plan")
    wait_for_plan(page)

    path = f"/v1/jobs/{open_job(page)}"
    asked = service.client.get(path).json()["parameters"]
    assert asked == asked | {
        "windows": ["Window start", "Window end"],
        "needs": "skills",
        "depot_by": "depot",
        "start_time": "07:00",
        "max_overtime_minutes": 120,
        "reload_minutes": 15,
        "breaks": [{"minutes": 20, "earliest": "07:40", "latest": "08:00"}],
    }
    assert asked["vans"][0]["skills"] == ["fridge", "tail lift"]
    check_access(page, "#timeline")
    routes = [
        own["properties"] for own in service.client.get(f"{path}/routes.geojson").json()["features"]
    ]
    kinds = set()
    for route, row in zip(routes, page.locator("#timeline tbody tr").all(), strict=True):
        bars = row.evaluate(BARS)
        kinds |= bars.keys()
        minutes = {kind: sum(length for _, length in own) for kind, own in bars.items()}
        assert minutes["driving"] == pytest.approx(route["travel_minutes"], abs=0.01)
        assert minutes["service"] + minutes.get("late", 0) == pytest.approx(
            route["service_minutes"]
        )
        assert minutes.get("waiting", 0) == pytest.approx(route["waiting_minutes"], abs=0.01)
        for pause in route["pauses"]:
            assert (
                pytest.approx([420 + pause["start_minutes"], pause["minutes"]])
                in bars[pause["kind"]]
            )
        assert len(bars.get("late", [])) == sum(own > 0 for own in route["late_minutes"])
        [reload] = [own["after"] for own in route["pauses"] if own["kind"] == "reload"][:1]
        load = int(re.match(r"(\d+) / 12 deliveries", row.locator(".load").text_content())[1])
        assert reload <= load <= 12 < len(route["customers"])
    assert kinds == {"driving", "service", "waiting", "break", "reload", "late", "shift"}
    assert drawn(page, "ringed") == sum(
        own > 0 for route in routes for own in route["late_minutes"]
    )


def test_changing_the_settings_opens_this_jobs_form_and_file(visit, service):
    page = visit(service)
    choose_file(page, orders())
    press(page, "Next: the vans")
    fill(page, shift_minutes=5, break_minutes=10)
    press(page, "Make the plan")
    wait_for_plan(page)
    first = page.url
    follow(page, "Change the settings")
    fill(page, shift_minutes=6, break_minutes="")
    page.reload()
    expect(page.locator("[name=shift_minutes]")).to_have_value("6")
    follow(page, "1 Your file")
    page.get_by_label("Read day as").select_option("")
    expect(page.locator(".figures")).to_contain_text(re.compile(r"80 customers\s*40 stops\s*1 day"))

    page.goto(first)
    follow(page, "Change the settings")
    expect(page.locator("[name=shift_minutes]")).to_have_value("5")
    expect(page.locator("[name=break_minutes]")).to_have_value("10")
    expect(page.get_by_text("80 orders, 2 days")).to_be_visible()


def test_what_the_form_cannot_show_of_a_job_is_not_lost(visit, service):
    breaks = [{"minutes": 5, "earliest": own, "latest": own + 30} for own in (500, 560)]
    asked = (
        SHIFT
        | {"time_limit_seconds": 0.5}
        | {"districts": 2, "end": "anywhere", "breaks": breaks, "start_time": "7:30 am"}
    )
    asked["limits"] = {"stops": {"min": 2, "max": 30}, "driving_minutes": {"min": None, "max": 200}}
    page = visit(service, f"#job={job_on(service, stored(service), **asked)}")
    follow(page, "Change the settings")
    press(page, "Make the plan")
    wait_for_plan(page)
    again = service.client.get(f"/v1/jobs/{open_job(page)}").json()["parameters"]
    breaks[0] |= {"earliest": "08:20", "latest": "08:50"}
    assert again == again | asked | QUICK | {"start_time": "07:30"}
