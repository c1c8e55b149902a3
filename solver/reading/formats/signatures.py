"""Knows the formats that are not read by their first bytes, so as to refuse each by its name."""

import re

from solver.errors import InputError

_AS_TABLE = "Save it as CSV or XLSX."
_AS_MAP = "Convert it to GeoJSON or GeoPackage."
_UNPACK = "Unpack it, and send the file plain, gzipped or zipped."
_NO_DATA = "Send the customers as a table, with a longitude and a latitude for each."
_AS_STREETS = "Send the customers as the file, and this as their streets."

_BINARY = [
    (rb"PAR1", "Parquet", _AS_TABLE),
    (rb"ARROW1\0", "Arrow or Feather", _AS_TABLE),
    (rb"Obj\x01", "Avro", _AS_TABLE),
    (rb"\x89HDF|CDF[\x01\x02]", "HDF5 or netCDF", _AS_TABLE),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", _AS_TABLE),
    (rb"SQLite format 3\0", "a SQLite database that is no GeoPackage", _AS_TABLE),
    (rb"\x80[\x02-\x05]", "a Python pickle", _AS_TABLE),
    (rb"fgb\x03", "FlatGeobuf", _AS_MAP),
    (rb"AC10\d\d\0", "an AutoCAD drawing (DWG)", _AS_MAP),
    (rb"\0\0\x27\x0a", "one part of a Shapefile", "Zip it with its .dbf, .shx and .prj."),
    (
        rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{3}\0",
        "a dBASE table",
        "Zip it with its Shapefile.",
    ),
    (rb"\0\0\0.\x0a\x09OSMHeader", "an OpenStreetMap extract", _AS_STREETS),
    (rb"%PDF-", "a PDF", _NO_DATA),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP", "a picture", _NO_DATA),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh[1-9]1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"\x1f\x8b", "gzipped twice", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
]
_TEXT = [
    (r"^(NODE_COORD_SECTION|EDGE_WEIGHT_(TYPE|SECTION))\b", "VRPLIB or TSPLIB", _NO_DATA),
    (r"^CUST NO\.\s+XCOORD", "a Solomon instance", _NO_DATA),
    (r"\A\s*Version \d+\s+Charset|\A!table", "MapInfo", _AS_MAP),
    (r"\A\s*0\s+SECTION\s", "an AutoCAD drawing (DXF)", _AS_MAP),
    (r"\A\{\\rtf", "a text document (RTF)", _NO_DATA),
]
_XML = [
    (r"<osm[\s>]", "an OpenStreetMap extract", _AS_STREETS),
    (r"<OGRVRTDataSource", "a GDAL VRT, which only points to other files", "Send those."),
    (r"opengis\.net/gml", "GML", _AS_MAP),
    (r"<Workbook[\s>]|progid=.Excel", "an XML Spreadsheet 2003", _AS_TABLE),
    (r"<svg[\s>]", "a picture (SVG)", _NO_DATA),
    (r"(?i)<(!doctype html|html|table)[\s>]", "a web page (HTML)", _AS_TABLE),
    (r"<\?xml", "XML, but neither KML nor GPX", _AS_TABLE),
]
_IN_A_ZIP = [
    (r"xl/workbook\.bin", "a binary workbook (XLSB)", _AS_TABLE),
    (r"word/document\.xml|ppt/presentation\.xml", "a Word or PowerPoint document", _NO_DATA),
    (r".*\.iwa", "an Apple Numbers document", _AS_TABLE),
    (r".*\.gdbtable", "a File Geodatabase", _AS_MAP),
    (r".*\.(tab|mif)", "MapInfo", _AS_MAP),
    (r".*\.qgs", "a QGIS project", "Send its layer of customers."),
    (r".*\.parquet", "Parquet", _AS_TABLE),
]
_HEAD = 4000


def unread_format(name: str, cure: str) -> InputError:
    return InputError("invalid_file", f"This file is {name}, which is not read. {cure}")


def refuse_known_bytes(data: bytes) -> None:
    for pattern, name, cure in _BINARY:
        if re.match(pattern, data[:_HEAD], re.DOTALL):
            raise unread_format(name, cure)


def refuse_known_text(text: str) -> None:
    head = text[:_HEAD]
    for pattern, name, cure in _XML if head.lstrip().startswith("<") else _TEXT:
        if re.search(pattern, head, re.MULTILINE):
            raise unread_format(name, cure)


def refuse_known_members(members: list[str]) -> None:
    for pattern, name, cure in _IN_A_ZIP:
        if any(re.fullmatch(pattern, member.lower()) for member in members):
            raise unread_format(name, cure)
