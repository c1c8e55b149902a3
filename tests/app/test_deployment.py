"""Behind real nginx, with the configuration that is shipped; and with Redis over TLS."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import httpx
import pytest
from kombu.exceptions import OperationalError

from app.broker import Broker
from tests.support.servers import Process, Redis, Service, accepts, eventually, free_port
from tests.support.towns import street, zone, zones

SHIPPED = Path(__file__).parents[2] / "deploy/nginx.conf"
AROUND_IT = """daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server { listen 127.0.0.1:%d; %s }
}"""


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """A client of nginx, in front of a service with no keys."""
    if not (nginx := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        pytest.skip("nginx is not installed")
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    service = Service("--workers", "0", data_dir=folder, root_path="/districter")
    shipped = SHIPPED.read_text().replace(":8000", f":{service.port}")
    (folder / "nginx.conf").write_text(AROUND_IT % (port, shipped))
    proxy = Process([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        proxy.wait_for(lambda: accepts(port))
        yield httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=180, trust_env=False)
    finally:
        proxy.stop()
        service.stop()


def test_locations_links_and_events_work_under_a_path(proxied):
    large = street() | {"note": "x" * 2**21}  # nginx's own limit is 1 MB
    made = [
        proxied.post("/districter/v1/instances", json=large),
        proxied.post("/districter/v1/plans?name=a b", json=zones(zone("a", 0, 1))),
        proxied.post(
            "/districter/v1/jobs", json={"instance": street(), "parameters": {"districts": 2}}
        ),
    ]
    for answer in made:
        assert proxied.get(answer.headers["Location"]).json() == answer.json()
    assert proxied.get(made[1].json()["links"]["districts"]).status_code == 200
    links = made[2].json()["links"]
    with proxied.stream("GET", links["events"]) as events:
        lines = events.iter_lines()
        assert json.loads(next(lines).removeprefix("data:"))["links"] == links
        assert proxied.post(links["cancel"]).json()["status"] == "cancelled"
        assert "cancelled" in "".join(lines)
    assert proxied.get("/districter/v1/jobs/", follow_redirects=True).json()["items"]


def test_the_reference_and_the_page_load_under_a_path(proxied):
    for page in ("/districter/docs", "/districter/"):
        answer = proxied.get(page)
        found = re.findall(r"""(?:src=|href=|url: )["']([^"'#]+)""", answer.text)
        assert len(found) > 2
        assert {proxied.get(answer.url.join(link)).status_code for link in found} == {200}
    assert proxied.get("/districter/openapi.json").json()["servers"] == [{"url": "/districter"}]


@pytest.mark.parametrize("headers", [{"Host": "example.test"}, {"X-Forwarded-For": "203.0.113.9"}])
def test_a_service_without_keys_refuses_strangers_through_the_proxy(proxied, headers):
    assert proxied.get("/districter/v1/jobs", headers=headers).json()["code"] == "forbidden"


def test_rediss_checks_the_certificate_and_its_name(tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    make = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test"
    more = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *more], check=True, capture_output=True)
    files = ["--tls-cert-file", certificate, "--tls-key-file", key]
    redis = Redis("--tls-port", str(port), "--tls-auth-clients", "no", *files)
    try:
        eventually(lambda: accepts(port))
        assert Broker(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}").backlog() == 0
        assert Broker(f"rediss://127.0.0.1:{port}/0?ssl_cert_reqs=none").backlog() == 0
        for untrusted in (f"127.0.0.1:{port}/0", f"localhost:{port}/0?ssl_ca_certs={certificate}"):
            with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
                Broker(f"rediss://{untrusted}").backlog()
    finally:
        redis.stop()
