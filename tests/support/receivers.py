"""A webhook's receiver, which checks each notice with the standardwebhooks library."""

import base64
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(b"thirty-two bytes of a test's key").decode()


class Receiver(ThreadingHTTPServer):
    """`answer` gives each request's status, or None to hang up. It may take its time."""

    def __init__(self, answer=lambda: 204, secret=SECRET, retry_after=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer, self.secret, self.retry_after = answer, secret, retry_after
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        self.tries = []  # the webhook-id of each request
        self.taken = []  # the id and the notice of each that got a 2xx
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """The sender has gone, or its signature was wrong: either way nothing was taken."""

    @property
    def jobs(self):
        return {notice["data"]["id"]: notice["data"] for _, notice in list(self.taken)}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        notice = Webhook(self.server.secret).verify(body, dict(self.headers))
        self.server.tries.append(self.headers["webhook-id"])
        if (status := self.server.answer()) is None:
            return
        if status < 300:
            self.server.taken.append((self.headers["webhook-id"], notice))
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    def do_GET(self):
        """Where a sender that follows redirects would end, and think that it had delivered."""
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass
