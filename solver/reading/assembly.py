"""Makes an instance of a file's records, with the checks that need all of them."""

from collections.abc import Iterable

import numpy as np
import shapely

from solver.arrays import Floats, Ints
from solver.errors import Fault, InputError, Notice, refuse, refuse_field, some
from solver.geography.streets import MAX_SNAP_KM, Streets, main_part, snap, streets_of_lines
from solver.instance import Depot, Instance, Stops, UnitPolygons
from solver.reading import placing
from solver.reading.depots import distinct_depots, median_depot, replaced_depots
from solver.reading.matrices import read_edges, read_matrix, unreachable
from solver.reading.osm import read_osm
from solver.reading.records import Roster, Shape
from solver.reading.units import GivenUnit, own_units, units_around
from solver.reading.values import day_labels, natural_order

_ODD_SNAP_KM = 0.15
_ON_THE_BORDER = 1e-8  # degrees


def assemble(roster: Roster, osm: bytes | None, warnings: list[Notice]) -> Instance:
    """Raises `InputError` for any bad record, unless it is a customer that may be skipped."""
    return _Assembly(roster, warnings).instance(osm)


class _Assembly:
    def __init__(self, roster: Roster, warnings: list[Notice]) -> None:
        self._roster, self._options, self._warnings = roster, roster.options, warnings
        self._crs = roster.options.crs or roster.crs
        self._to_degrees = placing.to_degrees(self._crs)
        if not roster.customers:
            refuse("invalid_instance", roster.other_faults)
            raise InputError("invalid_instance", "There are no customers. Add at least one.")
        given = np.array([record.position for record in roster.customers])
        self._placed = ~np.isnan(given[:, 0])
        self._lonlat = np.where(self._placed[:, None], self._to_degrees(given), np.nan)

    def instance(self, osm: bytes | None) -> Instance:
        roster = self._roster
        self._misplace(placing.off_the_globe(self._lonlat[self._placed], self._crs))
        if self._placed.any():
            self._misplace(placing.strays(self._lonlat[self._placed]))
        shapes = {role: list(map(self._on_globe, own)) for role, own in roster.shapes.items()}
        depots = self._depots()
        self._check_days()
        self._settle()

        area = (
            shapely.union_all([shape.geometry for shape in shapes["area"]])
            if shapes["area"]
            else None
        )
        if area is not None:
            shapely.prepare(area)
            outside = ~shapely.dwithin(
                area, shapely.points(self._lonlat[self._placed]), _ON_THE_BORDER
            )
            message = "It is outside the area feature. Widen the area, or move the customer."
            self._misplace((k, message) for k in np.flatnonzero(outside).tolist())
            self._settle()
        streets = self._streets(shapes["street"], osm, depots)
        names = [depot.id for depot in depots] or ["depot"]
        depot_count = len(names)
        names += [record.name for record in roster.customers]
        matrix = self._matrix(names, depot_count)
        kept = self._settle()

        records, lonlat = [roster.customers[k] for k in kept], self._lonlat[kept]
        ids = [record.name for record in records]
        units, lonlat = self._units(shapes["unit"], ids, kept)
        if not depots:
            depot, notice = median_depot(lonlat)
            depots.append(depot)
            self._warnings.append(notice)
        depot_lonlat = np.array([depot.lonlat for depot in depots])
        if streets is not None:
            for depot, km in zip(depots, snap(streets, depot_lonlat).km, strict=True):
                if km > MAX_SNAP_KM:
                    message = (
                        f"{placing.depot_name(depot, depots)} is {km:.1f} km from the street "
                        "network. Move it, or give more streets."
                    )
                    refuse_field("invalid_instance", "depot", message)
        self._warnings += placing.oddities(ids, lonlat, depots)
        deliveries, pickups, service, load = (
            np.array(roster.quantities).reshape(-1, 4)[kept].T.copy()
        )
        deliveries[np.isnan(deliveries) & np.isnan(pickups)] = 1
        deliveries, pickups = np.nan_to_num(deliveries), np.nan_to_num(pickups)
        nodes = np.append(np.arange(depot_count), kept + depot_count)
        if matrix is not None:
            matrix = matrix if len(nodes) == len(names) else matrix[np.ix_(nodes, nodes)]
            np.fill_diagonal(matrix, 0)
        edges, edge_km = None, None
        if roster.edges is not None:
            places = np.vstack([depot_lonlat, lonlat])
            edges, edge_km = read_edges(roster.edges, names, nodes, places)
        days, day = self._days(kept)
        return Instance(
            ids=ids,
            lonlat=lonlat,
            properties=[record.properties for record in records],
            deliveries=deliveries,
            pickups=pickups,
            service_minutes=service,
            load=np.where(np.isnan(load), pickups - deliveries, load),
            day=day,
            days=days,
            depot=depots[0].lonlat,
            depot_id=depots[0].id,
            depot_properties=depots[0].properties,
            other_depots=depots[1:],
            travel_minutes=matrix,
            edges=edges,
            edge_km=edge_km,
            area=area,
            barriers=[shape.geometry for shape in shapes["barrier"]],
            streets=streets,
            units=units,
            columns=roster.columns,
            skipped=sorted(roster.customer_faults, key=lambda fault: fault.row or 0),
            warnings=self._warnings + list(self._notices()),
        )

    def _misplace(self, faults: Iterable[tuple[int, str]]) -> None:
        """Each is a position among the customers that are still placed, and a message."""
        placed = np.flatnonzero(self._placed)
        for k, message in list(faults):
            self._roster.customer_faults.append(
                self._roster.customers[placed[k]].fault("geometry", message)
            )
            self._placed[placed[k]] = False

    def _settle(self) -> Ints:
        """Refuses the faults so far, or skips their customers. Returns the others."""
        roster = self._roster
        bad = {fault.row for fault in roster.customer_faults}
        self._placed &= np.array([record.row not in bad for record in roster.customers])
        skipping = self._options.skip_invalid and self._placed.any()
        faults = roster.other_faults + ([] if skipping else roster.customer_faults)
        refuse("invalid_instance", sorted(faults, key=lambda fault: fault.row or 0))
        return np.flatnonzero(self._placed)

    def _on_globe(self, shape: Shape) -> Shape:
        geometry = shapely.transform(shape.geometry, self._to_degrees)
        for _, message in placing.off_the_globe(shapely.get_coordinates(geometry), self._crs):
            self._roster.other_faults.append(shape.record.fault("geometry", message))
            break
        return shape._replace(geometry=geometry)

    def _depots(self) -> list[Depot]:
        records, faults = self._roster.depots, self._roster.other_faults
        lonlat = self._to_degrees(np.array([record.position for record in records]).reshape(-1, 2))
        depots, clashes = distinct_depots(records, lonlat)
        faults += clashes
        if self._options.depots:
            depots, notices = replaced_depots(depots, self._options.depots)
            self._warnings += notices
        else:
            for k, message in placing.off_the_globe(lonlat, self._crs):
                faults.append(records[k].fault("geometry", message))
        return depots

    def _matrix(self, names: list[str], depots: int) -> Floats | None:
        roster = self._roster
        if roster.matrix is None:
            return None
        matrix = read_matrix(roster.matrix, names, depots)
        nodes = np.append(np.arange(depots), self._settle() + depots)
        for node, message in unreachable(matrix, roster.matrix, names, nodes):
            if node < depots:
                fault = Fault(id=names[node], field="travel_minutes", message=message)
                roster.other_faults.append(fault)
            else:
                fault = roster.customers[node - depots].fault("travel_minutes", message)
                roster.customer_faults.append(fault)
        return matrix

    def _units(
        self, shapes: list[Shape], ids: list[str], kept: Ints
    ) -> tuple[UnitPolygons | None, Floats]:
        lonlat, polygons = self._lonlat[kept], self._roster.polygons
        if shapes:
            given = [
                GivenUnit(shape.record.name, shape.geometry, shape.record.properties)
                for shape in shapes
            ]
            units, notices = units_around(given, ids, Stops.of(lonlat))
            self._warnings += notices
            return units, lonlat
        if all(k in polygons for k in kept.tolist()):
            own = shapely.transform([polygons[k] for k in kept.tolist()], self._to_degrees)
            if found := own_units(ids, own, lonlat):
                units, lonlat, notices = found
                self._warnings += notices
                self._roster.stand_ins.clear()
                return units, lonlat
        return None, lonlat

    def _check_days(self) -> None:
        roster, message = self._roster, "Other customers have a day. Give this one a day too."
        if any(roster.days):
            pairs = zip(roster.customers, roster.days, strict=True)
            roster.customer_faults += [
                record.fault("day", message) for record, day in pairs if day is None
            ]

    def _days(self, kept: Ints) -> tuple[list[str], Ints]:
        given = [self._roster.days[k] or "" for k in kept.tolist()]
        label = day_labels(set(given) - {""}, self._options.date_order)
        days = sorted(set(label.values()), key=natural_order)
        number = {day: k for k, day in enumerate(days)}
        return days, np.array([number[label[day]] if day else 0 for day in given])

    def _streets(
        self, shapes: list[Shape], osm: bytes | None, depots: list[Depot]
    ) -> Streets | None:
        lonlat = self._lonlat[self._placed]
        if osm is not None and shapes:
            refuse_field(
                "invalid_instance", "streets", "Give street features or an OSM extract, not both."
            )
        if osm is not None:
            places = np.vstack([lonlat, *(depot.lonlat for depot in depots)])
            streets = read_osm(osm, places, self._options.max_bytes)
        elif shapes:
            _, lines, speeds, one_way = zip(*shapes, strict=True)
            streets = streets_of_lines(lines, np.array(speeds), np.array(one_way))
        else:
            return None
        whole, streets = len(streets.ends), main_part(streets)
        km, names = snap(streets, lonlat).km, np.flatnonzero(self._placed)
        message = (
            "It is {:.1f} km from a street that a van can reach and leave. Give more "
            "streets, or move it."
        )
        self._misplace(
            (k, message.format(km[k])) for k in np.flatnonzero(km > MAX_SNAP_KM).tolist()
        )
        if len(odd := names[(km > _ODD_SNAP_KM) & (km <= MAX_SNAP_KM)]):
            who = some([self._roster.customers[k].name for k in odd])
            message = (
                f"Some customers are over {1000 * _ODD_SNAP_KM:.0f} m from the street where "
                f"the van stops: {who}"
            )
            self._warnings.append(Notice(code="far_from_street", message=message))
        if len(streets.ends) < 0.8 * whole:
            message = (
                f"{1 - len(streets.ends) / whole:.0%} of the streets cannot be driven "
                "to and from the "
                "rest, and were left out. Streets join only where they share a point or "
                "one ends on another."
            )
            self._warnings.append(Notice(code="streets_left_out", message=message))
        return streets

    def _notices(self) -> Iterable[Notice]:
        roster = self._roster
        if roster.stand_ins:
            message = (
                "Records that are no single point stand at a point inside them: "
                f"{some(roster.stand_ins)}"
            )
            yield Notice(code="interior_point", message=message)
        if skipped := {fault.row: str(fault.id) for fault in roster.customer_faults}:
            message = (
                "Bad records were skipped, and the instance's `skipped` says why: "
                f"{some(list(skipped.values()))}"
            )
            yield Notice(code="records_skipped", message=message)
