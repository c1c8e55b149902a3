"""What OpenStreetMap's tags mean for a delivery van."""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from solver.reading.streets.osm_values import (
    SIZE_UNITS,
    SPEED_UNITS,
    Tags,
    Vehicle,
    amount,
    minutes,
    words,
)
from solver.roads.streets import Use

# A van's mean speed in town, with junctions, for each class of `highway`.
SPEEDS_KMH = {
    "motorway": 80, "motorway_link": 45, "trunk": 55, "trunk_link": 35, "primary": 40,
    "primary_link": 30, "secondary": 35, "secondary_link": 25, "tertiary": 30, "tertiary_link": 20,
    "unclassified": 25, "residential": 20, "road": 20, "service": 12, "living_street": 10,
}  # fmt: skip
# These classes are closed unless their tags let a van in, and then only to deliver.
_BY_PERMISSION_KMH = {"pedestrian": 6, "track": 10}
_FERRY_KMH = 10  # with boarding, where the crossing states no duration
_WALK_KMH = 6

_VEHICLES = ("goods", "motorcar", "motor_vehicle", "vehicle")  # the most specific first
_FOR_ANYONE = {"yes", "permissive", "designated"}
_FOR_DELIVERY = {"destination", "delivery", "customers"}
_FOR_GUESTS = {"private", "permit", "residents"}
_FOR_OTHERS = {
    "no", "restricted", "official", "agricultural", "forestry", "emergency", "emergency_vehicle",
    "military", "bus", "psv", "taxi", "minibus", "share_taxi", "foot", "disabled",
}  # fmt: skip
# Gates, toll booths, cattle grids and kerbs let a van pass, unless their access says otherwise.
_SOLID_BARRIERS = {
    "bollard", "block", "bus_trap", "chain", "cycle_barrier", "debris", "ditch", "fence",
    "full-height_turnstile", "guard_rail", "hedge", "horse_stile", "jersey_barrier",
    "kissing_gate", "log", "motorcycle_barrier", "planter", "rope", "stile", "sump_buster",
    "tank_trap", "turnstile", "wall", "wicket_gate",
}  # fmt: skip
_IMPASSABLE = {
    "area": "yes", "service": "emergency_access", "impassable": "yes", "status": "impassable",
    "smoothness": "impassable",
}  # fmt: skip
_SMALL_WORKS = ("no", "minor", "widening")  # of `construction`, on a street that stays open

# A long van with a high roof, when full. A limit's key is "max" and one of these names.
_VAN = Vehicle(
    {"height": 2.7, "width": 2, "length": 6, "weight": 3.5, "weightrating": 3.5, "axleload": 2},
    is_not={*_FOR_OTHERS, *_FOR_GUESTS, "permit_holder", "hgv", "trailer", "caravan", "hazmat"},
)
_LIMITS = {f"max{name}": size for name, size in _VAN.sizes.items()}
_DIRECTIONS = {"forward": 1, "backward": -1}


class Access(IntEnum):
    CLOSED = 0
    PRIVATE = 1  # whoever has ordered lets the van in, but not onto a path or past a lock
    DELIVERY = 2
    OPEN = 3


class Way(NamedTuple):
    speed_kmh: float
    direction: int  # 1 along the way's nodes, -1 against them, 0 both
    use: Use
    minutes: float = 0  # of a ferry's whole crossing, if stated


@cache
def _keys(name: str, side: str = "") -> tuple[str, ...]:
    """That say `name` for the van, driving that way; the most specific first."""
    own = [vehicle if name == "access" else f"{name}:{vehicle}" for vehicle in _VEHICLES]
    ends = (f":{side}", "") if side else ("",)
    return tuple(key + end for key in (*own, name) for end in ends)


# A node with none of these is open.
NODE_KEYS = (
    "barrier",
    *(
        key + end
        for name in ("access", *_LIMITS)
        for key in _keys(name)
        for end in ("", ":conditional", ":physical")
    ),
)
# What the keys of a way begin with, if they are read.
_WAY_KEYS = {
    "highway", "route", "ferry", "duration", "foot", "bicycle", "construction", "junction",
    "oneway", "maxspeed", "access", *_VEHICLES, *_LIMITS, *_IMPASSABLE,
}  # fmt: skip


def read_way(tags: Iterable[tuple[str, str]]) -> tuple[Way, ...]:
    """No way where a van may not drive, and two where it may drive through in one direction and
    only deliver in the other."""
    return _ways(tuple((key, value) for key, value in tags if key.partition(":")[0] in _WAY_KEYS))


