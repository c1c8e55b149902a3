"""The same three customers in each format that is read."""

import io
import json
import tempfile
import zipfile
from functools import cache
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyogrio
import shapely
import xlsxwriter
import xlwt

HEADER = ["id", "lon", "lat", "deliveries", "town"]
ROWS = [
    ["a1", -8.6112, 41.1496, 2, "São João"],
    ["a2", -8.6291, 41.1579, 5, "Foz"],
    ["a3", -8.5987, 41.1621, 1, "Bonfim"],
]
OBJECTS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]


def table(rows, delimiter=","):
    def cell(value):
        text = "" if value is None else str(value)
        return '"' + text.replace('"', '""') + '"' if delimiter in text or '"' in text else text

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows).encode()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(sheets, change=lambda book, sheet: None):
    """`change` is called with the last sheet."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "hh:mm:ss"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        change(book, sheet)
    return data.getvalue()


def xls(rows, change=lambda sheet: None):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Orders", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    change(sheet)
    book.save(data)
    return data.getvalue()


def ods(rows, row_attributes=""):
    """A cell that begins with < is XML."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<"):
            return value
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(
        f"<table:table-row {row_attributes}>{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Orders">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )


def gdal_files(name, layers, crs="EPSG:4326"):
    """`layers` holds each one's geometries and columns. The name's suffix picks the format."""
    with tempfile.TemporaryDirectory() as folder:
        for layer, (geometries, columns) in layers.items():
            pyogrio.raw.write(
                str(Path(folder, name)),
                shapely.to_wkb(geometries),
                [
                    np.array(own, object if isinstance(own[0], str) else None)
                    for own in columns.values()
                ],
                list(columns),
                layer=layer,
                geometry_type=geometries[0].geom_type,
                crs=crs,
            )
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def customer_layer(move=lambda lon, lat: (lon, lat)):
    points = shapely.points([move(own["lon"], own["lat"]) for own in OBJECTS])
    return points, {name: [own[name] for own in OBJECTS] for name in ("id", "deliveries", "town")}


def kml(extra=""):
    marks = [
        f"<Placemark><name>{name}</name><ExtendedData>"
        f'<Data name="deliveries"><value>{deliveries}</value></Data>'
        f'<Data name="town"><value>{town}</value></Data></ExtendedData>'
        f"<Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"
        for name, lon, lat, deliveries, town in ROWS
    ]
    folders = (
        f"<Folder><name>Mine</name>{marks[0]}</Folder>"
        f"<Folder><name>Yours</name>{marks[1]}{marks[2]}</Folder>"
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}{extra}</Document></kml>'.encode()


def gpx():
    points = "".join(
        f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name><extensions><ogr:deliveries>{deliveries}'
        f"</ogr:deliveries><ogr:town>{town}</ogr:town></extensions></wpt>"
        for name, lon, lat, deliveries, town in ROWS
    )
    spaces = 'xmlns="http://www.topografix.com/GPX/1/1" xmlns:ogr="http://osgeo.org/gdal"'
    head = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    return f'{head}<gpx version="1.1" {spaces}>{points}</gpx>'.encode("latin-1")


def as_json(document):
    return json.dumps(document).encode()


@cache
def each_format():
    others = [{name: own[name] for name in ("id", "deliveries", "town")} for own in OBJECTS]
    pairs = list(zip(OBJECTS, others, strict=True))
    esri = [
        {"attributes": rest, "geometry": {"x": own["lon"], "y": own["lat"]}} for own, rest in pairs
    ]
    nested = [rest | {"location": {"lat": own["lat"], "lng": own["lon"]}} for own, rest in pairs]
    layers = {"orders": customer_layer()}
    return {
        "CSV": table([HEADER, *ROWS]),
        "zipped CSV": zipped(
            {"a/orders.csv": table([HEADER, *ROWS]), "__MACOSX/._a.csv": "", "README.txt": "Hi"}
        ),
        "XLSX": xlsx({"Orders": [HEADER, *ROWS]}),
        "zipped XLSX": zipped({"orders.xlsx": xlsx({"Orders": [HEADER, *ROWS]})}),
        "XLS": xls([HEADER, *ROWS]),
        "ODS": ods([HEADER, *ROWS]),
        "JSON array": as_json(OBJECTS),
        "JSON lines": b"\n".join(map(as_json, OBJECTS)),
        "JSON rows": as_json([HEADER, *ROWS]),
        "JSON columns": as_json({name: [own[name] for own in OBJECTS] for name in HEADER}),
        "JSON by id": as_json({own["id"]: own for own in OBJECTS}),
        "wrapped JSON": as_json({"data": {"stops": nested}, "count": 3}),
        "Esri JSON": as_json({"spatialReference": {"wkid": 4326}, "features": esri}),
        "Shapefile": zipped(gdal_files("orders.shp", layers)),
        "GeoPackage": gdal_files("orders.gpkg", layers)["orders.gpkg"],
        "KML": kml(),
        "KMZ": zipped({"doc.kml": kml(), "images/pin.png": "x"}),
        "GPX": gpx(),
    }
