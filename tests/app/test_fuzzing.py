import subprocess
import sys
from pathlib import Path

from tests.support.servers import Service, environment


def test_schemathesis_finds_no_server_error_and_no_answer_off_its_schema(started, tmp_path):
    service = started(Service("--workers", "0", data_dir=tmp_path, max_queued_jobs=10**6))
    # No job ends here, so nothing may wait for one.
    (tmp_path / "schemathesis.toml").write_text('[parameters]\n"query.wait" = 0\n')
    command = [
        Path(sys.executable).with_name("schemathesis"),
        *("run", f"http://127.0.0.1:{service.port}/openapi.json", "--exclude-path-regex", "events"),
        *("--checks", "not_a_server_error,response_schema_conformance,content_type_conformance"),
        *("--phases", "examples,fuzzing", "--max-examples", "15", "--seed", "1", "--no-color"),
        *("--suppress-health-check", "all"),
    ]
    done = subprocess.run(
        command, cwd=tmp_path, env=environment() | {"no_proxy": "*"}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
