"""Adopt it, and use it every morning."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.web.desk import (
    HTML,
    choose_file,
    downloaded_rows,
    follow,
    job_on,
    orders,
    press,
    stored,
    wait_for_plan,
)

SHEETS_DISTRICT = (0xE4, 0xE0, 0xF5)


def printed(page, folder):
    """The pages of its PDF, as arrays of red, green and blue."""
    if not shutil.which("pdftoppm"):
        pytest.skip("pdftoppm is not installed")
    page.pdf(path=folder / "printed.pdf", format="A4")
    subprocess.run(["pdftoppm", "-r", "60", "printed.pdf", "page"], cwd=folder, check=True)
    return [np.asarray(Image.open(path)).astype(int) for path in sorted(folder.glob("page*.ppm"))]


def painted(picture, colour):
    """Where the picture has an area of this colour. A line or the edge of a letter is too thin."""
    near = np.abs(picture - colour).max(axis=2) <= 4
    return np.lib.stride_tricks.sliding_window_view(near, (3, 3)).all(axis=(2, 3))


def test_the_printed_overview_has_each_district_whole(visit, service, tmp_path):
    page = visit(service, f"#job={job_on(service, stored(service))}")
    wait_for_plan(page)
    page.locator("#districts tbody button").first.click()  # paper shows all, whatever the zoom
    page.locator("#districts tbody button").first.click()
    page.get_by_role("button", name="Zoom in").click()
    swatches = page.locator("#districts .swatch").evaluate_all(
        "all => all.map((each) => each.style.background)"
    )
    [picture] = printed(page, tmp_path)
    colours = np.array([re.findall(r"\d+", swatch) for swatch in swatches], int)
    east, west = (painted(picture, 255 - 0.18 * (255 - colour)) for colour in colours)
    assert 2 < west.sum() / east.sum() < 4.5
    assert west.mean() > 0.05
    # The customers span 0.07° by 0.04° at 48.8° north, so the town is nearly square if it is whole.
    rows, columns = np.nonzero(east | west)
    assert np.ptp(rows) / np.ptp(columns) == pytest.approx(0.9, abs=0.1)
    assert np.nonzero(west)[1].mean() < np.nonzero(east)[1].mean()


def test_a_plan_is_adopted_and_history_can_rename_and_delete(visit, service):
    asked = {"method": "evaluate", "current_plan": "van"}
    job = job_on(service, stored(service), "Lopsided", **asked)
    page = visit(service, f"#adopt={job}")
    expect(page.get_by_text("This plan has 2 broken limits")).to_be_visible()
    page.get_by_label("Name of the plan").fill("Old town #1")
    press(page, "Adopt")
    expect(page.get_by_text("Adopted as Old town #1, version 1")).to_be_visible()
    assert service.client.get("/v1/plans/Old town %231").json()["job_id"] == job

    follow(page, "History")
    entry = page.locator("#jobs li").first
    expect(entry).to_contain_text(re.compile("Lopsided.*2 vans.*2 broken limits.*off the average"))
    entry.get_by_role("button", name="Rename").click()
    page.get_by_label("New name").fill(HTML)
    page.keyboard.press("Enter")
    expect(entry.get_by_role("link")).to_have_text(HTML)
    assert service.client.get(f"/v1/jobs/{job}").json()["name"] == HTML

    for listed, path in ((HTML, f"jobs/{job}"), ("Old town #1", "plans/Old town %231")):
        entry = page.locator(".entries li", has_text=listed)
        entry.get_by_role("button", name="Delete").click()
        page.get_by_role("dialog").get_by_role("button", name="Delete").click()
        expect(entry).to_have_count(0)
        assert service.client.get(f"/v1/{path}").status_code == 404


def test_a_morning_goes_from_todays_orders_to_the_drivers_sheets(visit, service, tmp_path):
    service.client.post("/v1/plans?name=daily", json={"job_id": job_on(service, stored(service))})
    page = visit(service, "#morning=daily")
    choose_file(page, orders(days=["fri"], depot=False), "friday.csv")
    expect(page.locator("#verdict")).to_contain_text("1 of 2 vans runs over")
    expect(page.locator("#hand-overs td").first).to_have_text("west")
    handed = int(page.locator("#hand-overs td").nth(2).inner_text())
    assert 0 < handed <= 4

    press(page, "Keep the districts")
    assert [row["district"] for row in downloaded_rows(page)].count("east") == 10
    press(page, "Look at them again")
    press(page, "Accept the hand-overs")
    expect(page.get_by_text("handed over. The sheets")).to_be_visible()
    page.reload()
    rows = downloaded_rows(page)
    east = [row for row in rows if row["district"] == "east"]
    east.sort(key=lambda row: int(row["sequence"]))
    assert (len(east), [row["moved"] for row in east].count("true")) == (10 + handed, handed)

    page.get_by_label("Vans leave at").fill("07:00")
    with page.expect_popup() as waiting:
        press(page, "Drivers' sheets")
    sheets = waiting.value
    expect(sheets.locator("h1")).to_have_text(["District east · fri", "District west · fri"])
    first = sheets.locator("section").first
    expect(first.locator("tbody td:nth-child(3)")).to_have_text([row["id"] for row in east])
    arrival = f"07:{round(float(east[0]['arrival_minutes'])):02}"
    expect(first.locator("tbody td:nth-child(2)").first).to_have_text(arrival)
    expect(sheets.get_by_text(HTML)).to_be_visible()
    pages = printed(sheets, tmp_path)
    assert sum(painted(picture, SHEETS_DISTRICT).mean() > 0.03 for picture in pages) == 2


def test_a_morning_needs_only_the_polygons_and_asks_for_what_they_lack(visit, service):
    shapes = service.client.get(f"/v1/jobs/{job_on(service, stored(service))}/districts.geojson")
    page = visit(service, "#morning")
    page.locator("#panel h1").wait_for()
    page.locator("#panel").evaluate("all => all.querySelector('details')?.setAttribute('open', '')")
    choose_file(page, shapes.text, "drawn.geojson", "Choose the polygons")
    expect(page.locator("#panel select")).to_have_value("drawn")
    choose_file(page, orders(depot=False), "week.csv")
    expect(page.get_by_text("The file has no depot")).to_be_visible()
    page.get_by_label("Which day is today?").select_option("tue")
    press(page, "Check today's vans")
    expect(page.locator("#verdict")).to_have_text("Every van is back within its shift.")
    assert {row["day"] for row in downloaded_rows(page)} == {"tue"}
