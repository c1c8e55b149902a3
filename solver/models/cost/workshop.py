"""Some districts, laid out for the kernels with a round for each of their days."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.fleet import Postings
from solver.compiled.kernels import Rng
from solver.day.building import UNRANKED, lay_out, shorten
from solver.day.routes import new_routes, visits_of
from solver.models.cost.calendar import Calendar
from solver.models.cost.drafts import MARGIN, District, Draft, shifts
from solver.models.cost.overtime import chance, expected_overtime, reach_of
from solver.models.cost.pricing import DISTRICT, SLOTS, WORK, Tours, recount
from solver.partition.blob_annealer import PLACE
from solver.partition.graph import Graph, border_of
from solver.partition.hulls import new_hulls
from solver.partition.state import empty_state

_ROOM, _MIN_ROOM = 2.5, 24  # a round may grow to this many times the longest, and this much more
_SMOOTHING = 0.5  # of the variance of luck: how far a new day is taken to be from one that was seen


class Workshop:
    """`graph` has the `nodes` of the problem's graph, and `labels` gives them districts."""

    def __init__(
        self, calendar: Calendar, graph: Graph, nodes: Ints, labels: Ints, postings: Postings
    ) -> None:
        self.count, self.days = len(postings.vans), calendar.days
        sizes, visits = calendar.of_nodes(nodes)
        self._node, self._day = np.divmod(
            np.repeat(np.arange(sizes.size), sizes.ravel()), self.days
        )
        longest = np.bincount(labels[self._node] * self.days + self._day, minlength=1).max()
        room = min(int(_ROOM * longest) + _MIN_ROOM, sizes.sum(axis=0).max() + 1)
        rows = (self.count + SLOTS) * self.days
        self._longest_days = calendar.longest_days
        self.state = empty_state(graph, labels, np.zeros(self.count, DISTRICT), self.count, PLACE)
        self.tours = Tours(
            rounds=new_routes(calendar.drives, rows, room),
            row=np.arange(rows).reshape(-1, self.days),
            first=np.append(0, np.cumsum(sizes)),
            visits=visits,
            real_days=len(calendar.real),
            work=calendar.work[nodes],
            volumes=calendar.volumes,
            changes=np.zeros(SLOTS, WORK),
            copied=np.zeros((SLOTS, self.days), bool),
            hulls=new_hulls(calendar.points, nodes, self.state, SLOTS),
        )
        self.post(postings)

    def post(self, postings: Postings) -> None:
        """Gives the districts their vans. After a change of depot, `route` must follow."""
        districts, vans = self.state.districts, self.state.graph.vans
        districts["van"], districts["depot"] = postings
        districts["shift"] = shifts(vans, postings.vans)
        districts["share"] = vans["share"][postings.vans]
        districts["max_diameter"] = vans["max_diameter"][postings.vans]
        districts["longest"] = self._longest_days.minutes[postings.vans] * (1 - MARGIN)
        districts["is_held"] = self._longest_days.is_held[postings.vans]
        recount(self.state, self.tours.hulls)

    def route(self, rng: Rng, halt: Ints) -> None:
        """Builds all the rounds anew."""
        self._fill(np.full(len(self._node), UNRANKED))
        self.shake(0, rng, halt)

    def follow(self, districts: list[District]) -> None:
        """Takes the rounds from the same districts, as an earlier workshop left them."""
        places = len(self.tours.rounds.drives.out)
        rounds = np.repeat(
            np.arange(self.count * self.days), np.ravel([own.stops for own in districts])
        )
        wanted = rounds * places + np.concatenate([own.order for own in districts])
        keys = self._round * places + self.tours.rounds.drives.visits["place"][self.tours.visits]
        by_key = np.argsort(wanted)
        self._fill(by_key[np.searchsorted(wanted, keys, sorter=by_key)])

    def shake(self, kicks_per_stop: float, rng: Rng, halt: Ints) -> None:
        """The kicks are shared among the days, over which the flaws of single tours even out."""
        kicks_per_stop /= self.days
        shorten(
            self.tours.rounds,
            self._rows.ravel(),
            self.tours.row[-1, 0],
            float(kicks_per_stop),
            rng,
            halt,
        )
        self._take_means()

    @property
    def minutes(self) -> Floats:
        """(districts, days)."""
        heads = self.tours.rounds.heads[self._rows]
        return heads["driving"] + heads["service"]

    @property
    def usual_leg(self) -> float:
        """The driving between stops, for each node on a mean day: the scale of a move's cost."""
        rounds, rows = self.tours.rounds, self._rows.ravel()
        legs, last = rounds.calls["leg"], rounds.heads["size"][rows] - 2
        stems = legs[rows, 0] + legs[rows, last]
        between = (rounds.heads["driving"][rows] - stems).sum()
        return max(between, 0.02 * stems.sum(), 1e-6) / self.days / len(self.state.labels)

    def outlook(self) -> tuple[Floats, Floats]:
        """For each district, on a new day: the minutes of overtime, and the chance of any."""
        overtime, chances = np.zeros((2, self.count))
        for k, (own, days) in enumerate(zip(self.state.districts, self.minutes, strict=True)):
            if len(self.tours.volumes):
                mean_day = own["service"], own["driving"], own["variance"]
                overtime[k], chances[k] = expected_overtime(
                    *mean_day, own["shift"], self.tours.volumes
                )
            else:
                over = days - own["shift"]
                overtime[k] = np.maximum(over, 0).mean()
                chances[k] = np.mean([chance(day, own["reach"]) for day in over.tolist()])
        return overtime, chances

    def draft(self) -> Draft:
        state, rounds, districts = self.state, self.tours.rounds, []
        recount(state, self.tours.hulls)
        overtime, chances = self.outlook()
        for k, own in enumerate(state.districts):
            rows = self._rows[k]
            heads = rounds.heads[rows]
            too_wide = max(own["diameter"] - own["max_diameter"], 0) / max(
                own["max_diameter"], 1e-3
            )
            districts.append(
                District(
                    van=int(own["van"]),
                    depot=int(own["depot"]),
                    driving=heads["driving"],
                    service=heads["service"],
                    stops=heads["size"] - 2,
                    order=rounds.drives.visits["place"][visits_of(rounds, rows)],
                    overtime=overtime[k],
                    chance=chances[k],
                    cover=self.tours.hulls.heads["cover"][k],
                    overload=float(own["overload"] + too_wide),
                    unevenness=float(own["unevenness"]),
                )
            )
        labels = state.labels.copy()
        moved = int(state.counters["moved"][0])
        return Draft(labels, districts, border_of(state.graph, labels), moved)

    @property
    def _rows(self) -> Ints:
        return self.tours.row[: self.count]

    @property
    def _round(self) -> Ints:
        """Each visit's district and day, as one number."""
        return self.state.labels[self._node] * self.days + self._day

    def _take_means(self) -> None:
        districts, heads = self.state.districts, self.tours.rounds.heads[self._rows]
        districts["service"] = heads["service"].mean(axis=1)
        districts["driving"] = heads["driving"].mean(axis=1)
        districts["variance"] = np.bincount(self.state.labels, self.tours.work["variance"])
        # Days that differ by more than luck have a pattern, which a new day will have too.
        luck = np.minimum(districts["variance"], self.minutes.var(axis=1))
        districts["reach"] = [reach_of(_SMOOTHING * own) for own in luck]

    def _fill(self, rank: Ints) -> None:
        depots, tours = self.state.districts["depot"].repeat(self.days), self.tours
        lay_out(tours.rounds, self._rows.ravel(), depots, tours.visits, self._round, rank)
        self._take_means()
