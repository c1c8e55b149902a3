"""A dispatcher's morning."""

import io
import re
from collections import Counter

import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.web.access import check_access
from tests.web.desk import (
    HTML,
    QUICK,
    SHIFT,
    adopt,
    changing,
    choose_file,
    downloaded_rows,
    drag,
    follow,
    job_on,
    orders,
    pixel,
    place,
    press,
    stored,
    unfold,
    with_columns,
)
from tests.web.paper import SHEETS_DISTRICT, painted, printed

FRIDAY = orders(days=["fri"], depot=False)


@pytest.fixture(scope="module")
def daily(service):
    adopt(service, job_on(service, stored(service)), "daily")
    return "#morning=daily"


@pytest.fixture(scope="module")
def three(service):
    """Ann and Cat have three columns of the town, which is too much, and Bob the two between."""
    zones = with_columns(orders(), zone=lambda x, y: "aaabbccc"[x])
    vans = [{"name": name} for name in ("Ann", "Bob", "Cat")]
    asked = SHIFT | {
        "shift_minutes": 85,
        "method": "evaluate",
        "current_plan": "zone",
        "vans": vans,
    }
    asked |= {"overtime_cost_per_hour": 200, "van_cost_per_day": 100}
    asked["current_vans"] = {van["name"][0].lower(): {"van": van["name"]} for van in vans}
    adopt(
        service,
        job_on(service, stored(service, zones), **asked),
        "three",
    )
    return "#morning=three"


def opened(visit, service, address, text=FRIDAY):
    page = visit(service, address)
    choose_file(page, text, "friday.csv")
    expect(page.locator("#need b")).to_be_visible()
    return page


def tick(page, table, name):
    changing(page, page.locator(table).get_by_label(name, exact=True).click)


def do(page, name):
    changing(page, lambda: press(page, name))


def vans_of(page):
    return {row["id"]: row["district"] for row in downloaded_rows(page)}


def turns_of(page):
    rows = sorted(downloaded_rows(page), key=lambda row: int(row["sequence"]))
    return {
        name: [row["id"] for row in rows if row["district"] == name]
        for name in {row["district"] for row in rows}
    }


def sheets_from(page, button):
    with page.expect_popup() as waiting:
        do(page, button)
    expect(waiting.value.locator("h1").first).to_be_visible()
    return waiting.value


def test_a_morning_goes_from_todays_orders_to_the_drivers_sheets(visit, service, daily, tmp_path):
    page = opened(visit, service, daily)
    expect(page.locator("#verdict")).to_contain_text("1 of 2 vans runs over")
    expect(page.locator("#hand-overs td").first).to_have_text("west → east")
    handed = int(page.locator("#hand-overs td").nth(1).inner_text())
    assert 0 < handed <= 4
    assert [row["district"] for row in downloaded_rows(page)].count("east") == 10
    before, after = re.search(r"cost from (\d+) to (\d+)", page.inner_text("#panel")).groups()

    do(page, "Accept all hand-overs")
    do(page, "Take them all back")
    for button, cost in ((None, before), ("Accept all hand-overs", after)):
        if button:
            do(page, button)
        follow(page, "History")
        expect(page.locator("#jobs li", has_text="friday on daily")).to_contain_text(
            f"cost {cost} "
        )
        follow(page, "friday on daily")
        expect(page.locator("#need b")).to_be_visible()
    page.reload()
    rows = downloaded_rows(page)
    east = [row for row in rows if row["district"] == "east"]
    east.sort(key=lambda row: int(row["sequence"]))
    assert (len(east), [row["moved"] for row in east].count("true")) == (10 + handed, handed)

    page.get_by_label("Vans leave at").fill("07:00")
    do(page, "Set")
    east = [row for row in downloaded_rows(page) if row["district"] == "east"]
    east.sort(key=lambda row: int(row["sequence"]))
    sheets = sheets_from(page, "Drivers' sheets")
    expect(sheets.locator("h1")).to_have_text(["District east · fri", "District west · fri"])
    first = sheets.locator("section").first
    expect(first.locator("tbody td:nth-child(3)")).to_have_text([row["id"] for row in east])
    arrival = f"07:{round(float(east[0]['arrival_minutes'])):02}"
    expect(first.locator("tbody td:nth-child(2)").first).to_have_text(arrival)
    expect(sheets.get_by_text(HTML)).to_be_visible()
    pages = printed(sheets, tmp_path)
    assert sum(painted(picture, SHEETS_DISTRICT).mean() > 0.03 for picture in pages) == 2


