"""A gazetteer's streets. One name may have several stretches, far from each other."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints, groups
from solver.language.streets import text_key
from solver.reading.addresses.lines import house_names
from solver.reading.addresses.names import Names
from solver.reading.addresses.regions import Regions
from solver.roads.gazetteer import STREET, Gazetteer

# Points in cells that lie this near are one stretch, which bridges a gap of about 600 m.
_CELL_KM, _JOINED_CELLS = 0.25, 2.9


@dataclass
class Stretch:
    key: str
    points: Ints
    km: Floats
    likely_town: str  # by its position alone
    postcodes: set[str] = field(default_factory=set)  # that its points are tagged with
    towns: set[str] = field(default_factory=set)
    houses: dict[str, list[int]] = field(default_factory=dict)  # by their names, such as 12a
    plots: dict[int, list[int]] = field(default_factory=dict)  # by their plain numbers


class Stretches:
    def __init__(self, gazetteer: Gazetteer, regions: Regions) -> None:
        self._gazetteer, self._regions = gazetteer, regions
        named = np.flatnonzero(gazetteer.labels[:, STREET])
        texts, text = np.unique(gazetteer.labels[named, STREET], return_inverse=True)
        names = [gazetteer.texts[k] for k in texts.tolist()]
        self.names = Names(names, gazetteer.aliases)
        number: dict[str, int] = {}
        keys = [number.setdefault(text_key(name), len(number)) for name in names]
        street, key_of = np.array(keys, np.int64)[text], list(number)
        members = _connected(street, regions.km[named]) if len(named) else []
        towns = regions.nearest_towns(regions.km[[named[own[len(own) // 2]] for own in members]])
        self._unread: dict[str, list[tuple[Ints, str]]] = defaultdict(list)
        for own, town in zip(members, towns, strict=True):
            self._unread[key_of[street[own[0]]]].append((named[own], town))
        self._read: dict[str, list[Stretch]] = {}

    def named(self, key: str) -> list[Stretch]:
        if key not in self._read:
            self._read[key] = [self._stretch(key, *own) for own in self._unread.pop(key, [])]
        return self._read[key]

    def _stretch(self, key: str, points: Ints, likely_town: str) -> Stretch:
        regions, texts = self._regions, self._gazetteer.texts
        stretch = Stretch(key, points, regions.km[points], likely_town)
        _, numbers, postcodes, towns = self._gazetteer.labels[points].T.tolist()
        stretch.postcodes = set(map(regions.postcode_key, set(postcodes))) - {""}
        stretch.towns = set(map(regions.town_key, set(towns))) - {""}
        for point, number in zip(points.tolist(), numbers, strict=True):
            names, plain = house_names(texts[number])
            for name in names:
                stretch.houses.setdefault(name, []).append(point)
            for plot in plain:
                stretch.plots.setdefault(plot, []).append(point)
        return stretch


def _connected(street: Ints, km: Floats) -> list[Ints]:
    x, y = ((km - km.min(axis=0)) // _CELL_KM).astype(np.int64).T
    cell = (street * (x.max() + 1) + x) * (y.max() + 1) + y
    _, first, cell = np.unique(cell, return_index=True, return_inverse=True)
    tree = KDTree(np.column_stack([x, y, 2 * _JOINED_CELLS * street])[first])
    pairs = tree.query_pairs(_JOINED_CELLS, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(first),) * 2)
    count, stretch = connected_components(graph, directed=False)
    return list(groups(stretch[cell], count))
