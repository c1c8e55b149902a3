"""From the bytes of a file to a JSON document."""

import gzip
import io
import json
import zlib
from typing import Any

import orjson

from solver.errors import InputError, not_available

# Also the limit after gzip. 125,000 customers take 16 MB, and a 5,000-node matrix 150 MB.
MAX_FILE_BYTES = 256 * 2**20


def too_large(limit: int) -> InputError:
    return InputError(
        "file_too_large",
        f"The file is over the limit of {limit / 2**20:g} MB. Drop the properties that you do "
        "not need, or plan one depot at a time.",
    )


def parse_document(data: bytes, max_bytes: int = MAX_FILE_BYTES) -> Any:
    """JSON in any Unicode encoding, gzipped or not."""
    if data[:2] == b"\x1f\x8b":
        data = _gunzip(data, max_bytes)
    if len(data) > max_bytes:
        raise too_large(max_bytes)
    try:
        return orjson.loads(data)
    except orjson.JSONDecodeError:
        # The slower parser takes byte-order marks, and NaN, so that its record can be named.
        return _parse_leniently(data)


def _gunzip(data: bytes, max_bytes: int) -> bytes:
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(max_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("invalid_file", "The gzip data is damaged. Send it again.") from None


def _parse_leniently(data: bytes) -> Any:
    if not data.strip():
        raise InputError("invalid_file", "The file is empty. Send JSON.")
    if _is_table(data):
        raise not_available("file", "Reading CSV and XLSX", "Send GeoJSON.")
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        problem = f"{error.msg} at line {error.lineno}, column {error.colno}"
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        problem = f"line {line} is not UTF-8 text"
    except RecursionError:
        problem = "it is nested too deeply"
    except ValueError:
        problem = "it holds a number with too many digits"
    raise InputError("invalid_file", f"The file is not valid JSON: {problem}. Mend it there.")


def _is_table(data: bytes) -> bool:
    head = data[:2000].lstrip().partition(b"\n")[0]
    delimited = any(mark in head for mark in (b",", b";", b"\t"))
    return data.startswith(b"PK") or (delimited and b"{" not in head and b"[" not in head)