def test_hand_overs_are_accepted_one_by_one_and_parcels_are_moved_by_hand(visit, service, three):
    page = opened(visit, service, three)
    usual = vans_of(page)
    assert Counter(usual.values()) == {"a": 15, "b": 10, "c": 15}
    expect(page.locator("#hand-overs label")).to_have_count(2)
    tick(page, "#hand-overs", "a → b")
    taken = {(usual[name], own) for name, own in vans_of(page).items() if own != usual[name]}
    assert taken == {("a", "b")}
    expect(page.get_by_label("c → b")).not_to_be_checked()

    accepted = vans_of(page)
    unfold(page, "Move parcels by hand")
    page.get_by_label("To the van of district").select_option("b")
    press(page, "Draw a loop")
    drag(page, *(place(*corner) for corner in [(6.5, 2.5), (7.4, 2.5), (7.4, 4.2), (6.5, 4.2)]))
    check_access(page, "#found")
    do(page, "Move them all")
    assert vans_of(page) == accepted | {"c73": "b", "c74": "b"}
    tick(page, "#hand-overs", "a → b")
    assert vans_of(page) == usual | {"c73": "b", "c74": "b"}


def test_a_van_is_ticked_off_and_a_spare_takes_its_place(visit, service, three):
    page = opened(visit, service, three)
    expect(page.locator("#need")).to_contain_text("cheapest with 3 vans, and 3 go out")
    tick(page, "#districts", "c")
    expect(page.locator("#districts tr", has_text="Cat")).to_contain_text("Absent")
    expect(page.locator("#need")).to_contain_text("cheapest with 3 vans, and 2 go out")
    assert set(vans_of(page).values()) == {"a", "b"}
    do(page, "Add a spare van")
    expect(page.locator("#districts tr", has_text="Spare, as Ann")).to_contain_text("spare")
    assert len(set(vans_of(page).values()) - {"c"}) == 3
    tick(page, "#districts", "c")
    assert len(set(vans_of(page).values())) == 4
    do(page, "Send 3")
    assert set(vans_of(page).values()) == {"a", "b", "c"}


def test_once_printed_a_morning_stands_and_a_late_order_reprints_one_sheet(visit, service, three):
    page = opened(visit, service, three, FRIDAY + "lost,,,,fri,,9 Lost Lane\n")
    expect(page.locator("#left-out")).to_contain_text(re.compile("1 order on no van.*Row 42, lost"))
    expect(sheets_from(page, "Drivers' sheets").locator("section")).to_have_count(3)
    do(page, "Make the drivers' links")
    check_access(page, "#driver-links")
    card = page.locator("#driver-links li").nth(1)
    [code] = zxingcpp.read_barcodes(Image.open(io.BytesIO(card.locator("img").screenshot())))
    assert code.text == card.get_by_role("link", name="District b · Bob").get_attribute("href")
    turns = turns_of(page)

    press(page, "Add lost")  # and then the form is used for another order
    page.get_by_label("Its id").fill("late")
    page.get_by_label("Latitude, longitude").fill("{1}, {0}".format(*place(3.5, 2.5)))
    do(page, "Add the order")
    assert page.locator("#left-out").count() == 1
    check_access(page, "#reprint")
    expect(page.locator("#reprint button")).to_have_text(["Print b"])
    now = turns_of(page)
    now["b"].remove("late")
    assert now == turns
    assert ">late<" in service.client.get(code.text).text
    expect(sheets_from(page, "Print b").locator("h1")).to_have_text(["District b · Bob · fri"])
    expect(page.locator("#reprint")).to_have_count(0)

    press(page, "Add lost")
    expect(page.get_by_label("address", exact=True)).to_have_value("9 Lost Lane")
    page.mouse.click(*pixel(page, *place(6.5, 0.5)))
    do(page, "Add the order")
    expect(page.locator("#left-out")).to_have_count(0)
    expect(page.locator("#reprint button")).to_have_text([f"Print {vans_of(page)['lost']}"])
    turns = turns_of(page)

    page.locator("#districts").get_by_label("a", exact=True).click()
    do(page, "Unload it")
    expect(page.locator("#reprint")).to_contain_text("Take back the sheet of a")
    after = turns_of(page)
    assert [own for own in after["b"] if own in turns["b"]] == turns["b"]


def test_a_newer_file_says_what_it_drops_and_reprints_what_it_corrects(visit, service, three):
    page = opened(visit, service, three, FRIDAY + "c00,,,,fri,,Next door\n")
    expect(page.locator("#left-out")).to_contain_text("Row 42, c00")
    page.locator("select", has_text="All vans").select_option("a")
    sheets_from(page, "Drivers' sheets")
    expect(page.locator("#reprint button")).to_have_text(["Print b", "Print c"])
    sheets_from(page, "Drivers' sheets")

    lines = [own for own in FRIDAY.splitlines() if not own.startswith("c01,")]
    unfold(page, "A late order")
    choose_file(
        page, "\n".join(lines).replace("5 Street 7", "5b Street 7"), button="Choose the newer file"
    )
    expect(page.get_by_role("dialog")).to_contain_text(re.compile("lacks 1 order.*c01"))
    do(page, "Drop them")
    expect(page.locator("#reprint button")).to_have_text(["Print a", "Print c"])


