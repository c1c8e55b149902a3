"""The map page with a very large plan, in Chromium. It needs the `test` extra too."""

import shutil
import tempfile
from importlib import import_module

import numpy as np

from benchmarks.cases import Setup
from benchmarks.tables import Table
from solver.generate.city import demo_city

_CUSTOMERS = 125_000
_RECORD_FRAMES = """() => {
    window.frames_ = [];
    const tick = (now) => { frames_.push(now); requestAnimationFrame(tick); };
    requestAnimationFrame(tick);
}"""
_DRAWN = "() => performance.getEntriesByName('plan drawn')[0]?.duration"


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
            job = service.client.finish(service.client.submit(demo_city(_CUSTOMERS), **asked))
            quiet = [
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
            ]
            page = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=quiet
            ).new_page()
            page.goto(f"http://127.0.0.1:{service.port}/#job={job['id']}")
            page.get_by_text("Done.").wait_for(timeout=120_000)
            seconds = page.evaluate(_DRAWN) / 1000
            page.screenshot(path=setup.out / "page.png")
            page.evaluate(_RECORD_FRAMES)
            for end in (1100, 600, 1100, 600):
                page.mouse.move(850, 400)
                page.mouse.down()
                page.mouse.move(end, 300, steps=30)
                page.mouse.up()
                page.wait_for_timeout(500)
            frames = np.diff(page.evaluate("() => frames_"))
        finally:
            service.stop()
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
    return [table]
