"""The map that `auto` divides: its nodes, their graph and their outlines."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.design_space import LOOSE_FIT, DesignSpace
from solver.city.districting import Design, Districting
from solver.city.hexagons import HexagonCity, suits_hexagons
from solver.errors import Notice
from solver.geography.graphs import pieces
from solver.geography.outlines import Outlines, hexagon_outlines, polygon_outlines
from solver.geography.projection import Frame
from solver.models.on_time.holes import without_holes
from solver.models.on_time.parameters import OnTimeParameters
from solver.partition.building import unit_graph
from solver.partition.graph import CLOSEST, Graph, link_ends
from solver.plan import Plan
from solver.search.drafts import Draft
from solver.search.nodes import Nodes

_CLUSTERS_PER_DISTRICT = 150
_REMOTE_SHARE = 0.05  # of the stops, which have no say in a district's usual diameter
_NO_HEXAGONS = Notice(
    code="hexagons_not_used",
    message="With units, groups or barriers the districts are not made of hexagons. Leave out "
    "hexagon_km.",
)


class Layout:
    """A node is a hexagon. Where hexagons do not suit, it is a unit or a cluster of small ones."""

    def __init__(self, city: City, parameters: OnTimeParameters, resume: Plan | None) -> None:
        self._hexagon_km, self.count = parameters.hexagon_km, parameters.district_count
        if self._hexagon_km and suits_hexagons(city):
            city = HexagonCity(city, self._hexagon_km)
        self.city = city
        work = city.demand.stop_service + 1e-6
        self.space = DesignSpace(city, self.count, work, LOOSE_FIT, realigning=True)
        self.today = self.space.first_labels(contiguous=True) if self.space.ties else None
        self.resumed = city.labels_of_units(resume) if resume else None
        self.nodes = Nodes(self.space, self._unit_graph(parameters), np.arange(city.units.count))
        if not isinstance(city, HexagonCity):
            self.nodes = self.nodes.clustered(
                _CLUSTERS_PER_DISTRICT, work, self.today, self.resumed
            )
        self.graph = self.nodes.graph
        self.customers = np.bincount(self.nodes.of_customer, minlength=len(self.graph.nodes))
        self.outlines = self._outlines()

    @property
    def warnings(self) -> Iterator[Notice]:
        yield from self.space.warnings
        if self._hexagon_km and not isinstance(self.city, HexagonCity):
            yield _NO_HEXAGONS

    def drawn(self, draft: Draft) -> Districting:
        return self.space.drawn(Design(draft.labels[self.nodes.of_unit], draft.postings))

    def opened(self, labels: Ints) -> Ints:
        """Without holes, unless that would break a harder rule."""
        opened, nodes = without_holes(self.outlines.pairs, labels), self.graph.nodes
        moved = nodes["settled"][opened != nodes["home"]].sum()
        if nodes["locked"][opened != labels].any() or moved > self.graph.rules["max_moved"][0]:
            return labels
        return opened if self._pieces(opened) <= self._pieces(labels) else labels

    def _pieces(self, labels: Ints) -> int:
        links = np.column_stack(link_ends(self.graph))
        return int(pieces(links[labels[links[:, 0]] == labels[links[:, 1]]], len(labels)).max()) + 1

    def _unit_graph(self, parameters: OnTimeParameters) -> Graph:
        hauls = self.city.travel.hauls
        radius = np.quantile(hauls.min(axis=1), 1 - _REMOTE_SHARE)
        if parameters.clock_starts == "first_stop":
            hauls = np.zeros_like(hauls)
        return unit_graph(
            self.space,
            service=self.city.demand.stop_service + 1e-6,
            hauls=hauls,
            line_haul=CLOSEST,
            balance_weight=1,
            usual_diameter=2 * radius / np.sqrt(self.count) or 1,
        )

    def _outlines(self) -> Outlines:
        city = self.city
        if isinstance(city, HexagonCity):
            return hexagon_outlines(city.honeycomb, city.tile_of_hexagon)
        shapes = city.tiles.draw(self.nodes.of_unit[city.units.of_tile], len(self.graph.nodes))
        return polygon_outlines(shapes, Frame.around(city.instance.stops.lonlat))
