"""The districts as KML, for Google Earth and My Maps."""

import shapely
from shapely.geometry.base import BaseGeometry

from solver.instance import Instance
from solver.result import Solution
from solver.writing.drawing import xml_text
from solver.writing.svg import district_colours


def districts_kml(_: Instance, solution: Solution) -> bytes:
    shapes = solution.plan.shapes
    marks = []
    for row, shape, colour in zip(
        solution.result.districts, shapes, district_colours(shapes), strict=True
    ):
        figures = {
            name: value
            for name, value in row.flat().items()
            if name != "district" and value is not None
        }
        data = "".join(
            f'<Data name="{xml_text(name)}"><value>{xml_text(str(value))}</value></Data>'
            for name, value in figures.items()
        )
        blue_green_red = colour[5:] + colour[3:5] + colour[1:3]
        marks.append(
            f"<Placemark><name>{xml_text(row.district)}</name>"
            f"<Style><LineStyle><color>ff{blue_green_red}</color><width>2</width></LineStyle>"
            f"<PolyStyle><color>55{blue_green_red}</color></PolyStyle></Style>"
            f"<ExtendedData>{data}</ExtendedData>{_geometry(shape)}</Placemark>\n"
        )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><name>Districts</name>\n{''.join(marks)}</Document></kml>\n"
    ).encode()


def _geometry(shape: BaseGeometry) -> str:
    parts = [part for part in shapely.get_parts(shape) if not part.is_empty]
    polygons = "".join(map(_polygon, parts))
    return f"<MultiGeometry>{polygons}</MultiGeometry>" if len(parts) > 1 else polygons


def _polygon(polygon: shapely.Polygon) -> str:
    holes = "".join(_ring("inner", hole) for hole in polygon.interiors)
    return f"<Polygon>{_ring('outer', polygon.exterior)}{holes}</Polygon>"


def _ring(side: str, ring: shapely.LinearRing) -> str:
    positions = " ".join(f"{lon},{lat}" for lon, lat in ring.coords)
    line = f"<LinearRing><coordinates>{positions}</coordinates></LinearRing>"
    return f"<{side}BoundaryIs>{line}</{side}BoundaryIs>"
