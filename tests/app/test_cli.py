import json
import subprocess
from functools import partial

import pytest

import solver
from tests.support.commands import run_here
from tests.support.mornings import blocks
from tests.support.servers import DISTRICTER, environment
from tests.support.towns import KM, street, town, zone, zones


@pytest.fixture
def districter(tmp_path):
    return partial(run_here, folder=tmp_path, data_dir=tmp_path)


def test_generate_prints_a_command_that_solves_its_instance(districter, tmp_path):
    hint = districter("generate urban --customers 40 --districts 4 --out 'my town.json'").stderr
    done = districter(
        hint.partition(" districter ")[2]
        + " -p max_iterations=3 -p max_imbalance=null --depot -0.01,0"
    )
    assert done.returncode == 0, done.stderr
    assert "Workload" in done.stdout and "depot was moved" in done.stdout
    assert "along straight lines" not in done.stdout  # this town has its own edges
    assert {path.name for path in (tmp_path / "plan").iterdir()} == {
        "districts.geojson", "customers.geojson", "assignments.csv", "routes.geojson",
        "map.svg", "assignments.xlsx", "districts.kml", "result.json", "sheets.html",
        "vroom.json", "routes.gpx", "settings.zip",
    }  # fmt: skip
    assert json.loads((tmp_path / "plan/result.json").read_text())["metrics"]["districts"] == 4


def test_a_plans_folder_keeps_its_vans(districter, tmp_path):
    (tmp_path / "street.json").write_text(json.dumps(street()))
    vans = json.dumps(
        [
            {"name": "own", "cost_per_day": 50},
            {"name": "hired"},
            {"name": "spare", "cost_per_day": 60},
        ]
    )
    given = '{"far": {"van": "hired"}, "near": {"van": "own"}}'
    solve = f"solve street.json -p model=cost -p max_iterations=3 -p 'vans={vans}'"
    districter(
        f"{solve} -p method=evaluate -p current_plan=van -p 'current_vans={given}' --out plan"
    )
    done = districter(f"{solve} --plan plan -p contiguous=false -p max_moved_share=0.4 --out today")
    rows = json.loads((tmp_path / "today/result.json").read_text())["districts"]
    assert {row["district"]: row["van"] for row in rows} == {"far": "hired", "near": "own"}
    assert "2 customers moved (33.3%); 2 change driver, and 0 change depot" in done.stdout


def test_solve_names_each_bad_record_and_writes_nothing(districter, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(town([(1, 0), (2, 0)], [{"pickups": "[x]"}] * 2)))
    done = districter("solve bad.json --districts 1 --out plan")
    assert done.returncode == 2
    assert (
        "c1 (row 2), pickups" in done.stderr
        and "c2 (row 3), pickups" in done.stderr
        and "[x]" in done.stderr
    )
    assert not (tmp_path / "plan").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("serve --host 0.0.0.0", "Set DISTRICTER_API_KEYS"),
        ("worker", "Set DISTRICTER_BROKER_URL"),
        ("solve town.json --out plan -p districts", "NAME=VALUE"),
        ("generate symmetric --customers 10 --districts 3", "a multiple of"),
    ],
)
def test_a_mistake_gets_its_cure_and_no_traceback(tmp_path, line, words):
    (tmp_path / "town.json").write_text(json.dumps(street()))
    command, env = [DISTRICTER, *line.split()], environment(data_dir=tmp_path)
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode != 0
    assert words in done.stderr and "Traceback" not in done.stderr


def test_two_processes_may_migrate_at_once(database_url):
    both = [
        subprocess.Popen([DISTRICTER, "migrate"], env=environment(database_url=database_url))
        for _ in range(2)
    ]
    assert [process.wait() for process in both] == [0, 0]


def test_a_plan_is_scored_and_used_with_no_server(districter, tmp_path):
    (tmp_path / "town.json").write_text(json.dumps(street()))
    drawn = zones(zone("a", 0, 1.5, "tour"), zone("b", 1.5, 14, "tour"))
    (tmp_path / "zones.json").write_text(json.dumps(drawn))
    (tmp_path / "new.csv").write_text(f"lon,lat\n{KM},0\n{16 * KM},0\n")
    scoring = "solve town.json --plan zones.json --plan-column tour -p method=evaluate --out plan"
    assert districter(f"{scoring} --strict").returncode == 3
    assert districter(f"{scoring} --strict -p max_imbalance=null").returncode == 0
    rows = districter("locate plan new.csv").stdout.splitlines()
    assert [row.split(",")[2:] for row in rows[1:]] == [["a", "true", "0.0"], ["b", "false", "2.0"]]
    assert districter("--version").stdout == f"districter {solver.__version__}\n"


def test_solve_prints_suggestions_as_flags_that_can_be_pasted(districter, tmp_path):
    rows = "Art,lat,lon,Anzahl Pakete\nLager,48.1,11.5,\nKunde,48.11,11.5,4\nKunde,48.12,11.5,3\n"
    (tmp_path / "orders.csv").write_text(rows)
    line = "solve orders.csv --districts 9 --out plan"  # refused once it has been read
    told = districter(line).stdout
    flags = [each for each in told.splitlines() if each.startswith("  --")]
    assert "Read 3 customers" in told and len(flags) == 2
    told = districter(f"{line} {' '.join(flags)} --columns role:Art").stdout
    assert "7 deliveries" in told and "depot at 11.50000,48.10000" in told and "  --" not in told


def test_a_morning_its_amendment_and_a_replay_take_the_plans_settings(districter, tmp_path):
    def write(name, days):
        rows = [
            f"{own['id']},{own['geometry']['coordinates'][0]},{own['geometry']['coordinates'][1]},"
            f"{own['properties']['zone']},{day}"
            for day, size in days.items()
            for own in blocks(size)["features"][1:]
        ]
        (tmp_path / name).write_text("\n".join(["ref,lon,lat,zone,when", *rows]))

    def run(line):
        done = districter(f"{line} -p max_iterations=3")
        assert done.returncode == 0, done.stderr
        return done.stdout

    write("history.csv", {"mon": (30,) * 4, "tue": (5,) * 4})
    write("early.csv", {"wed": (20, 20, 20, 19)})
    write("late.csv", {"wed": (20,) * 4})
    scoring = "-p model=cost -p method=evaluate -p current_plan=zone -p shift_minutes=200"
    run(f"solve history.csv --columns id:ref,day:when --depot 0.04,-0.01 {scoring} --out north")
    assert "Not going out: b." in run("morning north early.csv -p absent=b")
    assert "Plan north · Made" in (tmp_path / "today/sheets.html").read_text()
    assert "Print again: d." in run("morning north late.csv -p amends=today")
    told = run("replay north history.csv --districts auto -p max_moved_share=0.8 --out days.csv")
    assert "the worst, mon, has 3" in told
    assert len((tmp_path / "days.csv").read_text().splitlines()) == 3
    assert "overwrite the plan" in districter("morning north late.csv --out north").stderr
