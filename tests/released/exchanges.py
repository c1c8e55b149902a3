"""Requests with their answers, as JSON. A record holds both, so that it replays by itself."""

import base64
import json

from tests.released.contents import losses, parsed

_HEADERS = ("content-disposition", "www-authenticate")
_HEADERS_THAT_VARY = ("location", "retry-after", "x-request-id")
# What was just created has a new id and time, and defaults that follow the data.
_VARIES = ("id", "instance_id", "created_at", "links", "parameters", "rows")


def packed(data):
    return base64.b64encode(data).decode()


def unpacked(text):
    return base64.b64decode(text)


def request(line, body=b"", headers=None):
    """`line` is such as `GET /v1/jobs`. A `body` that is not bytes is sent as JSON."""
    headers = headers or {}
    if not isinstance(body, bytes):
        body = json.dumps(body).encode()
        headers = {"Content-Type": "application/json"} | headers
    return {"line": line, "headers": headers, "body": packed(body)}


def send(client, asked):
    method, path = asked["line"].split(" ")
    answer = client.request(method, path, headers=asked["headers"], content=unpacked(asked["body"]))
    headers = {name: answer.headers[name] for name in _HEADERS if name in answer.headers}
    headers |= {name: "given" for name in _HEADERS_THAT_VARY if name in answer.headers}
    return {
        "status": answer.status_code,
        "media_type": answer.headers.get("content-type", "").partition(";")[0],
        "headers": headers,
        "body": packed(answer.content),
    }


def replay(client, exchanges):
    """Sends each request again. A line for all that its answer has lost."""
    found = []
    for exchange in exchanges:
        asked, answer = exchange["request"], exchange["answer"]
        found += answer_losses(answer, send(client, asked), asked["line"])
    return found


def answer_losses(old, new, where):
    for name in ("status", "media_type"):
        if old[name] != new[name]:
            return [
                f"{where}: {name} {old[name]} became {new[name]}: {unpacked(new['body'])[:200]}"
            ]
    return list(losses(_read(old), _read(new), f"{where} "))


def _read(answer):
    body = unpacked(answer["body"])
    content = parsed(answer["media_type"], body) if body else None
    if answer["status"] in (201, 202):
        content |= {name: "given" for name in _VARIES if name in content}
    return {"headers": answer["headers"], "body": content}
