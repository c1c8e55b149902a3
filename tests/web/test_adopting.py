"""Adopt it, and find it again."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.web.desk import (
    HTML,
    QUICK,
    SHIFT,
    adopt,
    follow,
    job_on,
    press,
    stored,
    wait_for_plan,
)
from tests.web.paper import painted, printed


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


def test_earlier_versions_of_a_plan_are_in_the_menus(visit, service):
    job = job_on(service, stored(service))
    adopt(service, job, "versioned")
    adopt(service, job_on(service, stored(service), **SHIFT, **QUICK, districts=3), "versioned")
    page = visit(service, "#history")
    page.locator("#plans li", has_text="versioned").get_by_role(
        "link", name="1", exact=True
    ).click()
    expect(page.locator("#panel")).to_contain_text(
        re.compile("Version 1: 2 districts.*newest is version 2")
    )
    page.get_by_role("combobox", name="Version").select_option("versioned@2")
    expect(page.locator("#panel")).to_contain_text("Version 2: 3 districts")
    page.goto(page.url.partition("#")[0] + f"#compare={job}")
    expect(page.locator("option", has_text="versioned")).to_have_text(
        ["versioned, version 2", "versioned, version 1"]
    )


def test_a_download_is_named_after_its_plan_van_and_day(visit, service):
    page = visit(service, f"#adopt={job_on(service, stored(service), 'Spring: north/south')}")
    page.get_by_label("For").select_option("east")
    page.locator("select").last.select_option("tue")
    with page.expect_download() as waiting:
        press(page, "Excel")
    assert waiting.value.suggested_filename == "Spring, northsouth - east - tue - assignments.xlsx"
