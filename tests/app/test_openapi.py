import ast
import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema_rs

from tests.support.towns import street

ROOT = Path(__file__).parents[2]


def test_every_example_runs(make_api):
    api = make_api()
    ran = 0
    for path, operations in api.get("/openapi.json").json()["paths"].items():
        for content in (
            operations.get("post", {}).get("requestBody", {}).get("content", {}).values()
        ):
            for example in content.get("examples", {}).values():
                assert api.post(path, json=example["value"]).is_success
                ran += path == "/v1/jobs"
    api.work()
    jobs = api.get("/v1/jobs").json()["items"]
    assert len(jobs) == ran >= 4
    assert all(job["status"] == "succeeded" and job["feasible"] for job in jobs)


def test_every_answer_is_typed_and_every_reference_resolves(make_api):
    document = make_api().get("/openapi.json").json()
    referred = set(re.findall(r"#/components/schemas/([\w-]+)", json.dumps(document)))
    assert referred == set(document["components"]["schemas"])
    for operations in document["paths"].values():
        for operation in operations.values():
            for status, answer in operation["responses"].items():
                assert status == "204" or all(each["schema"] for each in answer["content"].values())


def test_the_document_lists_every_code_that_the_source_raises(make_api):
    raising = {"InputError", "StoreError", "refuse", "refuse_field", "problem"}
    raised = set()
    for file in (path for name in ("app", "solver") for path in (ROOT / name).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in raising:
                raised |= {arg.value for arg in node.args[:1] if isinstance(arg, ast.Constant)}
    codes = make_api().get("/openapi.json").json()["components"]["schemas"]["ErrorCode"]["enum"]
    assert len(raised) > 15 and raised <= set(codes)
    manual = (ROOT / "docs/api.md").read_text()
    assert [code for code in codes if f"`{code}`" not in manual] == []


def test_the_geojson_downloads_hold_what_the_document_says(make_api):
    api = make_api()
    job = api.submit(street(), current_plan="van")
    api.work()
    document = api.get("/openapi.json").json()
    for name in ("districts", "customers", "routes"):
        answer = document["paths"][f"/v1/jobs/{{job_id}}/{name}.geojson"]["get"]["responses"]["200"]
        schema = answer["content"]["application/geo+json"]["schema"] | document
        download = api.get(job["links"][name]).json()
        jsonschema_rs.validate(schema, download)
        del download["features"][0]["properties"]["district"]
        assert not jsonschema_rs.is_valid(schema, download)


def test_the_reference_page_loads_nothing_from_other_hosts(make_api):
    api = make_api()
    links = re.findall(r'(?:src|href)="([^"]+)"', api.get("/docs").text)
    assert links and all(
        link.startswith("/") and api.get(link).status_code == 200 for link in links
    )


def test_the_api_process_loads_no_numba():
    script = (
        "import sys, solver, app.cli.serving\n"
        "from solver.generate.city import demo_city\n"
        "for asked in ({'districts': 2}, {'model': 'tour'},"
        " {'model': 'on_time', 'districts': 2, 'deadline_minutes': 9}):\n"
        "    solver.check(solver.read_instance(demo_city(9)), solver.read_parameters(asked))\n"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
