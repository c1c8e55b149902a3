"""Whether a screen can be used by everyone, on a desk and on a phone."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
SERIOUS = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => [id, nodes[0].html])"""
TOO_WIDE = """() => [document.documentElement, document.getElementById("panel")]
    .some((each) => each.scrollWidth > each.clientWidth)"""


def check_access(page, landmark):
    """It leaves all folds open."""
    if not AXE.exists():
        pytest.skip("axe-core is not installed: run npm ci")
    expect(page.locator(landmark).first).to_be_visible()
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text())
    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
    for width in (390, 1366):
        page.set_viewport_size({"width": width, "height": 768})
        faults = page.evaluate(SERIOUS), page.evaluate(TOO_WIDE)
        assert faults == ([], False), (faults, width, page.url)
