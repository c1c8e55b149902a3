"""Tells a file's format from its bytes, and hands it to that format's reader."""

import codecs
import re
from contextlib import suppress
from dataclasses import replace

from solver.errors import InputError, some
from solver.reading.decoding import decoded, parse_json, unpacked
from solver.reading.formats import gis, signatures, workbooks
from solver.reading.formats.archives import unzipped
from solver.reading.formats.delimited import read_delimited
from solver.reading.formats.json_documents import read_json
from solver.reading.options import Options
from solver.reading.records import Records

# JSON has no comments, but the parser is the one to say so.
_JSON = re.compile(r"(?://[^\n]*\n|/\*[^*]*\*/)?[\s\x1e]*(\{(?!\\rtf)|\[\s*[\[{\]])")
_XML_ROOT = re.compile(r"<(?:\w+:)?(kml|gpx)[\s>]")
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_GEOPACKAGE = re.compile(rb"SQLite format 3\0.{52}GP(KG|1[01])", re.DOTALL)
_DATA_FILE = re.compile(r".*\.(shp|gpkg|kml|kmz|gpx|[ct]sv|(geo|nd)?jsonl?|xlsx?|xlsm|ods)", re.I)
_MOST_FILES = 20


def read_layers(data: bytes, options: Options) -> list[Records]:
    """The sheets, layers or files in it. A plain table or collection is one."""
    return _layers(unpacked(data, options.max_bytes), options, in_a_zip=False)


def _layers(data: bytes, options: Options, in_a_zip: bool) -> list[Records]:
    if data.startswith(_ZIP):
        return _zip_layers(data, options, in_a_zip)
    if data.startswith(_OLD_OFFICE):
        return workbooks.read_xls(data, options)
    if _GEOPACKAGE.match(data):
        return gis.read_geopackage(data)
    signatures.refuse_known_bytes(data)
    text, guesses = decoded(data, options.encoding or _declared_encoding(data))
    layers = _text_layers(text, options)
    return [replace(layer, warnings=guesses + layer.warnings) for layer in layers]


def _text_layers(text: str, options: Options) -> list[Records]:
    if text.startswith("```"):  # copied from a chat or a README
        text = text.partition("\n")[2].rstrip().removesuffix("```")
    if _JSON.match(text):
        return read_json(parse_json(text), options)
    head = text[:4000].lstrip()
    if head.startswith("<") and (root := _XML_ROOT.search(head)):
        return [gis.read_kml(text, options) if root[1] == "kml" else gis.read_gpx(text)]
    signatures.refuse_known_text(text)
    return [read_delimited(text, options)]


def _declared_encoding(data: bytes) -> str | None:
    if found := _XML_ENCODING.match(data[:200]):
        with suppress(LookupError, ValueError):
            name = codecs.lookup(found[1].decode()).name
            if "<".encode(name) == b"<" and name != "utf-8":
                return name
    return None


def _zip_layers(data: bytes, options: Options, in_a_zip: bool) -> list[Records]:
    members = unzipped(data, options.max_bytes)
    if "xl/workbook.xml" in members:
        return workbooks.read_xlsx(data, members, options)
    if b"opendocument.spreadsheet" in members.get("mimetype", b""):
        return workbooks.read_ods(data, members, options)
    names = [name for name in members if _DATA_FILE.fullmatch(name)]
    if not names:
        signatures.refuse_known_members(list(members))
        names = [name for name in members if name.lower().endswith(".txt")]
    if in_a_zip:  # then this is a KMZ, or it goes no deeper
        names = [name for name in names if name.lower().endswith(".kml")][:1]
    if not 0 < len(names) <= _MOST_FILES:
        message = f"Zip one table or map, not this: {some(list(members) or ['nothing'])}"
        raise InputError("invalid_file", message)

    # What the files unpack to in their turn counts against the same limit.
    spare = options.max_bytes - sum(map(len, members.values()))
    options = replace(options, max_bytes=max(spare, 0) // len(names))
    in_lower_case = {name.lower(): content for name, content in members.items()}
    layers = []
    for name in names:
        stem, _, suffix = name.rpartition(".")
        if suffix.lower() == "shp":
            layers.append(gis.read_shapefile(stem, in_lower_case, options))
            continue
        if in_a_zip and members[name].startswith(_ZIP):
            raise InputError("invalid_file", "There is a zip in a zip. Unpack it, and send that.")
        for layer in _layers(members[name], options, in_a_zip=True):
            layers.append(replace(layer, name=layer.name or stem.rpartition("/")[2]))
    return layers
