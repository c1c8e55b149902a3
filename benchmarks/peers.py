"""Other people's solvers, set up as a careful user would."""

import math
from typing import Any

import numpy as np
import shapely

import solver
from solver.arrays import Floats, Ints
from solver.geography.cells import voronoi_cells
from solver.geography.polygons import district_shapes
from solver.geography.projection import Frame
from solver.models.balanced.problem import Problem

_K_MEANS_SAMPLE = 3000
_SPARE_VANS = 3  # times those that the service alone would fill
_TICKS = 1000  # in a minute; PyVRP takes whole numbers


def k_means(xy: Floats, count: int, seed: int, slack: float = 0.05) -> tuple[Ints, Floats]:
    """Labels and centres of clusters with nearly equal numbers of points."""
    from k_means_constrained import KMeansConstrained

    size = len(xy) / count
    model = KMeansConstrained(
        count,
        math.floor(size * (1 - slack)),
        math.ceil(size * (1 + slack)),
        n_init=3,
        max_iter=50,
        random_state=seed,
    )
    # It rounds distances to a thousandth of a unit, which would be coarse in minutes.
    return model.fit_predict(xy * 10).astype(np.int64), model.cluster_centers_ / 10


def k_means_plan(instance: solver.Instance, count: int) -> solver.Plan:
    """Equal numbers of orders. The districts are the cells of a sample of the orders."""
    chances = instance.deliveries / instance.deliveries.sum()
    sample = instance.lonlat[
        np.random.default_rng(0).choice(len(chances), _K_MEANS_SAMPLE, p=chances)
    ]
    labels, _ = k_means(Frame.around(sample).ground(sample), count, seed=0)
    places, first = np.unique(sample, axis=0, return_index=True)
    shapes = district_shapes(voronoi_cells(places), labels[first], count)
    assert shapely.is_valid(shapes).all()
    return solver.Plan([str(k + 1) for k in range(count)], labels, shapes, [])


def metis(problem: Problem, seed: int) -> Ints:
    """Contiguous parts of the neighbour graph, with equal service."""
    import pymetis

    beside: list[list[int]] = [[] for _ in range(problem.stops)]
    for a, b in problem.space.neighbours.tolist():
        beside[a].append(b)
        beside[b].append(a)
    weights = np.ceil(10 * problem.service).astype(int).tolist()
    options = pymetis.Options(seed=seed, contig=True, ncuts=10)
    _, labels = pymetis.part_graph(
        problem.districts, beside, vweights=weights, recursive=False, options=options
    )
    return np.array(labels, np.int64)


def pyvrp_routes(
    minutes: Floats,
    seconds: float,
    seed: int = 0,
    vans: int = 1,
    orders: Floats | None = None,
    service: Floats | None = None,
    deadline: float | None = None,
) -> list[Ints]:
    """Row 0 of `minutes` is the depot. With `orders`, it reaches the most of them by `deadline`."""
    import pyvrp

    ticks, size = np.round(minutes * _TICKS).astype(np.int64), len(minutes)
    clients = [pyvrp.Client(k) for k in range(1, size)]
    distances = ticks.copy()
    if orders is not None and service is not None and deadline is not None:
        # Driving only breaks ties, and the way back is free.
        distances = ticks // 100
        distances[:, 0] = 0
        late, prize = int(deadline * _TICKS), 30 * _TICKS // 10
        clients = [
            pyvrp.Client(
                k + 1,
                service_duration=round(own * _TICKS),
                tw_late=late,
                prize=int(count * prize),
                required=False,
            )
            for k, (own, count) in enumerate(zip(service.tolist(), orders.tolist(), strict=True))
        ]
    return pyvrp_solved(clients, pyvrp.VehicleType(vans), distances, ticks, seconds, seed)


def pyvrp_shifts(
    minutes: Floats, service: Floats, asked: solver.CostParameters, seconds: float
) -> list[Ints]:
    """The least driving and overtime, at the job's prices. Vans may stay at home, and with
    `districts: "auto"` there are plenty, and each that goes out has its price."""
    import pyvrp

    ticks, shift = np.round(minutes * _TICKS).astype(np.int64), round(asked.shift_minutes * _TICKS)
    clients = [
        pyvrp.Client(k + 1, service_duration=round(own * _TICKS))
        for k, own in enumerate(service.tolist())
    ]
    is_sized, most = asked.districts == "auto", asked.max_overtime_minutes
    van_minutes = 60 * asked.van_cost_per_day / asked.driving_cost_per_hour
    work = service.sum() + 2 * minutes[0].max()
    vans = pyvrp.VehicleType(
        math.ceil(_SPARE_VANS * work / asked.shift_minutes) if is_sized else asked.district_count,
        fixed_cost=round(van_minutes * _TICKS) * is_sized,
        shift_duration=shift,
        max_overtime=shift if most is None else round(most * _TICKS),
        unit_overtime_cost=round(asked.overtime_cost_per_hour / asked.driving_cost_per_hour),
    )
    return pyvrp_solved(clients, vans, ticks, ticks, seconds, 0)


def pyvrp_solved(
    clients: list[Any], vans: Any, distances: Ints, ticks: Ints, seconds: float, seed: int
) -> list[Ints]:
    import pyvrp

    locations = [pyvrp.Location(0, 0) for _ in ticks]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [vans], [distances], [ticks])
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best
    return [
        np.array([visit.idx for visit in route if visit.is_client()], np.int64)
        for route in best.routes()
    ]
