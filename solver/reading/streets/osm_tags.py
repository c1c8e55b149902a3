"""What OpenStreetMap's tags mean for a delivery van."""

import re
from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from solver.roads.streets import Use

Tags = Mapping[str, str]

# A van's mean speed in town, with junctions, for each class of `highway`.
SPEEDS_KMH = {
    "motorway": 80, "motorway_link": 45, "trunk": 55, "trunk_link": 35, "primary": 40,
    "primary_link": 30, "secondary": 35, "secondary_link": 25, "tertiary": 30, "tertiary_link": 20,
    "unclassified": 25, "residential": 20, "road": 20, "service": 12, "living_street": 10,
}  # fmt: skip
# These classes are closed unless their tags let a van in, and then only to deliver.
_BY_PERMISSION_KMH = {"pedestrian": 6, "track": 10}
_FERRY_KMH = 10  # with boarding, where the crossing states no duration

# A long van with a high roof: metres, and tonnes when full.
_VAN = {"maxheight": 2.7, "maxwidth": 2.0, "maxlength": 6.0, "maxweight": 3.5}
_UNITS = {"": 1, "m": 1, "t": 1, "ft": 0.3048, "kg": 0.001, "st": 0.9072, "lbs": 0.0004536}
_SPEED_UNITS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_WALK_KMH = 6

_VEHICLES = ("goods", "motorcar", "motor_vehicle", "vehicle")  # the most specific first
_ACCESS_KEYS = (*_VEHICLES, "access")
_FOR_ANYONE = {"yes", "permissive", "designated"}
_FOR_DELIVERY = {"destination", "delivery", "customers"}
_FOR_OTHERS = {
    "no", "private", "permit", "residents", "restricted", "official", "agricultural", "forestry",
    "emergency", "military", "bus", "psv", "taxi", "minibus", "share_taxi", "foot", "disabled",
}  # fmt: skip
# Gates, toll booths, cattle grids and kerbs let a van pass, unless their access says otherwise.
_SOLID_BARRIERS = {
    "bollard", "block", "bus_trap", "chain", "cycle_barrier", "debris", "ditch", "fence",
    "full-height_turnstile", "guard_rail", "hedge", "horse_stile", "jersey_barrier",
    "kissing_gate", "log", "motorcycle_barrier", "planter", "rope", "stile", "sump_buster",
    "tank_trap", "turnstile", "wall", "wicket_gate",
}  # fmt: skip

NODE_KEYS = ("barrier", *_ACCESS_KEYS, *_VAN)  # a node with none of these is open


class Access(Enum):
    OPEN = "open"
    DELIVERY = "delivery"
    CLOSED = "closed"


class Way(NamedTuple):
    speed_kmh: float
    direction: int  # 1 along the way's nodes, -1 against them, 0 both
    use: Use
    minutes: float = 0  # of a ferry's whole crossing, if stated


def read_way(tags: Tags) -> Way | None:
    """None where a van may not drive."""
    access, direction = _access(tags, _ACCESS_KEYS), _direction(tags)
    if access is Access.CLOSED or direction is None or not _van_fits(tags):
        return None
    if tags.get("route") == "ferry":
        return _ferry(tags, direction, access)
    kind = tags.get("highway", "")
    if tags.get("area") == "yes" or tags.get("service") == "emergency_access":
        return None
    if kind in _BY_PERMISSION_KMH:
        # On a pedestrian street a plain access=yes speaks of people.
        if access is not Access.DELIVERY and _access(tags, _VEHICLES) is None:
            return None
        return Way(_BY_PERMISSION_KMH[kind], direction, Use.DESTINATION)
    if kind not in SPEEDS_KMH:
        return None
    speed = min([SPEEDS_KMH[kind], *_speed_limits(tags)])
    if access is Access.DELIVERY:
        return Way(speed, direction, Use.DESTINATION)
    if kind.startswith("motorway"):
        return Way(speed, direction, Use.NO_STOPPING)
    return Way(speed, direction, Use.ANY)


def read_node(tags: Tags) -> Access:
    """Whether a van may pass."""
    if not _van_fits(tags):
        return Access.CLOSED
    if stated := _access(tags, _ACCESS_KEYS):
        return stated
    if tags.get("barrier") == "bollard" and tags.get("bollard") == "rising":
        return Access.DELIVERY
    return Access.CLOSED if tags.get("barrier") in _SOLID_BARRIERS else Access.OPEN


def _access(tags: Tags, keys: tuple[str, ...]) -> Access | None:
    """By the most specific of `keys` that says something known."""
    for key in keys:
        words = _words(tags.get(key, ""))
        # "delivery @ (06:00-11:00)" opens most pedestrian zones. The hours are not read.
        at_times = _words(re.sub(r"@\s*(\([^)]*\)|[^;]*)", "", tags.get(f"{key}:conditional", "")))
        if words & _FOR_ANYONE:
            return Access.OPEN
        if words & _FOR_DELIVERY or at_times & _FOR_DELIVERY:
            return Access.DELIVERY
        if words & _FOR_OTHERS:
            return Access.CLOSED
    return None


def _words(value: str) -> set[str]:
    return {word.strip() for word in re.split("[;,]", value)} if value else set()


def _direction(tags: Tags) -> int | None:
    """None for a way whose direction changes with the hour, on which no plan can count."""
    keys = [*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway"]
    word = next((tags[key] for key in keys if key in tags), None)
    if word is None:
        circle = tags.get("junction") in ("roundabout", "circular")
        return int(circle or tags.get("highway") == "motorway")
    if word == "reversible":
        return None
    return {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}.get(word, 0)


def _ferry(tags: Tags, direction: int, access: Access | None) -> Way | None:
    only_people = "foot" in tags or "bicycle" in tags or tags.get("ferry") == "footway"
    if access is None and only_people:
        return None
    return Way(_FERRY_KMH, direction, Use.NO_STOPPING, _minutes(tags.get("duration", "")))


def _minutes(duration: str) -> float:
    """From mm, hh:mm, hh:mm:ss or PT1H30M; 0 for anything else."""
    if duration.isdecimal():
        return float(duration)
    found = re.fullmatch(r"(\d+):(\d\d)(?::(\d\d))?", duration) or re.fullmatch(
        r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?", duration
    )
    if not found:
        return 0
    hours, minutes, seconds = map(float, found.groups("0"))
    return 60 * hours + minutes + seconds / 60


def _speed_limits(tags: Tags) -> list[float]:
    limits: list[float] = []
    for word in _words(tags.get("maxspeed", "")):
        if word.endswith("walk"):
            limits.append(_WALK_KMH)
        elif (kmh := _amount(word, _SPEED_UNITS)) >= 1:
            limits.append(kmh)
    return limits


def _van_fits(tags: Tags) -> bool:
    for key, size in _VAN.items():
        for value in (tags.get(key), tags.get(f"{key}:physical")):
            if value and 0 < _amount(value, _UNITS) < size:
                return False
    return True


def _amount(text: str, units: Mapping[str, float]) -> float:
    """A number with one of `units`, or feet and inches; 0 for anything else."""
    if feet := re.fullmatch(r"""(\d+) ?'(?: ?(\d+) ?")?""", text):
        return 0.3048 * float(feet[1]) + 0.0254 * float(feet[2] or 0)
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(\S*)", text.lower())
    return float(found[1].replace(",", ".")) * units.get(found[2], 0) if found else 0