def test_a_second_tab_cannot_undo_what_the_first_has_printed(visit, service, three):
    first = opened(visit, service, three)
    second = visit(service, "#" + first.url.partition("#")[2])
    expect(second.locator("#need b")).to_be_visible()
    do(first, "Make the drivers' links")
    press(second, "Accept all hand-overs")
    expect(second.locator("#alert")).to_contain_text("changed elsewhere")
    expect(second.locator("#driver-links")).to_be_visible()
    expect(second.get_by_label("a → b")).not_to_be_checked()


def test_a_late_order_has_its_parcels_whatever_the_file_calls_them(visit, service):
    text = with_columns(FRIDAY, Pakete=lambda x, y: 2, Sekunden=lambda x, y: 60)
    text = text.replace("id,lon,lat,role,day", "Auftrag,lon,lat,role,Datum")
    options = {
        "columns": "id:Auftrag,deliveries:Pakete,day:Datum,service_seconds:Sekunden",
        "depot": "2.3,48.8",
    }
    instance = service.client.post("/v1/instances", params=options, content=text).json()
    adopt(service, job_on(service, instance["id"]), "german")
    page = opened(visit, service, "#morning=german", text)
    unfold(page, "A late order")
    fields = {
        "Its id": "late",
        "Parcels": "7",
        "Service in minutes": "3",
        "Latitude, longitude": "48.81 2.305",
    }
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    do(page, "Add the order")
    rows = [
        (row["id"], row["deliveries"], float(row["service_minutes"]))
        for row in downloaded_rows(page)
    ]
    assert (len(rows), rows[0], rows[-1]) == (41, ("c00", "2", 1), ("late", "7", 3))


def test_a_morning_needs_only_the_polygons_and_asks_for_what_they_lack(visit, service):
    shapes = service.client.get(f"/v1/jobs/{job_on(service, stored(service))}/districts.geojson")
    page = visit(service, "#morning")
    page.locator("#panel h1").wait_for()
    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
    choose_file(page, shapes.text, "drawn.geojson", "Choose the polygons")
    expect(page.locator("#panel select")).to_have_value("drawn")
    choose_file(page, orders(depot=False), "week.csv")
    expect(page.get_by_text("The file has no depot")).to_be_visible()
    press(page, "Place a depot")
    page.mouse.click(*pixel(page, *place(3.5, 0.5)))
    expect(page.locator("#depots")).to_be_visible()
    page.get_by_label("Which day is today?").select_option("tue")
    press(page, "Check today's vans")
    expect(page.locator("#verdict")).to_have_text("Every van is back within its shift.")
    assert {row["day"] for row in downloaded_rows(page)} == {"tue"}

    follow(page, "Start another morning")
    choose_file(page, FRIDAY)
    expect(page.locator("#verdict")).to_be_visible()


def test_a_morning_of_the_last_release_opens_with_its_hand_overs(visit, service, daily):
    def job(metadata, **more):
        parameters = SHIFT | {"plan": "daily", "contiguous": False} | more
        body = {"instance_id": today, "name": "Old", "metadata": metadata, "parameters": parameters}
        return service.client.post("/v1/jobs?wait=180", json=body).json()

    today = stored(service, orders(days=["fri"]))
    first = job({"morning": {}}, method="evaluate")
    second = job({"morning": {"of": first["id"]}}, **QUICK, max_moved_share=0.1)
    noted = {"morning": {"handOver": second["id"], "accepted": True}}
    service.client.patch(first["links"]["self"], json={"metadata": noted})
    page = visit(service, "#history")
    cost = second["metrics"]["objective"]
    assert cost < first["metrics"]["objective"] - 1
    expect(page.locator("#jobs li", has_text="Old")).to_contain_text(f"cost {cost:.0f} ")
    follow(page, "Old")
    assert list(vans_of(page).values()).count("east") > 10


def test_a_second_tab_prints_no_sheets_that_the_first_has_outdated(visit, service, three):
    first = opened(visit, service, three)
    second = visit(service, "#" + first.url.partition("#")[2])
    expect(second.locator("#need b")).to_be_visible()
    do(first, "Accept all hand-overs")
    fetched = []
    second.on("request", lambda sent: "sheets.html" in sent.url and fetched.append(sent.url))
    press(second, "Drivers' sheets")
    expect(second.locator("#alert")).to_contain_text("changed elsewhere")
    assert fetched == []
