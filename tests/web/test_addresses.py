"""A list that has only addresses."""

import pytest
from playwright.sync_api import expect

from tests.support.addresses import address_map, house, rows_of
from tests.web.access import check_access
from tests.web.desk import (
    as_csv,
    changing,
    choose_file,
    dot_colours,
    downloaded_rows,
    drag,
    fill,
    follow,
    on_stage,
    pixel,
    press,
    unfold,
    wait_for_plan,
)

HEADER = ["order", "address", "city"]
HOUSES = [[f"m{k}", f"{k} Mill Road", "Exampleton"] for k in (1, 5, 9, 20)]
HOUSES += [[f"n{k}", f"{k} North Main St", "Exampleton"] for k in (2, 8)]
DOUBTFUL = [
    ["gap", "13 Mill Road", "Exampleton"],
    ["twice", "Hauptstraße 3", ""],
    ["farm", '=Old "Oak" Farm, gate 2', ""],
]
DOOR, FARM = (house("mill", 13)[0], house("mill", 13)[1] + 0.0006), house("fifth", 10)


def test_a_list_is_placed_checked_and_remembered(visit, service):
    service.client.delete("/v1/addresses")  # other tests of this service pin addresses too
    page = visit(service)
    choose_file(page, as_csv([HEADER, *HOUSES, *DOUBTFUL]), "list.csv")
    choose_file(page, address_map().decode(), "county.osm", "Add a map")
    counts = page.locator("#precisions li")
    expect(counts).to_have_text(["At the house 6", "In the street 1", "Not found 2"])
    swatches = page.locator("#precisions .swatch").evaluate_all(
        "all => all.map((each) => each.style.background)"
    )
    assert [
        "rgb({}, {}, {})".format(*bytes.fromhex(own[1:])) for own in dot_colours(page)
    ] == 6 * swatches[:1] + swatches[1:2]

    press(page, "Hauptstraße 3")
    check_access(page, "#address")
    page.get_by_role("button", name="Müllheim").click()
    expect(page.locator("#address")).to_contain_text("Remembered")
    press(page, "Next doubtful one")
    expect(page.locator("#address h2")).to_have_text(DOUBTFUL[2][1])
    on_stage(page, "stage.main.map.setView([given[1], given[0]], 17, { animate: false });", FARM)
    page.mouse.click(*pixel(page, *FARM))
    expect(page.locator("#address")).to_contain_text("Remembered")
    press(page, "Next doubtful one")
    expect(page.locator("#address")).to_contain_text("not its number")
    pin = on_stage(page, "const { lng, lat } = stage.main.map.getCenter(); return [lng, lat];")
    drag(page, pin, DOOR)
    expect(page.get_by_text("No address is in doubt")).to_be_visible()
    page.reload()
    expect(counts).to_have_text(["Placed by you 3", "At the house 6"])
    assert len(rows_of(service.client.get("/v1/addresses.csv").content)) == 3

    press(page, "Next: check the file")
    expect(page.get_by_text("9 of 9 stand at their house")).to_be_visible()
    expect(page.get_by_label("Read address as")).to_have_value("address")
    press(page, "Place a depot")
    page.get_by_label("Or type its address").fill("4 Greenwood Lane, Exampleton")
    press(page, "Set")
    expect(page.locator("#depots")).to_be_visible()
    press(page, "Next: the vans")
    fill(page, districts=1)
    press(page, "Make the plan")
    wait_for_plan(page)
    expect(page.locator("#basis")).to_contain_text(
        "One, at {1:.4f}, {0:.4f}".format(*house("greenwood", 4))
    )
    follow(page, "Adopt and print")
    page.get_by_label("Name of the plan").fill("county")
    press(page, "Adopt")

    # Another file, spelt otherwise, finds the pins. So does a late order find its house.
    follow(page, "Drop today's orders on it")
    today = [
        HEADER,
        ["a", "13 MILL RD", "Exampleton"],
        ["b", *DOUBTFUL[2][1:]],
        ["c", "Hauptstr. 3", ""],
    ]
    choose_file(page, as_csv(today))
    expect(page.locator("#need b")).to_be_visible()
    unfold(page, "A late order")
    for label, value in {"Its id": "d", "address": "7 Mill Road", "city": "Exampleton"}.items():
        page.get_by_label(label, exact=True).fill(value)
    changing(page, lambda: press(page, "Add the order"))
    found = [
        float(row[axis]) for row in downloaded_rows(page) for axis in ("longitude", "latitude")
    ]
    assert found == pytest.approx([*DOOR, *FARM, *house("haupt", 3), *house("mill", 7)], abs=3e-5)
