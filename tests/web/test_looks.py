"""What the map and the tables show."""

import json

import numpy as np
from playwright.sync_api import expect

from tests.support.towns import town
from tests.web.desk import (
    SHIFT,
    box,
    choose_file,
    colours,
    drawn,
    follow,
    job_on,
    on_stage,
    orders,
    pixel,
    press,
    stored,
    wait_for_plan,
    with_columns,
)

WRITTEN = """const written = [];
    const { fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.fillText = (text) => written.push(text);
    stage.main.marks.repaint();
    await Promise.resolve();
    CanvasRenderingContext2D.prototype.fillText = fillText;
    return written;"""


def test_a_file_of_polygons_alone_is_drawn(visit, service):
    units = [box(k, k, f"u{k}") | {"properties": {"role": "unit"}} for k in range(3)]
    page = visit(service)
    choose_file(page, json.dumps({"type": "FeatureCollection", "features": units}))
    expect(page.locator(".figures, #alert p").first).to_contain_text("3 customers")
    assert drawn(page, "outlines") == 3


def test_a_dense_centre_fills_the_map_and_keeps_its_names(visit, service):
    km = [*np.random.default_rng(0).uniform(0, 3, (120, 2)).tolist(), (60, 40), (-50, -30)]
    zones = [{"zone": f"z{min(max(int(2 * x), 0), 5)}"} for x, _ in km]
    document = town(km, zones, (1, 1))
    job = job_on(
        service,
        stored(service, json.dumps(document)),
        **SHIFT,
        method="evaluate",
        current_plan="zone",
    )
    page = visit(service, f"#job={job}")
    wait_for_plan(page)

    def height():
        ys = [pixel(page, *own["geometry"]["coordinates"])[1] for own in document["features"][:30]]
        return np.ptp(ys)

    assert height() > 500
    press(page, "Show all")
    assert height() < 50
    assert sorted(on_stage(page, WRITTEN)) == ["Depot", *(f"z{k}" for k in range(6))]


def test_the_bars_of_unlike_vans_are_whole_and_orders_are_counted_by_the_day(visit, service):
    vans = [
        {"name": "Mercedes Sprinter long wheelbase, hired"},
        {"name": "Bike", "shift_minutes": 600},
    ]
    asked = SHIFT | {"method": "evaluate", "current_plan": "van", "vans": vans}
    page = visit(service, f"#job={job_on(service, stored(service), **asked)}")
    wait_for_plan(page)
    for width in (390, 1366):
        page.set_viewport_size({"width": width, "height": 768})
        assert page.locator("section:has(> #districts)").evaluate(
            "all => all.scrollWidth <= all.clientWidth"
        )
    expect(page.locator("#basis")).to_contain_text("80 orders on 2 days")
    expect(page.locator("#districts :is(th, td):nth-child(2)")).to_have_text(
        ["Orders a day", "10", "30"]
    )


def test_districts_keep_their_colours_when_their_neighbours_change(visit, service):
    zones = with_columns(orders(days=["mon"]), zone=lambda x, y: "aabbccdd"[x])
    asked = SHIFT | {"method": "evaluate", "current_plan": "zone"}
    page = visit(service, f"#adjust={job_on(service, stored(service, zones), **asked)}")
    page.get_by_label("Into district").select_option("a")
    before = colours(page)
    for street in ("Street 2", "Street 3"):
        page.get_by_label("Find customers").fill(street)
        press(page, "Find")
        press(page, "Move them all")
    for button in ("Realign the rest", "Save"):
        press(page, button)
        wait_for_plan(page)
        assert colours(page) == {name: before[name] for name in "acd"}
        follow(page, "Adjust")


def test_messages_name_no_option_and_no_none(visit, service):
    page = visit(service)
    rows = "id,lon,lat,when,Opens,Closes\na,2.3,48.8,Mon,08:00,09:00\nb,2.4,48.8,,08:00,10:00\n"
    broken = town([(0, 1), (1, 1)])
    broken["features"][1]["geometry"]["coordinates"] = [2.3, None]
    for text, words in (
        (rows, "Time windows are not kept"),
        (json.dumps(broken), "blank"),
        ("a,b\nfoo,bar\n", "no header"),
    ):
        choose_file(page, text)
        expect(page.locator("#panel")).to_contain_text(words)
        for note in page.locator(".notes li").all_inner_texts():
            assert not any(own in note for own in ("option", "None", "_", "model", '"')), note
        follow(page, "New")
