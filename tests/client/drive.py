"""Uses the service through the generated package `districter_client`, and nothing else.

It runs in the generator's environment: python drive.py URL OPENAPI_FILE CUSTOMERS_FILE
"""

import io
import json
import sys
import zipfile
from importlib import import_module
from pathlib import Path

from districter_client import Client, models
from districter_client.types import File

url, document, customers = sys.argv[1], json.loads(Path(sys.argv[2]).read_text()), sys.argv[3]
schemas = document["components"]["schemas"]
operations = {
    operation["operationId"]: operation | {"path": path}
    for path, methods in document["paths"].items()
    for operation in methods.values()
}
client = Client(url, raise_on_unexpected_status=True, httpx_args={"trust_env": False})


def call(name, /, *arguments, **keywords):
    module = import_module(f"districter_client.api.{operations[name]['tags'][0]}.{name}")
    answer = module.sync_detailed(*arguments, client=client, **keywords)
    assert answer.parsed is not None or answer.status_code == 204, f"{name} gave nothing"
    return answer.parsed


def expect(kind, name, /, *arguments, **keywords):
    answer = call(name, *arguments, **keywords)
    assert isinstance(answer, kind), f"{name} gave {answer!r}"
    return answer


def upload():
    return File(io.BytesIO(Path(customers).read_bytes()))


def run_model(schema_name, instance_id):
    values = dict.fromkeys(schemas[schema_name].get("required", []), 60)
    if "districts" in schemas[schema_name]["properties"]:
        values["districts"] = 2
    kind = getattr(models, schema_name)
    body = models.JobRequest(instance_id=instance_id, parameters=kind(max_iterations=3, **values))
    job = expect(models.Job, "create_job", body=body, wait=180)
    while job.finished_at is None:  # its kernels may be compiling
        job = expect(models.Job, "get_job", job.id, wait=180)
    assert job.status == models.Status.SUCCEEDED, job
    assert type(job.parameters) is kind, job

    family = schema_name.removesuffix("Parameters")
    result = expect(models.Result, "get_result", job.id)
    assert type(job.metrics) is type(result.metrics) is getattr(models, f"{family}Metrics")
    files = {
        name: call(name, job.id)
        for name, operation in operations.items()
        if name.startswith("download_") and "{job_id}" in operation["path"]
    }
    assert not [name for name, file in files.items() if isinstance(file, models.Problem)]
    districts = [feature.properties for feature in files["download_districts"].features]
    assert districts == result.districts and type(districts[0]).__name__.startswith(family)
    names = {row.district for row in districts}
    assert {each.properties.district for each in files["download_customers"].features} == names
    assert {each.properties.district for each in files["download_routes"].features} == names
    assert "xl/workbook.xml" in zipfile.ZipFile(files["download_workbook"].payload).namelist()
    assert b"<svg" in files["download_map"].payload.read()
    return job


instance = expect(models.StoredInstance, "create_instance", body=upload())
mapping = schemas["Job"]["properties"]["parameters"]["discriminator"]["mapping"]
jobs = {model: run_model(ref.rpartition("/")[2], instance.id) for model, ref in mapping.items()}
assert len(expect(models.JobPage, "list_jobs").items) == len(jobs)

job = jobs["balanced"]
assert expect(models.Job, "change_job", job.id, body=models.JobChanges(name="May")).name == "May"
plan = expect(models.StoredPlan, "create_plan", name="n", body=models.PlanRequest(job_id=job.id))
assert len(expect(models.PlanCollection, "download_plan", "n@1").features) == plan.districts
assert call("locate_table_in_plan", "n", body=upload()).count(",true,0.0") == instance.customers
points = models.FeatureCollection.from_dict(call("download_customers", job.id).to_dict())
located = expect(models.LocatedCollection, "locate_points", job.id, body=points)
assert {feature.properties.distance_km for feature in located.features} == {0}

sizing = {"districts": "auto", "max_workload_minutes": 9000, "max_iterations": 3}
sized = models.JobRequest.from_dict({"instance_id": instance.id, "parameters": sizing})
assert expect(models.Job, "create_job", body=sized, wait=180).parameters.districts == "auto"
study = {"instance_id": instance.id, "parameters": sizing, "vary": {"seed": [1]}}
rows = expect(
    models.Study, "create_study", body=models.StudyRequest.from_dict(study), wait=180
).rows
assert isinstance(rows[0].metrics, models.BalancedMetrics)
assert expect(models.Problem, "get_job", "job_0").code is models.ErrorCode.JOB_NOT_FOUND
print(json.dumps(sorted(jobs)))
