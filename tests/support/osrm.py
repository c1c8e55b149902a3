"""A stand-in for OSRM's table service, written from its HTTP documentation."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np

from tests.support.towns import KM


def seconds(a, b):
    """Along a grid, at a minute a kilometre; going east takes double. The far north is an
    island."""
    if (a[1] > 40 * KM) != (b[1] > 40 * KM):
        return None
    east, north = (b - a) / KM
    return 60 * (abs(east) * (1 + (east > 0)) + abs(north))


class Osrm(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.paths, self.failures = [], 0
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        if len(self.server.paths) <= self.server.failures:
            return self._answer(503, {})
        address = urlsplit(self.path)
        places = np.array(
            [
                pair.split(",")
                for pair in address.path.removeprefix("/table/v1/driving/").split(";")
            ],
            float,
        )
        sources, destinations = (
            places[list(map(int, parse_qs(address.query)[name][0].split(";")))]
            for name in ("sources", "destinations")
        )
        if len(sources) * len(destinations) > 100**2 or len(self.path) > 8000:
            return self._answer(400, {"code": "TooBig", "message": "Too many table coordinates"})
        waypoints = [{"location": place, "distance": 3.0, "name": ""} for place in sources.tolist()]
        durations = [[seconds(a, b) for b in destinations] for a in sources]
        return self._answer(200, {"code": "Ok", "durations": durations, "sources": waypoints})

    def _answer(self, status, body):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass
