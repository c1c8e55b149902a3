"""Where a gazetteer's postcodes and towns lie."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints, groups
from solver.geography.projection import Frame
from solver.language.streets import PARTICLES, postcode_key, text_key, tokens_of
from solver.reading.addresses.names import Names
from solver.roads.gazetteer import POSTCODE, TOWN, Gazetteer

# How far from a point that is tagged with it an address may name a postcode, or a town.
_POSTCODE_REACH_KM, _TOWN_REACH_KM = 1, 5
_FARTHEST_TOWN_KM = 25  # where a sparse map knows of no nearer one
_ONE_TOWN_KM = 40


class Centre(NamedTuple):
    name: str
    lonlat: tuple[float, float]


class Region:
    """A postcode, or all towns of one name."""

    def __init__(self, name: str, lonlat: Floats, km: Floats, reach_km: float) -> None:
        self.name, self.lonlat, self.km, self.reach_km = name, lonlat, km, reach_km
        self._tree: KDTree | None = None
        self._middle: int | None = None

    def reaches(self, km: Floats) -> bool:
        self._tree = self._tree or KDTree(self.km)
        return bool(np.min(self._tree.query(km, distance_upper_bound=self.reach_km)[0]) < np.inf)

    @property
    def middle(self) -> int:
        if self._middle is None:
            self._middle = middle_of(self.km)
        return self._middle

    @property
    def centre(self) -> Centre:
        return Centre(self.name, tuple(self.lonlat[self.middle].tolist()))


def middle_of(km: Floats) -> int:
    """The point that is nearest to the median."""
    return int(np.square(km - np.median(km, axis=0)).sum(axis=1).argmin())


class Regions:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self._gazetteer = gazetteer
        spots = np.array([(town.lon, town.lat) for town in gazetteer.towns]).reshape(-1, 2)
        everywhere = np.vstack([gazetteer.lonlat, spots])
        km = Frame.around(everywhere).ground(everywhere) if len(everywhere) else everywhere
        self.km, spots_km = np.split(km, [len(gazetteer.lonlat)])
        self._usual = {
            text_key(alias): text_key(town.names[0])
            for town in gazetteer.towns
            for alias in town.names[1:]
        } | {text_key(town.names[0]): text_key(town.names[0]) for town in gazetteer.towns}
        self.postcode_key: Callable[[int], str] = cache(lambda k: postcode_key(gazetteer.texts[k]))
        self.town_key: Callable[[int], str] = cache(lambda k: self._usual_key(gazetteer.texts[k]))
        self.postcodes = self._tagged(POSTCODE, self.postcode_key, _POSTCODE_REACH_KM)
        self.tagged_towns = self._tagged(TOWN, self.town_key, _TOWN_REACH_KM)
        self._towns: dict[str, list[Region]] = defaultdict(list)
        self.whole_towns = set(self.tagged_towns)
        self._whole = list(self.tagged_towns.items())
        for k, town in enumerate(gazetteer.towns):
            region = Region(town.names[0], spots[k : k + 1], spots_km[k : k + 1], town.reach_km)
            self._towns[text_key(region.name)].append(region)
            if not town.is_part:
                self.whole_towns.add(text_key(region.name))
                self._whole.append((text_key(region.name), region))
        for key, region in self.tagged_towns.items():
            self._towns[key].append(region)
        usual = [own[0].name for own in self._towns.values()]
        self.names = Names(usual, self._aliases(usual))

    @property
    def has_towns(self) -> bool:
        return bool(self._towns)

    def town_reaches(self, key: str, km: Floats) -> bool:
        return any(region.reaches(km) for region in self._towns[key])

    def town_centres(self, key: str) -> list[Centre]:
        """One for each town of that name."""
        distinct: list[Region] = []
        for region in self._towns[key]:
            middle = region.km[region.middle]
            is_tagged = region is self.tagged_towns.get(key)
            if distinct and is_tagged:
                continue
            if not any(own.reaches(middle) for own in distinct):
                distinct.append(region)
            if is_tagged and np.quantile(np.hypot(*(region.km - middle).T), 0.9) > _ONE_TOWN_KM:
                distinct.append(region)
        return [region.centre for region in distinct]

    def nearest_towns(self, km: Floats) -> list[str]:
        """The key of the town that each point seems to be in, or a blank. A city reaches
        farther."""
        best, found = np.full(len(km), np.inf), np.full(len(km), -1)
        for reach in {region.reach_km for _, region in self._whole}:
            own = [k for k, (_, region) in enumerate(self._whole) if region.reach_km == reach]
            points = [self._whole[k][1].km for k in own]
            apart, nearest = KDTree(np.vstack(points), balanced_tree=False).query(km)
            is_nearer = (apart / reach < best) & (apart < _FARTHEST_TOWN_KM)
            best[is_nearer] = apart[is_nearer] / reach
            found[is_nearer] = np.repeat(own, list(map(len, points)))[nearest[is_nearer]]
        return [self._whole[k][0] if k >= 0 else "" for k in found.tolist()]

    def town_name(self, key: str) -> str:
        return self._towns[key][0].name if key else ""

    def _usual_key(self, name: str) -> str:
        return self._usual.get(text_key(name), text_key(name))

    def _tagged(
        self, column: int, key_of: Callable[[int], str], reach_km: float
    ) -> dict[str, Region]:
        lonlat, labels, texts = self._gazetteer[:3]
        used, label = np.unique(labels[:, column], return_inverse=True)
        parts: dict[str, list[Ints]] = defaultdict(list)
        for text, points in zip(used.tolist(), groups(label, len(used)), strict=False):
            parts[key_of(text)].append(points)
        parts.pop("", None)
        regions = {}
        for key, own in parts.items():
            name, points = texts[labels[max(own, key=len)[0], column]], np.concatenate(own)
            regions[key] = Region(name, lonlat[points], self.km[points], reach_km)
        return regions

    def _aliases(self, usual: list[str]) -> Iterator[tuple[str, str]]:
        for town in self._gazetteer.towns:
            yield from ((alias, town.names[0]) for alias in town.names[1:])
        for name in usual:  # Frankfurt am Main
            first, *rest = tokens_of(name) or ("",)
            if rest and (rest[0] in PARTICLES or rest[0] == ","):
                yield first, name
