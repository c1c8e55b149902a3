"""Who can use the page, and which other hosts it speaks to."""

import threading
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.support.servers import Service
from tests.web.access import check_access
from tests.web.desk import HTML, QUICK, choose_file, job_on, orders, press, stored


@pytest.fixture
def tiles():
    """A tile server of our own. Its `asked` lists the paths that it was asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.origin = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_no_screen_has_a_serious_barrier_or_spills_over_a_phone(visit, service):
    town = stored(service)
    job = job_on(service, town)
    on_time = {"model": "on_time", "deadline_minutes": 60, "method": "evaluate"}
    late = job_on(service, town, **on_time, current_plan="van")
    asked = {"model": "cost", **QUICK}
    study = {"instance_id": town, "parameters": asked, "vary": {"districts": [1, 2]}}
    study = service.client.post("/v1/studies?wait=180", json=study).json()["id"]
    service.client.post("/v1/plans?name=checked", json={"job_id": job})
    page = visit(service)
    check = partial(check_access, page)
    check(".drop")
    choose_file(page, orders() + "bad,48.8,2.3,,mon,west,\n")
    check("#bad-rows")
    screens = {
        f"design={town}": ".goals",
        f"job={job}": "#basis",
        f"study={study}": "#study",
        f"job={late}": ".heat",
        f"compare={job}&with={job}": "#saving",
        f"adjust={job}": ".toolbar",
        f"adopt={job}": "text=Adopt it",
        "history": "#jobs",
        "morning=checked": ".drop",
    }
    for address, landmark in screens.items():
        page.evaluate("(address) => location.hash = address", address)
        check(landmark)
    choose_file(page, orders(days=["fri"]))
    check("#hand-overs")


def test_the_page_asks_for_a_key_where_one_is_needed(visit, started, tmp_path):
    settings = {"api_keys": "ann:secret", "base_map": "off"}
    service = started(Service("--workers", "0", data_dir=tmp_path, **settings))
    page = visit(service, "#history")
    for key, told in (("wrong", ""), ("secret", "The service does not know that key. Try again.")):
        expect(page.get_by_label("API key")).to_be_visible()
        expect(page.locator("#wrong-key")).to_have_text(told)
        page.get_by_label("API key").fill(key)
        press(page, "Continue")
    expect(page.get_by_text("No plans yet")).to_be_visible()
    # This operator also forbids the base map.
    expect(page.get_by_role("button", name="Base map")).to_have_count(0)
    assert "img-src 'self' data:;" in service.client.get("/").headers["content-security-policy"]


def test_the_api_reference_loads_offline(visit, service):
    expect(visit(service, "docs").get_by_text("/v1/studies").first).to_be_visible()


def test_the_base_map_fetches_nothing_until_its_click(browser, started, tmp_path, tiles):
    settings = {"tile_url": tiles.origin + "/{z}/{x}/{y}.png", "tile_attribution": HTML}
    service = started(Service("--workers", "0", data_dir=tmp_path, base_map="click", **settings))
    with browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(180_000)
        answer = page.goto(f"http://127.0.0.1:{service.port}/")
        choose_file(page, orders())
        expect(page.locator("#first-rows")).to_be_visible()
        assert tiles.asked == []
        press(page, "Base map")
        expect(page.locator("#map .leaflet-tile-loaded").first).to_be_visible()
        expect(page.locator("#map .leaflet-control-attribution")).to_contain_text(HTML)
        assert tiles.asked
    policy = answer.headers["content-security-policy"]
    assert f"default-src 'self'; img-src 'self' data: {tiles.origin};" in policy
    assert "unsafe" not in policy
