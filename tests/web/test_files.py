"""Bring my file."""

import json
import re

from playwright.sync_api import expect

from tests.support.maps import node, osm, way
from tests.support.servers import Service
from tests.support.towns import KM, town
from tests.web.desk import box, choose_file, drawn, on_stage, orders, pixel, place, press

PARCELS = """ref,lng,lat,Parcels,secs,zone
a,2.35,48.85,2,60,n
b,2.36,48.86,3,120,n
swapped,48.87,2.37,1,60,s
lost,oops,48.88,1,60,s
e,2.38,48.88,1,180,s
f,2.39,48.87,4,240,s
"""


def osm_xml(lines):
    numbers = {corner: k for k, corner in enumerate(sorted(set().union(*lines)), 1)}
    nodes = [node(k, lon / KM, lat / KM) for (lon, lat), k in numbers.items()]
    tags = {"highway": "residential"}
    ways = [way(k, map(numbers.get, line), tags) for k, line in enumerate(lines, 1)]
    return osm(*nodes, *ways).decode()


def test_a_file_is_shown_corrected_and_given_depots(visit, service):
    page = visit(service)
    choose_file(page, PARCELS)
    expect(page.locator("#first-rows tbody tr").first).to_contain_text("48.85")
    expect(page.get_by_label("Read Parcels as")).to_have_value("deliveries")
    totals = page.locator(".figures")
    expect(totals).to_contain_text("10 deliveries")

    expect(page.locator("#bad-rows")).to_contain_text("Row 4, swapped")
    expect(page.locator("#bad-rows")).to_contain_text("Row 5")
    assert on_stage(page, "return stage.main.scene.faults.map(({ name }) => name);") == ["Row 4"]

    page.get_by_label("Read Parcels as").select_option("")
    expect(totals).to_contain_text("4 deliveries")
    page.get_by_label("Read secs as").select_option("service_minutes")
    expect(totals).to_contain_text("10 h 00 of service")

    depots = "depot_id,long,lat\nNorth,2.35,48.89\nSouth,2.38,48.84\n"
    choose_file(page, depots, button="Depots from a file")
    expect(page.locator("#depots b")).to_have_text(["North", "South"])
    page.reload()
    press(page, "Add a depot")
    page.mouse.click(*pixel(page, 2.37, 48.85))
    expect(page.locator("#depots b")).to_have_count(3)
    press(page, "Remove North")
    expect(page.locator("#depots b")).to_have_count(2)
    [newest] = service.client.get("/v1/instances?limit=1").json()["items"]
    south, placed = newest["depots"]
    assert south == {"id": "South", "position": [2.38, 48.84]}
    assert abs(placed["position"][0] - 2.37) + abs(placed["position"][1] - 48.85) < 0.001
    assert newest["totals"]["service_minutes"] == 600

    press(page, "Leave out 2 rows and go on")
    expect(page.get_by_text("4 customers, 1 day, 2 depots")).to_be_visible()


def test_a_file_with_no_clear_position_asks_for_its_columns(visit, service):
    page = visit(service)
    choose_file(page, "name,p,q,r\na,2,48,3\nb,3,49,4\n")
    expect(page.get_by_text("This file cannot be used yet")).to_be_visible()
    page.get_by_label("Read p as").select_option("longitude")
    page.get_by_label("Read q as").select_option("latitude")
    expect(page.locator(".figures")).to_contain_text("2 customers")


def test_areas_and_streets_are_drawn_and_rows_beyond_the_streets_are_marked(visit, service):
    page = visit(service)
    choose_file(page, orders(days=["mon"]))
    areas = {"type": "FeatureCollection", "features": [box(0, 3, "75A"), box(4, 7, "75B")]}
    choose_file(page, json.dumps(areas), "codes.geojson", "Add postcode areas")
    expect(page.get_by_text("2 areas from codes.geojson")).to_be_visible()
    assert drawn(page, "outlines") == 2

    # Avenues along all columns but the last, joined by a road past the depot.
    ways = [[place(x, -1), place(x, 4)] for x in range(7)] + [[place(x, -1) for x in range(7)]]
    choose_file(page, osm_xml(ways), "town.osm", "Add streets")
    expect(page.get_by_text("Streets from town.osm")).to_be_visible()
    expect(page.get_by_text("5 rows cannot be used")).to_be_visible()
    assert (drawn(page, "faults"), drawn(page, "outlines") > 2) == (5, True)


def test_customers_that_no_road_reaches_are_marked_and_can_be_left_out(
    visit, started, osrm, tmp_path
):
    page = visit(started(Service(data_dir=tmp_path, threads=1, osrm_url=osrm.url)))
    choose_file(page, json.dumps(town([(1, 0), (2, 0), (1, 41)])), "island.geojson")
    press(page, "Next: the vans")
    page.get_by_label("Drive on roads").check()
    press(page, "Make the plan")
    expect(page.get_by_text("No van can reach")).to_be_visible()
    assert on_stage(page, "return stage.main.scene.faults.map(({ name }) => name);") == ["c3"]
    press(page, "Leave out 1 customer and go on")
    press(page, "Make the plan")
    expect(page.locator("#basis")).to_contain_text(re.compile("2 customers.*routing server"))
