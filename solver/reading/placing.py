"""Puts a file's coordinates on the globe, and catches those that would ruin a plan."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from solver.arrays import Floats
from solver.errors import Notice, refuse_field, shown, some
from solver.geography.projection import great_circle_km, median_position

# One depot serves customers up to about this far from their middle, and no stray twice as far.
MAX_RADIUS_KM = 500

_WGS84 = re.compile(r"(CRS:?84|\b4326|\b4979)$", re.IGNORECASE)
_CRS_NAME = re.compile(r"[\w:./ ()-]{1,200}")
_BULK = 0.9  # of the customers
_ODD_KM, _ODD_RADII = 50, 5


def to_degrees(crs: str | None) -> Callable[[Floats], Floats]:
    """Takes east, north in `crs` to longitude, latitude."""
    if crs is None or _WGS84.search(crs):
        return lambda xy: xy
    import pyproj

    try:
        # Only names: a PROJ string can make the library open files.
        source = pyproj.CRS(crs) if _CRS_NAME.fullmatch(crs) else None
        if source is not None and (source.is_projected or source.is_geographic):
            transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
            return lambda xy: np.column_stack(transformer.transform(*xy.T.tolist()))
    except pyproj.exceptions.ProjError:
        pass
    refuse_field(
        "invalid_instance", "crs", f"{shown(crs)} is no known system. Give one such as EPSG:32631."
    )


def off_the_globe(lonlat: Floats, crs: str | None) -> Iterator[tuple[int, str]]:
    """The positions that are no longitude and latitude, each with its cure."""
    for k in np.flatnonzero((np.abs(lonlat) > (180, 90)).any(axis=1)).tolist():
        lon, lat = lonlat[k]
        cure = "If it is projected, set the option crs, such as EPSG:32631."
        if abs(lon) <= 90 and abs(lat) <= 180:
            cure = "Put longitude first."
        elif crs:
            cure = f"Check that it is in {crs}."
        yield k, f"{lon:.10g}, {lat:.10g} is not a longitude and a latitude. {cure}"


def strays(lonlat: Floats) -> Iterator[tuple[int, str]]:
    """The customers that are surely misplaced. Raises an error if too many are far apart."""
    zero = (np.abs(lonlat) < 1e-6).all(axis=1)
    middle = np.array(median_position(lonlat if zero.all() else lonlat[~zero]))
    km = great_circle_km(middle, lonlat)
    swapped = (km > 2 * _ODD_KM) & (
        great_circle_km(middle, lonlat[:, ::-1]) < np.minimum(km / 10, _ODD_KM)
    )
    zero &= km > _ODD_KM
    rest = km[~zero & ~swapped]
    if len(rest) and (rest > MAX_RADIUS_KM).sum() > max((1 - _BULK) * len(rest), len(rest) > 2):
        message = (
            f"The customers lie up to {rest.max():,.0f} km from their middle, and one depot serves "
            f"{MAX_RADIUS_KM} km around it. Send one city's customers at a time."
        )
        refuse_field("invalid_instance", "extent", message)
    for k in np.flatnonzero(zero | swapped | (km > 2 * MAX_RADIUS_KM)).tolist():
        if zero[k]:
            yield k, "0, 0 is where a failed geocode lands. Give the real position."
        elif swapped[k]:
            yield k, "Its longitude and latitude are swapped. Put longitude first."
        else:
            yield (
                k,
                f"It is {km[k]:,.0f} km from the other customers. Check its position and signs.",
            )


def oddities(names: list[str], lonlat: Floats, depot: tuple[float, float]) -> Iterator[Notice]:
    """Warns of what is only odd. Raises an error for a depot that is surely misplaced."""
    middle = median_position(lonlat)
    km = great_circle_km(np.array(middle), lonlat)
    odd = max(_ODD_KM, _ODD_RADII * float(np.quantile(km, _BULK, method="lower")))
    if len(far := np.flatnonzero(km > odd)):
        message = f"Some customers are {km[far].min():,.0f} km or more from the rest. Check: "
        yield Notice(code="remote_customers", message=message + some([names[k] for k in far]))
    there, turned = (
        float(great_circle_km(np.array(each), lonlat).min()) for each in (depot, depot[::-1])
    )
    if there > odd or there > MAX_RADIUS_KM:
        swapped = turned < there / 10
        cure = "It or the customers have latitude first." if swapped else "Check its position."
        message = f"The depot is {there:,.0f} km from the nearest customer. {cure}"
        if swapped or there > MAX_RADIUS_KM:
            refuse_field("invalid_instance", "depot", message)
        yield Notice(code="remote_depot", message=message)
    if not -60 < middle[1] < 80:
        message = (
            f"The customers lie at latitude {middle[1]:.0f}, near a pole. Put longitude first."
        )
        if abs(middle[1]) > 85:
            refuse_field("invalid_instance", "geometry", message)
        yield Notice(code="axes_may_be_swapped", message=message)
