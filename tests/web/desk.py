"""A small town, and what a dispatcher does to the page."""

import csv
import io

from playwright.sync_api import expect

HTML = "<img src=x onerror=document.title=1>"
DEPOT = (2.335, 48.79)
COLUMNS, ROWS, STEP = 8, 5, 0.01
# A round of the west's 30 customers takes three hours, and of the east's 10 little over one.
SHIFT = {"model": "cost", "shift_minutes": 150, "delivery_minutes": 4}
QUICK = {"max_iterations": 8, "time_limit_seconds": 170}

_ON_STAGE = "async (given) => {{ const {{ stage }} = await import('./web/js/main.js'); {} }}"


def place(column, row):
    return round(2.30 + STEP * column, 6), round(48.80 + STEP * row, 6)


def box(west, east, name):
    """A polygon around these columns of the town."""
    (left, bottom), (right, top) = place(west - 0.5, -0.5), place(east + 0.5, 4.5)
    ring = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "id": name, "geometry": geometry, "properties": {}}


def orders(days=("mon", "tue"), depot=True):
    """A grid of customers, c00 to c74. Today the west has six columns of it, and the east two."""
    rows = [["id", "lon", "lat", "role", "day", "van", "address"]]
    if depot:
        rows.append(["hub", *DEPOT, "depot", "", "", ""])
    for day in days:
        for x in range(COLUMNS):
            street = "Rue Émile" if x == 5 else f"Street {x}"
            van = "west" if x < 6 else "east"
            for y in range(ROWS):
                address = HTML if (x, y) == (0, 0) else f"{y + 1} {street}"
                rows.append([f"c{x}{y}", *place(x, y), "", day, van, address])
    return as_csv(rows)


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def with_columns(text, **columns):
    """Each is a function of a customer's column and row in the town."""
    header, *rows = csv.reader(io.StringIO(text))
    for row in rows:
        where = row[0] != "hub" and (int(row[0][1]), int(row[0][2]))
        row += [of(*where) if where else "" for of in columns.values()]
    return as_csv([header + list(columns), *rows])


def stored(service, text=None, **files):
    files = {"file": text or orders(), **files}
    return (
        service.client.post("/v1/instances?name=Town", files=files).raise_for_status().json()["id"]
    )


def job_on(service, instance_id, name="Town plan", **parameters):
    """The id of a finished job. By default it is today's plan, as the cost model scores it."""
    parameters = parameters or SHIFT | {"method": "evaluate", "current_plan": "van"}
    body = {"instance_id": instance_id, "name": name, "parameters": parameters}
    job = service.client.post("/v1/jobs?wait=180", json=body).raise_for_status().json()
    assert job["status"] == "succeeded", job
    return job["id"]


def adopt(service, job_id, name):
    service.client.post(
        "/v1/plans", params={"name": name}, json={"job_id": job_id}
    ).raise_for_status()


def open_job(page):
    """The id of the job in the page's address."""
    return page.url.partition("=")[2].partition("&")[0]


def districts_of(service, job_id):
    features = service.client.get(f"/v1/jobs/{job_id}/customers.geojson").json()["features"]
    return {each["id"]: each["properties"]["district"] for each in features}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def choose_file(page, text, name="town.csv", button="Choose a file"):
    with page.expect_file_chooser() as waiting:
        press(page, button)
    waiting.value.set_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def fill(page, **fields):
    """Fills the design form by the parameters' names, opening any fold that hides one."""
    for name, value in fields.items():
        field = page.locator(f"[name={name}]")
        field.evaluate("field => field.closest('details')?.setAttribute('open', '')")
        field.fill(str(value))


def unfold(page, title):
    page.locator("summary", has_text=title).evaluate("title => title.parentElement.open = true")


def changing(page, act):
    """Waits until the screen has been drawn anew."""
    page.locator("#panel").evaluate("panel => panel.dataset.old = ''")
    act()
    expect(page.locator("#panel:not([data-old]) .actions, #alert p").first).to_be_visible()
    expect(page.locator("#alert")).to_have_text("", timeout=1)


def downloaded_rows(page, button="CSV"):
    with page.expect_download() as waiting:
        press(page, button)
    return list(csv.DictReader(io.StringIO(waiting.value.path().read_text("utf-8-sig"))))


def on_stage(page, script, given=None):
    return page.evaluate(_ON_STAGE.format(script), given)


def pixel(page, lon, lat):
    script = """const { x, y } = stage.main.map.latLngToContainerPoint([given[1], given[0]]);
        const { left, top } = stage.main.element.getBoundingClientRect();
        return [left + x, top + y];"""
    return on_stage(page, script, [lon, lat])


def drag(page, *places):
    first, *rest = (pixel(page, *each) for each in places)
    page.mouse.move(*first)
    page.mouse.down()
    for each in rest:
        page.mouse.move(*each, steps=2)
    page.mouse.up()


def drawn(page, part):
    """How many of a part of the scene the main map has, such as `depots`."""
    return on_stage(page, "return stage.main.scene[given].length;", part)


def colours(page):
    """Of the districts on the main map, by name."""
    script = (
        "return Object.fromEntries(stage.main.scene.areas.map((own) => [own.name, own.colour]));"
    )
    return on_stage(page, script)


def dot_colours(page):
    script = "const { dots } = stage.main.scene; return [...dots.labels].map(k => dots.colours[k]);"
    return on_stage(page, script)


def wait_for_plan(page):
    expect(page.locator("#basis")).to_be_visible()
