import csv
import io
import json
import re
import subprocess

import pytest
from playwright.sync_api import expect

from solver.generate.city import demo_city
from tests.support.servers import Service

HTML = '<img src=x onerror="document.title=1">'


def table(customers=60):
    text = io.StringIO()
    rows = [
        [
            HTML if k == 1 else each["id"],
            *each["geometry"]["coordinates"],
            "depot" if k == 0 else "",
            k and f"d{k % 2}",
            k and (HTML if k % 5 else "b"),
        ]
        for k, each in enumerate(demo_city(customers)["features"])
    ]
    csv.writer(text).writerows([["id", "lon", "lat", "role", "day", "van"], *rows])
    return text.getvalue()


def drop(page, text, name="town.csv"):
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def ask(page, goal="Even workloads", seconds=0.5, **fields):
    page.get_by_text(goal).click()
    page.get_by_text("More settings").click()
    for name, value in (fields | {"time_limit_seconds": seconds}).items():
        page.locator(f"[name={name}]").fill(str(value))


def downloaded(page, name):
    with page.expect_download() as waiting:
        press(page, name)
    return waiting.value.path().read_bytes()


@pytest.mark.parametrize(
    ("goal", "fields", "districts", "shown"),
    [
        ("Even workloads", {"districts": 3}, 3, ".bar .band"),
        ("Even working days", {"districts": 3}, 3, ".bar .driving"),
        (
            "On-time delivery",
            {"districts": 2, "deadline_minutes": 60},
            2,
            ".heat td[title*='on time']",
        ),
        ("A tour", {}, 1, "text=of driving"),
    ],
)
def test_from_a_file_to_a_download(visit, service, goal, fields, districts, shown):
    page = visit(service)
    drop(page, table())
    expect(page.get_by_text("60 customers at 60 stops, over 2 days")).to_be_visible()
    ask(page, goal, **fields)
    press(page, "Make the plan")
    expect(page.locator("#districts tbody tr")).to_have_count(districts)
    expect(page.locator(shown).first).to_be_visible()
    page.get_by_label("Routes").check()
    rows = list(csv.DictReader(io.StringIO(downloaded(page, "CSV").decode("utf-8-sig"))))
    assert (len(rows), len({row["district"] for row in rows})) == (60, districts)


def test_the_example_can_be_stopped_sorted_printed_and_found_again(visit, service):
    page = visit(service)
    press(page, "Open the example")
    ask(page, seconds=3600, districts=40)
    press(page, "Make the plan")
    expect(page.locator("svg.chart")).to_be_visible()
    press(page, "Stop and keep the best")
    expect(page.get_by_text("Stopped early.")).to_be_visible()

    page.locator("[data-by=customers]").click()
    counts = list(map(int, page.locator("#districts tbody td:nth-child(2)").all_inner_texts()))
    assert counts == sorted(counts) and sum(counts) == 900
    page.locator("#districts tbody button").first.press("Enter")
    expect(page.locator("tr[aria-selected=true]")).to_have_count(1)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1

    page.get_by_text("The same job with curl").click()
    again = json.loads(
        subprocess.run(
            page.locator("pre").inner_text() + " --noproxy '*'", shell=True, capture_output=True
        ).stdout
    )
    assert again["parameters"]["districts"] == 40
    service.client.delete(again["links"]["self"])
    address = page.url
    page.get_by_role("link", name="History").click()
    page.get_by_role("link", name="Example city").first.click()
    expect(page.locator("#districts tbody tr")).to_have_count(40)
    assert page.url == address


def test_a_bad_file_shows_its_rows_and_asks_for_columns(visit, service):
    page = visit(service)
    drop(page, "name,e,n\na,2.35,48.85\nb,oops,48.86\nc,2.37,48.87\n")
    page.get_by_label("Longitude").select_option("e")
    page.get_by_label("Latitude").select_option("n")
    press(page, "Read it again")
    expect(page.locator("#alert tbody td").first).to_have_text("3")
    page.get_by_label("Leave out the bad rows").check()
    press(page, "Read it again")
    expect(page.get_by_text("The file has no depot")).to_be_visible()
    press(page, "Place the depot")
    page.locator("#map").click(position={"x": 200, "y": 300})
    expect(page.get_by_text("The file has no depot")).to_have_count(0)
    expect(page.get_by_text("2 customers at 2 stops")).to_be_visible()


def test_todays_plan_is_compared_and_edited_and_html_stays_text(visit, service):
    page = visit(service)
    drop(page, table(), name=HTML.replace('"', ""))
    ask(page)
    page.get_by_text("Start from today's districts").click()
    page.get_by_label("Today's district is in").select_option("van")
    press(page, "Make the plan")
    expect(page.locator("#moved")).to_contain_text(re.compile(r"^[1-9]\d* customers"))
    expect(page.locator(".label span", has_text=HTML)).to_be_visible()

    page.get_by_text("Move a customer by hand").click()
    page.get_by_label("Customer id").fill(HTML)
    press(page, "Find")
    other = "b" if page.get_by_label("Its district").input_value() == HTML else HTML
    page.get_by_label("Its district").select_option(other)
    for action in ("Re-score", "Realign the rest"):
        before = page.url
        if action != "Re-score":
            page.get_by_text("Move a customer by hand").click()
            page.get_by_label("Customer id").fill("c2")
            press(page, "Find")
            page.get_by_label("Pinned there").check()
        press(page, action)
        expect(page).not_to_have_url(before)
        expect(page.get_by_text("Done.")).to_be_visible()
        assert (
            json.loads(downloaded(page, "Customer points"))["features"][0]["properties"]["district"]
            == other
        )
    assert page.title() == "Districter" and page.locator("img[src=x]").count() == 0


def test_a_study_has_a_chart_and_leads_to_its_plans(visit, service):
    page = visit(service)
    drop(page, table())
    ask(page, seconds=0.3)
    page.get_by_text("Compare several options").click()
    page.get_by_label("Values").fill("2, 3, 4")
    press(page, "Run the study")
    assert downloaded(page, "Download CSV").count(b"succeeded") == 3
    expect(page.locator("svg.chart circle")).to_have_count(3)
    page.get_by_role("link", name="Open 4").click()
    expect(page.locator("#districts tbody tr")).to_have_count(4)


def test_the_page_asks_for_a_key_where_one_is_needed(visit, started, tmp_path):
    page = visit(
        started(Service("--workers", "0", data_dir=tmp_path, api_keys="ann:secret")), "#history"
    )
    for key in ("wrong", "secret"):
        page.get_by_label("API key").fill(key)
        press(page, "Continue")
    expect(page.get_by_text("No plans yet")).to_be_visible()


def test_the_api_reference_loads_offline(visit, service):
    expect(visit(service, "docs").get_by_text("/v1/studies").first).to_be_visible()


def test_a_base_map_appears_with_its_credit_and_is_the_only_other_host(browser, started, tmp_path):
    tiles = {"tile_url": "https://{s}.tiles.test/{z}/{x}/{y}.png", "tile_attribution": HTML}
    service = started(Service("--workers", "0", data_dir=tmp_path, **tiles))
    page, tile = browser.new_page(), service.client.get("/web/icon.svg").content
    page.route(
        "https://*.tiles.test/**",
        lambda route: route.fulfill(body=tile, content_type="image/svg+xml"),
    )
    policy = page.goto(f"http://127.0.0.1:{service.port}/").headers["content-security-policy"]
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    expect(page.locator(".leaflet-control-attribution")).to_contain_text(HTML)
    assert "default-src 'self'; img-src 'self' data: https://*.tiles.test;" in policy
    assert "unsafe" not in policy
    page.close()
