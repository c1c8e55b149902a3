import mimetypes
import re
from pathlib import Path

TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}


def test_files_have_their_types_whatever_the_system_says(make_api, monkeypatch):
    """A browser runs no module that comes as text/plain, as Windows' registry often has it."""
    mimetypes.init()
    for suffix in TYPES:
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("main.js")[0] == "text/plain"
    api, served = make_api(), set()
    for page in ("/", "/docs"):
        answer = api.get(page)
        assert answer.headers["Content-Type"].startswith("text/html")
        for link in re.findall(r"""(?:src|href)="([^"#]+\.\w+)\"""", answer.text):
            media_type = api.get(answer.url.join(link)).headers["Content-Type"]
            served.add((Path(link).suffix, media_type.partition(";")[0]))
    assert served | {(".html", "text/html")} == set(TYPES.items())
