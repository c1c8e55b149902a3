"""The map page with a very large plan, in Chromium. It needs the `test` extra too."""

import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from benchmarks.cases import Setup
from benchmarks.tables import Table
from solver.generate.city import demo_city

if TYPE_CHECKING:
    from playwright.sync_api import Locator, Page

_CUSTOMERS = 125_000
_REPEATS = 5
_PATIENCE_MS = 600_000
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_MIDDLE = 900, 384  # of the map
_LASSO_PIXELS = 40
_RECORD_FRAMES = """() => {
    window.frames_ = [];
    const tick = (now) => { if (frames_?.push(now)) requestAnimationFrame(tick); };
    requestAnimationFrame(tick);
}"""
_DRAWN = "() => performance.getEntriesByName('plan drawn')[0]?.duration"
# From an input until the task after the next frame, by when that frame has been painted.
_RECORD_RESPONSES = """() => {
    window.responses_ = [];
    const record = () => {
        const start = performance.now();
        requestAnimationFrame(() => setTimeout(() => responses_.push(performance.now() - start)));
    };
    for (const kind of ["pointerdown", "pointermove", "pointerup", "click"]) {
        window.addEventListener(kind, record, true);
    }
}"""
_SLOWEST_RESPONSE = """async () => {
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50)));
    return Math.max(0, ...responses_.splice(0));
}"""


def drawing(setup: Setup) -> list[Table]:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        service = import_module("tests.support.servers").Service(data_dir=folder)
        try:
            asked = {
                "districts": 500,
                "delivery_minutes": 2,
                "time_limit_seconds": setup.seconds or 12,
            }
            path = service.client.submit(demo_city(_CUSTOMERS), **asked)
            job = service.client.finish(path)
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=_QUIET
            )
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(_PATIENCE_MS)
            page.goto(f"http://127.0.0.1:{service.port}/#job={job['id']}")
            page.locator("#basis").wait_for()
            page.screenshot(path=setup.out / "page.png")
            return [_viewing(page), _editing(page)]
        finally:
            service.stop()


def _viewing(page: "Page") -> Table:
    seconds = page.evaluate(_DRAWN) / 1000
    page.evaluate(_RECORD_FRAMES)
    for end in (1100, 700, 1100, 700):
        page.mouse.move(*_MIDDLE)
        page.mouse.down()
        page.mouse.move(end, 300, steps=30)
        page.mouse.up()
        page.wait_for_timeout(500)
    frames = np.diff(page.evaluate("() => { const all = frames_; frames_ = null; return all; }"))
    table = Table(
        [
            "customers",
            "drawn after its data arrived, s",
            "median frame while panning, ms",
            "longest, ms",
        ]
    )
    table.add(
        f"{_CUSTOMERS:,}", f"{seconds:.2f}", f"{np.median(frames):.0f}", f"{frames.max():.0f}"
    )
    return table


def _editing(page: "Page") -> Table:
    """With the whole city in view, so that every customer is painted each time."""
    page.get_by_role("link", name="Adjust").click()
    page.locator("#edit-status").wait_for()
    page.locator("#panel form input").fill("c1234")
    stopwatch = _Stopwatch(page)
    x, y = _MIDDLE
    for district in range(1, _REPEATS + 1):
        page.locator("#map-tools button").first.click()
        page.locator(".toolbar select").select_option(index=district)

        page.locator(".segments").get_by_label("Lasso").check()
        page.mouse.move(x + _LASSO_PIXELS, y)
        page.mouse.down()
        for turn in np.linspace(0, 2 * np.pi, 20):
            page.mouse.move(x + _LASSO_PIXELS * np.cos(turn), y + _LASSO_PIXELS * np.sin(turn))
        stopwatch.time("lasso around the centre", page.mouse.up)
        stopwatch.time_button("undo", page.locator(".toolbar button", has_text="Undo"))
        stopwatch.time_button("redo", page.locator(".toolbar button", has_text="Redo"))

        page.locator(".segments").get_by_label("Brush").check()
        page.mouse.move(x + 2 * _LASSO_PIXELS, y)
        page.mouse.down()
        stopwatch.time("a dab of the brush", partial(page.mouse.move, x + 3 * _LASSO_PIXELS, y))
        page.mouse.up()
        stopwatch.time_button("search and zoom", page.locator("#panel form button"))

    table = Table(["edit", "median response, ms", "slowest, ms", "median processor time, ms"])
    for name, times in stopwatch.times.items():
        waits, work = np.transpose(times)
        table.add(name, *(f"{ms:.0f}" for ms in (np.median(waits), waits.max(), np.median(work))))
    return table


class _Stopwatch:
    """Times an input by the clock, and by the processor time of the page's own thread."""

    def __init__(self, page: "Page") -> None:
        self.times: dict[str, list[tuple[float, float]]] = {}
        self._page = page
        self._devtools = page.context.new_cdp_session(page)
        self._devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
        page.evaluate(_RECORD_RESPONSES)

    def time(self, name: str, act: Callable[[], None]) -> None:
        self._page.evaluate(_SLOWEST_RESPONSE)
        before = self._processor_ms()
        act()
        wait = self._page.evaluate(_SLOWEST_RESPONSE)
        self.times.setdefault(name, []).append((wait, self._processor_ms() - before))

    def time_button(self, name: str, button: "Locator") -> None:
        button.hover()
        self._page.mouse.down()
        self.time(name, self._page.mouse.up)

    def _processor_ms(self) -> float:
        metrics = self._devtools.send("Performance.getMetrics")["metrics"]
        return float(1000 * next(own["value"] for own in metrics if own["name"] == "TaskDuration"))
