"""Great-circle distances, and the two flat maps that the package works on."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Json

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def great_circle_km(start: Floats, end: Floats) -> Floats:
    """Between broadcastable arrays whose last axis is longitude, latitude."""
    lon1, lat1 = np.radians(start[..., 0]), np.radians(start[..., 1])
    lon2, lat2 = np.radians(end[..., 0]), np.radians(end[..., 1])
    haversine = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def unwrap(lonlat: Floats, near: float | None = None) -> Floats:
    """Moves longitudes by whole turns to lie together, so they may pass 180."""
    lon = lonlat[:, 0]
    if near is None:
        near = float(np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True))
    return np.column_stack([lon - 360 * np.round((lon - near) / 360), lonlat[:, 1]])


def wrap(lonlat: Floats) -> Floats:
    """Moves longitudes by whole turns into -180 to 180."""
    return unwrap(lonlat, near=0)


def median_position(lonlat: Floats) -> tuple[float, float]:
    lon, lat = wrap(np.median(unwrap(lonlat), axis=0, keepdims=True))[0]
    return float(lon), float(lat)


def bounding_box(lonlat: Floats) -> list[float]:
    """West, south, east, north. Across the antimeridian west is the larger (RFC 7946)."""
    together = unwrap(lonlat)
    west, east = lonlat[together[:, 0].argmin(), 0], lonlat[together[:, 0].argmax(), 0]
    return [float(side) for side in (west, lonlat[:, 1].min(), east, lonlat[:, 1].max())]


def line_km(lonlat: Floats) -> float:
    return float(great_circle_km(lonlat[:-1], lonlat[1:]).sum())


def route_line(lonlat: Floats) -> Json:
    """A GeoJSON line, cut where it crosses the antimeridian."""
    parts, begin = [], 0
    entry: list[list[float]] = []
    for k in np.flatnonzero(np.abs(np.diff(lonlat[:, 0])) > 180).tolist():
        (x0, y0), (x1, y1) = lonlat[k : k + 2].tolist()
        edge = math.copysign(180, x0)
        y = y0 + (y1 - y0) * (edge - x0) / (x1 + 2 * edge - x0 or 1)
        parts.append([*entry, *lonlat[begin : k + 1].tolist(), [edge, y]])
        begin, entry = k + 1, [[-edge, y]]
    last = [*entry, *lonlat[begin:].tolist()]
    if not parts:
        return {"type": "LineString", "coordinates": last}
    return {"type": "MultiLineString", "coordinates": [*parts, last]}


@dataclass(frozen=True)
class Frame:
    """Flat maps in kilometres, around one origin."""

    lon: float
    lat: float

    @classmethod
    def around(cls, lonlat: Floats) -> "Frame":
        lon, lat = unwrap(lonlat).mean(axis=0)
        return cls(float(lon), float(lat))

    def ground(self, lonlat: Floats) -> Floats:
        """Azimuthal equidistant: distances are true to 0.01% within 150 km of the origin."""
        lon, lat = np.radians(lonlat[:, 0] - self.lon), np.radians(lonlat[:, 1])
        lat0 = np.radians(self.lat)
        east = np.cos(lat) * np.sin(lon)
        north = np.sin(lat - lat0) + 2 * np.sin(lat0) * np.cos(lat) * np.sin(lon / 2) ** 2
        bearing = np.arctan2(east, north)
        km = great_circle_km(np.array([self.lon, self.lat]), lonlat)
        return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])

    def chart(self, lonlat: Floats) -> Floats:
        """Equirectangular: a straight line here is straight in GeoJSON too."""
        return np.asarray((unwrap(lonlat, self.lon) - (self.lon, self.lat)) * self._chart_scale)

    def from_chart(self, xy: Floats) -> Floats:
        """Back to degrees. Longitudes may pass 180."""
        return np.asarray(xy / self._chart_scale + (self.lon, self.lat))

    @property
    def _chart_scale(self) -> Floats:
        return np.array([max(np.cos(np.radians(self.lat)), 0.01), 1]) * KM_PER_DEGREE
