"""Puts a file's coordinates on the globe, and catches those that would ruin a plan."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats
from solver.errors import Notice, refuse_field, shown, some
from solver.geography.land import is_near_land
from solver.geography.projection import EARTH_RADIUS_KM, great_circle_km, median_position
from solver.instance import Depot
from solver.values import BadValueError

# The searches work on a flat map, which stretches distances by up to 0.1% at the first of these
# radii and 2.6% at the second. Reported figures are great circles at any radius.
WIDE_RADIUS_KM = 500
MAX_RADIUS_KM = 2500

_WGS84 = re.compile(r"(CRS:?84|\b4326|\b4979)$", re.IGNORECASE)
_CRS_NAME = re.compile(r"[\w:./ ()-]{1,200}")
_WKT = re.compile(r"\s*(PROJCS|GEOGCS|COMPD_CS|PROJCRS|GEOGCRS)\[")
_PROJ_EXTENSION = re.compile(r',\s*EXTENSION\["PROJ4","[^"]*"\]')
_NAMES_A_FILE = re.compile(r"EXTENSION|FILE|REMARK|PROJ[ 4-]|proj=|init=|grids", re.IGNORECASE)
_BULK = 0.9  # of the customers
# A customer is odd, or a stray, when it is this far out, and this many times as far as the bulk.
_ODD_KM, _ODD_RADII = 50, 5
_STRAY_KM, _STRAY_RADII = 1000, 3


def to_degrees(crs: str | None) -> Callable[[Floats], Floats]:
    """Takes east, north in `crs` to longitude, latitude."""
    return _transformation(crs, "FORWARD")


def shape_to_degrees(crs: str | None) -> Callable[[BaseGeometry], BaseGeometry]:
    """The same for a geometry. It raises `BadValueError` for one that is then off the globe."""
    transformation = to_degrees(crs)

    def in_degrees(geometry: BaseGeometry) -> BaseGeometry:
        geometry = shapely.transform(geometry, transformation)
        for _, cure in off_the_globe(shapely.get_coordinates(geometry), crs):
            raise BadValueError("geometry", cure)
        return geometry

    return in_degrees


def from_degrees(crs: str | None) -> Callable[[Floats], Floats]:
    return _transformation(crs, "INVERSE")


def _transformation(crs: str | None, direction: Any) -> Callable[[Floats], Floats]:
    if crs is None or _WGS84.search(crs):
        return lambda xy: xy
    import pyproj

    try:
        source = _system(crs)
        if source is not None and (source.is_projected or source.is_geographic):
            transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
            return lambda xy: np.column_stack(
                transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist(), direction=direction)
            )
    except pyproj.exceptions.ProjError:
        pass
    refuse_field(
        "invalid_instance", "crs", f"{shown(crs)} is no known system. Give one such as EPSG:32631."
    )


def fitting_crs(crs: str | None, xy: Floats) -> tuple[str | None, list[Notice]]:
    """None in place of a projected system, if the numbers are plainly degrees.

    As metres they would all lie within 200 m of the system's origin, where nobody lives.
    """
    placed = xy[~np.isnan(xy[:, 0])]
    if crs is None or _WGS84.search(crs) or not len(placed):
        return crs, []
    to_degrees(crs)  # refuses a system that is not known
    system = _system(crs)
    if not system.is_projected or np.mean((np.abs(placed) <= 180).all(axis=1)) <= 0.5:
        return crs, []
    message = (
        f"The coordinates, such as {placed[0, 0]:.10g}, {placed[0, 1]:.10g}, are degrees, so the "
        f"crs {system.name} was not applied. If other columns are in it, name them in columns."
    )
    return None, [Notice(code="crs_ignored", message=message)]


def off_the_globe(lonlat: Floats, crs: str | None) -> Iterator[tuple[int, str]]:
    """The positions that are no longitude and latitude, each with its cure."""
    for k in np.flatnonzero((np.abs(lonlat) > (180, 90)).any(axis=1)).tolist():
        lon, lat = lonlat[k]
        cure = "If it is projected, set the option crs, such as EPSG:32631."
        if abs(lon) <= 90 and abs(lat) <= 180:
            cure = "Put longitude first."
        elif crs:
            cure = f"Check that it is in {crs:.60}."
        yield k, f"{lon:.10g}, {lat:.10g} is not a longitude and a latitude. {cure}"


def strays(lonlat: Floats, depots: list[Depot]) -> Iterator[tuple[int, str]]:
    """The customers that are surely misplaced. Raises an error if too many are far apart."""
    zero = (np.abs(lonlat) < 1e-6).all(axis=1)
    middle = np.array(median_position(lonlat if zero.all() else lonlat[~zero]))
    km = great_circle_km(middle, lonlat)
    zero &= km > _ODD_KM
    # In a country, a mirror image may fall on the middle by chance. It is then no outlier.
    outlier = km > _ODD_RADII * np.quantile(km, 0.5, method="lower")

    def lands_in_middle(mended: Floats) -> Bools:
        return outlier & (great_circle_km(middle, mended) < np.minimum(km / 10, _ODD_KM))

    swapped = (km > 2 * _ODD_KM) & lands_in_middle(lonlat[:, ::-1])
    unsigned = (km > _STRAY_KM) & lands_in_middle(np.copysign(lonlat, middle))
    rest = km[~zero & ~swapped & ~unsigned]
    radius = _bulk_radius(rest)
    if radius > MAX_RADIUS_KM:
        message = (
            f"The customers lie up to {rest.max():,.0f} km from their middle, and a plan reaches "
            f"{MAX_RADIUS_KM:,} km around it. Send one country's customers at a time."
        )
        refuse_field("invalid_instance", "extent", message)
    far = km > np.clip(_STRAY_RADII * radius, _STRAY_KM, 2 * MAX_RADIUS_KM)
    for depot in depots if len(depots) > 1 else ():  # a far town with its own depot is meant
        served = great_circle_km(np.array(depot.lonlat), lonlat[far]) < 2 * _ODD_KM
        far[far] = ~served | (km[far] > 2 * MAX_RADIUS_KM)
    for k in np.flatnonzero(zero | swapped | unsigned | far).tolist():
        if zero[k]:
            yield k, "0, 0 is where a failed geocode lands. Give the real position."
        elif swapped[k]:
            yield k, "Its longitude and latitude are swapped. Put longitude first."
        else:
            yield (
                k,
                f"It is {km[k]:,.0f} km from the other customers. Check its position and signs.",
            )


def oddities(names: list[str], lonlat: Floats, depots: list[Depot]) -> Iterator[Notice]:
    """Warns of what is only odd. Raises an error for a depot that is surely misplaced."""
    middle = median_position(lonlat)
    km = great_circle_km(np.array(middle), lonlat)
    radius = _bulk_radius(km)
    odd_km = max(_ODD_KM, _ODD_RADII * radius)
    if len(far := np.flatnonzero(km > odd_km)):
        message = f"Some customers are {km[far].min():,.0f} km or more from the rest. Check: "
        yield Notice(code="remote_customers", message=message + some([names[k] for k in far]))
    elif km.max() > WIDE_RADIUS_KM:
        message = (
            f"The customers lie up to {km.max():,.0f} km from their middle. If they are one "
            "city's, check their positions. Otherwise set speed_kmh for long drives; the search "
            f"sees distances up to {flat_map_stretch(km.max()):.1%} too long."
        )
        yield Notice(code="wide_area", message=message)
    for depot in depots:
        yield from _remote_depot(depot, depots, lonlat, radius)
    if not -60 < middle[1] < 80:
        message = (
            f"The customers lie at latitude {middle[1]:.0f}, near a pole. Put longitude first."
        )
        if abs(middle[1]) > 85:
            refuse_field("invalid_instance", "geometry", message)
        yield Notice(code="axes_may_be_swapped", message=message)
    elif (
        not is_near_land(*middle)
        and is_near_land(middle[1], middle[0])
        and not any(is_near_land(*own) for own in lonlat[:: len(lonlat) // 20 + 1])
    ):
        message = (
            f"The customers lie at sea, around longitude {middle[0]:.2f} and latitude "
            f"{middle[1]:.2f}, and would be on land if the two were swapped. If so, name each in "
            "the option columns."
        )
        yield Notice(code="axes_may_be_swapped", message=message)


def flat_map_stretch(radius_km: float) -> float:
    """The most by which `Frame.ground` lengthens a distance within this radius of its origin."""
    angle = radius_km / EARTH_RADIUS_KM
    return float(angle / np.sin(angle) - 1)


def depot_name(depot: Depot, depots: list[Depot]) -> str:
    """To begin a sentence."""
    return "The depot" if len(depots) == 1 else f"The depot {shown(depot.id)}"


def _system(crs: str) -> Any:
    """From a name or plain WKT. A PROJ string, or WKT that holds one, can open files."""
    import pyproj

    if _CRS_NAME.fullmatch(crs):
        return pyproj.CRS(crs)
    crs = _PROJ_EXTENSION.sub("", crs)
    if _WKT.match(crs) and not _NAMES_A_FILE.search(crs):
        return pyproj.CRS.from_wkt(crs)
    return None


def _bulk_radius(km: Floats) -> float:
    return float(np.quantile(km, _BULK, method="lower")) if len(km) else 0


def _remote_depot(
    depot: Depot, depots: list[Depot], customers: Floats, radius: float
) -> Iterator[Notice]:
    position = np.array(depot.lonlat)
    km = great_circle_km(position, customers).min()
    if km <= np.clip(_ODD_RADII * radius, _ODD_KM, WIDE_RADIUS_KM):
        return
    swapped = great_circle_km(position[::-1], customers).min() < km / 10
    cure = "It or the customers have latitude first." if swapped else "Check its position."
    message = f"{depot_name(depot, depots)} is {km:,.0f} km from the nearest customer. {cure}"
    if swapped or km > max(WIDE_RADIUS_KM, _STRAY_RADII * radius):
        refuse_field("invalid_instance", "depot", message)
    yield Notice(code="remote_depot", message=message)
