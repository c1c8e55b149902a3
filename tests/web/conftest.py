import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.servers import Service
from tests.web.desk import QUICK

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
PATIENCE_MS = 180_000
# Ends the page's short searches by iterations, since a busy machine does little in a second.
BY_ITERATIONS = """{
    const send = window.fetch;
    const quick = (asked) => asked.time_limit_seconds > 60 ? asked : { ...asked, ...QUICK };
    window.fetch = (path, options) => {
        if (options?.method === "POST" && ["v1/jobs", "v1/studies"].includes(path)) {
            const body = JSON.parse(options.body);
            body.parameters = quick(body.parameters);
            return send(path, { ...options, body: JSON.stringify(body) });
        }
        if (options?.body instanceof FormData && options.body.has("parameters")) {
            const asked = JSON.parse(options.body.get("parameters"));
            options.body.set("parameters", JSON.stringify(quick(asked)));
        }
        return send(path, options);
    };
}"""


@pytest.fixture(scope="package")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    running = Service(data_dir=tmp_path_factory.mktemp("web"), threads=1)
    yield running
    running.stop()


@pytest.fixture
def visit(browser):
    """Opens a service's page. Any console error, or request to another host, fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(BY_ITERATIONS.replace("QUICK", json.dumps(QUICK)))

    def open_page(service, address=""):
        page, home = context.new_page(), f"http://127.0.0.1:{service.port}/"
        page.on("pageerror", lambda error: faults.append(error))
        # Chromium itself logs each refusal of the API, which some tests ask for.
        page.on(
            "console",
            lambda note: (
                note.type == "error" and "status of 4" not in note.text and faults.append(note.text)
            ),
        )
        page.on(
            "request",
            lambda sent: sent.url.startswith((home, "blob:", "data:")) or faults.append(sent.url),
        )
        page.goto(home + address)
        return page

    yield open_page
    context.close()
    assert faults == []
