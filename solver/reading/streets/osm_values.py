"""The values that OpenStreetMap's tags take: amounts with units, durations, and conditions."""

import operator
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

SIZE_UNITS = {"": 1, "m": 1, "t": 1, "ft": 0.3048, "kg": 0.001, "st": 0.9072, "lbs": 0.0004536}
SPEED_UNITS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}

_RULE = re.compile(r"([^@]*)@((?:\([^)]*\)|[^;])*);?")  # a semicolon in brackets ends none
_COMPARISON = re.compile(r"([a-z]+) *([<>]=?|=) *(.+)")
_SIGNS = {
    "<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt
}  # fmt: skip


class Stated(NamedTuple):
    key: str
    value: str
    always: bool  # or only at some hours, in some weather, or for some purpose


class Vehicle(NamedTuple):
    sizes: Mapping[str, float]  # in metres and tonnes, by the names that conditions use
    is_not: Container[str]  # the users and kinds of vehicle that it is none of

    def stated(self, tags: Tags, keys: Iterable[str]) -> Iterator[Stated]:
        """The values that can hold for it; each overrules those after it. So a key's conditional
        ones come before its plain one, and of those the last written comes first."""
        for key in keys:
            if rules := tags.get(f"{key}:conditional"):
                for value, condition in reversed(_RULE.findall(rules.lower())):
                    terms = [self._meets(term.strip("() ")) for term in condition.split(" and ")]
                    if False not in terms:
                        yield Stated(key, value.strip(), all(terms))
            if key in tags:
                yield Stated(key, tags[key], True)

    def _meets(self, term: str) -> bool | None:
        """None if that depends on more than the vehicle."""
        found = _COMPARISON.fullmatch(term)
        if found and found[1] in self.sizes and (bound := amount(found[3], SIZE_UNITS)):
            return bool(_SIGNS[found[2]](self.sizes[found[1]], round(bound, 6)))
        return False if term in self.is_not else None


def words(value: str) -> set[str]:
    return {word.strip() for word in re.split("[;,]", value)} if value else set()


def amount(text: str, units: Mapping[str, float]) -> float:
    """A number with one of `units`, or feet and inches; 0 for anything else."""
    if feet := re.fullmatch(r"""(\d+) ?'(?: ?(\d+) ?")?""", text):
        return 0.3048 * float(feet[1]) + 0.0254 * float(feet[2] or 0)
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(\S*)", text.lower())
    return float(found[1].replace(",", ".")) * units.get(found[2], 0) if found else 0


def minutes(duration: str) -> float:
    """From mm, hh:mm, hh:mm:ss or PT1H30M; 0 for anything else."""
    if duration.isdecimal():
        return float(duration)
    found = re.fullmatch(r"(\d+):(\d\d)(?::(\d\d))?", duration) or re.fullmatch(
        r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?", duration
    )
    if not found:
        return 0
    hours, whole, seconds = map(float, found.groups("0"))
    return 60 * hours + whole + seconds / 60
