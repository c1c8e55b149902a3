"""Adjust it."""

import json

import pytest
from playwright.sync_api import expect

from tests.web.desk import (
    HTML,
    SHIFT,
    box,
    districts_of,
    downloaded_rows,
    drag,
    follow,
    job_on,
    on_stage,
    open_job,
    place,
    press,
    stored,
    wait_for_plan,
)


def row(page, name):
    return page.locator("#districts tbody tr", has_text=name)


def lasso(page, west, south, east, north):
    page.get_by_label("Lasso").check()
    corners = [(west, south), (east, south), (east, north), (west, north)]
    drag(page, *(place(*corner) for corner in corners))


def minutes(text):
    hours, _, rest = text.split()[-3:]
    return 60 * int(hours) + int(rest)


def test_edits_show_at_once_can_be_undone_outlast_a_reload_and_are_saved(visit, service):
    page = visit(service, f"#adjust={job_on(service, stored(service))}")
    page.get_by_label("Into district").select_option("east")
    lasso(page, 4.6, -0.3, 5.4, 4.1)
    expect(row(page, "east")).to_contain_text("30 (+10)")
    page.get_by_label("Brush").check()
    drag(page, place(4, 0), place(4, 1), place(4, 2))
    expect(row(page, "west")).to_contain_text("44 (\N{MINUS SIGN}16)")
    press(page, "Undo")
    expect(row(page, "east")).to_contain_text("30 (+10)")
    page.keyboard.press("Control+Shift+Z")
    expect(row(page, "east")).to_contain_text("36 (+16)")
    press(page, "Rename district east")
    page.get_by_label("New name").fill(HTML)
    page.keyboard.press("Enter")
    expect(page.locator("#edit-status")).to_contain_text("3 unsaved changes")

    follow(page, "Adopt and print")
    expect(page.get_by_text("You have 3 unsaved changes")).to_be_visible()
    page.reload()
    follow(page, "Save or discard them")
    expect(row(page, HTML)).to_contain_text("36 (+16)")
    estimate = minutes(row(page, HTML).locator("td").nth(2).inner_text())
    press(page, "Save")
    wait_for_plan(page)
    assert minutes(row(page, HTML).locator("td").nth(2).inner_text()) == pytest.approx(
        estimate, rel=0.1
    )
    follow(page, "Adopt and print")
    east = {each["id"] for each in downloaded_rows(page) if each["district"] == HTML}
    assert east == {f"c{x}{y}" for x in (5, 6, 7) for y in range(5)} | {"c40", "c41", "c42"}
    assert page.title() == "Districter" and page.locator("img[src=x]").count() == 0


def test_a_search_zooms_and_realigning_keeps_what_was_moved_or_locked(visit, service):
    asked = {"method": "evaluate", "current_plan": "van"}
    page = visit(service, f"#adjust={job_on(service, stored(service), **asked)}")
    page.get_by_label("Find customers").fill("3 rue EMIL")
    zoom = on_stage(page, "return stage.main.map.getZoom();")
    press(page, "Find")
    expect(page.locator("#found")).to_contain_text("2 customers found")
    view = on_stage(page, "return [stage.main.map.getCenter().lng, stage.main.map.getZoom()];")
    assert view[0] == pytest.approx(place(5, 2)[0], abs=1e-4) and view[1] > zoom
    page.get_by_label("Into district").select_option("east")
    press(page, "Move them all")

    # An even plan would take customers from the west. Its lock forbids that, to tools too.
    page.get_by_label("Lock district west").check()
    press(page, "Show all")
    lasso(page, 3.6, -0.3, 4.4, 4.1)
    expect(page.locator("#edit-status")).to_contain_text("10 customers stayed in a locked district")
    press(page, "Realign the rest")
    expect(page.locator("#panel h1")).to_contain_text("realigned")
    wait_for_plan(page)
    districts = districts_of(service, open_job(page))
    assert [name for name, own in districts.items() if own == "east" and name < "c6"] == ["c52"]

    follow(page, "Adjust")
    page.get_by_label("Lock district west").uncheck()
    press(page, "Realign the rest")
    wait_for_plan(page)
    districts = districts_of(service, open_job(page))
    assert districts["c52"] == "east" and list(districts.values()).count("east") >= 18