@lru_cache(4096)  # a city's ways are of few kinds
def _ways(pairs: tuple[tuple[str, str], ...]) -> tuple[Way, ...]:
    tags = dict(pairs)
    if any(tags.get(key) == value for key, value in _IMPASSABLE.items()):
        return ()
    if tags.get("construction", "no") not in _SMALL_WORKS:
        return ()
    read = _ferry if tags.get("route") == "ferry" else _street
    ways = [way for side in _sides(tags) if (way := read(tags, side))]
    if len(ways) == 2 and ways[0].use == ways[1].use:
        return (min(ways)._replace(direction=0),)  # the slower
    return tuple(ways)


def read_node(tags: Tags) -> Access:
    """Whether a van may pass: OPEN, DELIVERY or CLOSED."""
    barrier = tags.get("barrier")
    usual = Access.OPEN
    if barrier == "bollard" and tags.get("bollard") == "rising":
        usual = Access.DELIVERY
    elif barrier in _SOLID_BARRIERS or tags.get("locked") == "yes":
        usual = Access.CLOSED
    access = _access(tags, "", usual)
    return min(usual, Access.DELIVERY) if access is Access.PRIVATE else access


def _street(tags: Tags, side: str) -> Way | None:
    kind, direction = tags.get("highway", ""), _DIRECTIONS[side]
    if kind in _BY_PERMISSION_KMH:
        if _access(tags, side, Access.CLOSED, is_a_path=True) < Access.DELIVERY:
            return None
        return Way(_BY_PERMISSION_KMH[kind], direction, Use.DESTINATION)
    if kind not in SPEEDS_KMH or not (access := _access(tags, side, Access.OPEN)):
        return None
    speed = min([SPEEDS_KMH[kind], *_speed_limits(tags, side)])
    if access is not Access.OPEN:
        return Way(speed, direction, Use.DESTINATION)
    return Way(speed, direction, Use.NO_STOPPING if kind.startswith("motorway") else Use.ANY)


def _ferry(tags: Tags, side: str) -> Way | None:
    only_people = "foot" in tags or "bicycle" in tags or tags.get("ferry") == "footway"
    if _access(tags, side, Access.CLOSED if only_people else Access.OPEN) < Access.DELIVERY:
        return None
    return Way(_FERRY_KMH, _DIRECTIONS[side], Use.NO_STOPPING, minutes(tags.get("duration", "")))


def _access(tags: Tags, side: str, usual: Access, is_a_path: bool = False) -> Access:
    """The least that the van's kind and each of its sizes allow."""
    allowed = [
        (access, own.always)
        for own in _VAN.stated(tags, _keys("access", side))
        if (access := _meaning(own.value)) is not None
        # On a pedestrian street a plain access=yes speaks of people.
        and not (is_a_path and access is Access.OPEN and own.key.startswith("access"))
    ]
    least = _at_best(allowed, usual)
    for key, size in _LIMITS.items():
        for keys in (_keys(key, side), [f"{key}:physical"]):
            fits = [
                (Access.CLOSED if 0 < amount(value, SIZE_UNITS) < size else Access.OPEN, always)
                for _, value, always in _VAN.stated(tags, keys)
            ]
            least = min(least, _at_best(fits, Access.OPEN))
    return least


def _at_best(allowed: list[tuple[Access, bool]], usual: Access) -> Access:
    """The first that always holds. Hours are not read: a van delivers where it is let in at times,
    as by "yes @ (06:00-11:00)", and is not kept out of what is closed at times."""
    at_times = Access.CLOSED
    for access, always in allowed:
        if always:
            return max(access, at_times)
        at_times = max(at_times, min(access, Access.DELIVERY))
    return max(usual, at_times)


def _meaning(value: str) -> Access | None:
    said = words(value)
    for known, access in (
        (_FOR_ANYONE, Access.OPEN),
        (_FOR_DELIVERY, Access.DELIVERY),
        (_FOR_GUESTS, Access.PRIVATE),
        (_FOR_OTHERS, Access.CLOSED),
    ):
        if said & known:
            return access
    return None


def _always(tags: Tags, keys: Iterable[str]) -> str:
    return next((own.value for own in _VAN.stated(tags, keys) if own.always), "")


def _sides(tags: Tags) -> list[str]:
    """That a van may drive. No plan can count on a way whose direction changes with the hour."""
    word = _always(tags, _keys("oneway"))
    is_circle = tags.get("junction") in ("roundabout", "circular")
    if not word and (is_circle or tags.get("highway") == "motorway"):
        word = "yes"
    if word in ("yes", "true", "1"):
        return ["forward"]
    if word in ("-1", "reverse"):
        return ["backward"]
    return [] if word == "reversible" else [*_DIRECTIONS]


def _speed_limits(tags: Tags, side: str) -> Iterator[float]:
    for word in words(_always(tags, _keys("maxspeed", side))):
        if word.endswith("walk"):
            yield _WALK_KMH
        elif (kmh := amount(word, SPEED_UNITS)) >= 1:
            yield kmh