def test_customers_that_a_search_gave_to_a_locked_district_can_be_sent_back(visit, service):
    asked = {"method": "evaluate", "current_plan": "van"}
    page = visit(service, f"#adjust={job_on(service, stored(service), **asked)}")
    page.get_by_label("Lock district east").check()
    press(page, "Realign the rest")
    follow(page, "Send them back")
    press(page, "Send them back")
    expect(row(page, "east").locator("td").nth(1)).to_contain_text("20 (")


def test_an_edited_plan_keeps_its_vans(visit, service):
    vans = [{"name": "cheap", "count": 2, "cost_per_day": 9}, {"name": "dear"}]
    asked = SHIFT | {"method": "evaluate", "current_plan": "van", "vans": vans}
    job = job_on(service, stored(service), **asked, current_vans={"west": {"van": "dear"}})
    page = visit(service, f"#adjust={job}")
    page.get_by_label("Into district").select_option("east")
    page.get_by_label("Brush").check()
    drag(page, place(5, 2))
    press(page, "Save")
    wait_for_plan(page)
    rows = service.client.get(f"/v1/jobs/{open_job(page)}/result").json()["districts"]
    assert {row["district"]: row["van"] for row in rows} == {"east": "cheap", "west": "dear"}


def test_a_unit_moves_whole(visit, service):
    areas = [box(0, 3, "75A"), box(4, 5, "75B"), box(6, 7, "75C")]
    units = json.dumps({"type": "FeatureCollection", "features": areas})
    page = visit(service, f"#adjust={job_on(service, stored(service, units=units))}")
    page.get_by_label("Into district").select_option("east")
    page.get_by_label("Brush").check()
    drag(page, place(4.5, 1.5))  # on its land, and on none of its customers
    expect(row(page, "east")).to_contain_text("40 (+20)")
    press(page, "Save")
    wait_for_plan(page)
    assert districts_of(service, open_job(page))["c40"] == "east"


def test_the_editors_main_button_is_in_sight_and_a_few_tabs_away(visit, service):
    page = visit(service, f"#adjust={job_on(service, stored(service))}")
    save = page.get_by_role("button", name="Save", exact=True)
    expect(save).to_be_in_viewport(ratio=1)
    for _ in range(5):
        page.keyboard.press("Tab")
    expect(save).to_be_focused()


RANDOM_EDITS = """async () => {
    const { Draft } = await import("./web/js/editing/draft.js");
    const { boxOf, dotsInside, holds } = await import("./web/js/map/geometry.js");
    let state = 1;
    const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
    const below = (count) => Math.floor(random() * count);
    const faults = [];
    for (let trial = 0; trial < 50; trial++) {
        const xy = Float64Array.from({ length: 400 }, random);
        const groups = Uint32Array.from({ length: 200 }, () => below(120));
        const draft = new Draft({
            names: ["a", "b", "c"], locked: [false, false, false], groups,
            labels: groups.map((group) => group % 3), pinned: new Uint8Array(200),
        });
        const now = () => JSON.stringify([draft.names, draft.locked, draft.labels, draft.pinned]);
        const seen = [now()];
        for (let step = 0; step < 8; step++) {
            const loop = Float64Array.from({ length: 6 + 2 * below(20) }, random);
            const shape = { rings: [loop], box: boxOf([loop]) };
            const isHeld = (k) => holds(shape, xy[2 * k], xy[2 * k + 1]);
            const plainly = [...groups.keys()].filter(isHeld);
            if (String(dotsInside(xy, loop)) !== String(plainly)) faults.push("lasso");
            const k = below(3);
            if (step % 4 === 1) draft.lock(k, !draft.locked[k]);
            else if (step === 3) draft.rename(k, "new");
            else draft.move(plainly, () => k, step === 7);
            seen[draft.done] = now();
            const { labels } = draft;
            const isAstray = (group, k) => labels[k] !== labels[groups.indexOf(group)];
            if (groups.some(isAstray)) faults.push("split");
        }
        for (const way of ["undo", "redo"]) {
            for (const _ of draft.steps) {
                draft[way]();
                if (now() !== seen[draft.done]) faults.push(way);
            }
        }
    }
    return faults;
}"""


def test_random_lassos_keep_groups_whole_and_undo_exactly(visit, service):
    assert visit(service).evaluate(RANDOM_EDITS) == []
