"""The four families of test instances in González Ramírez's thesis (2009), section 5.1."""

import math
from typing import Literal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints, Json
from solver.errors import refuse_field
from solver.generate.city import city_positions
from solver.generate.collection import Generated, collection
from solver.geography.cells import inner_edges, triangulate
from solver.geography.projection import Frame

Family = Literal["symmetric", "semi-symmetric", "asymmetric", "urban"]
Capacity = Literal["tight", "less-restricted"]

_KM2_PER_CUSTOMER = 3159.4 / 1500  # Monterrey's area, for the thesis's largest size
# On the equator a rotated district keeps its distances.
_ORIGIN = Frame(lon=0, lat=0)
_GAP = 0.1  # of a wedge's angle, left empty
_NEAREST = 4


def generate(
    family: Family,
    customers: int,
    districts: int,
    capacity: Capacity = "less-restricted",
    seed: int = 0,
) -> Generated:
    """In the symmetric families the property `planted` holds a plan of equal districts."""
    rotated = family in ("symmetric", "semi-symmetric")
    if not 1 <= districts <= customers or (rotated and customers % districts):
        message = f"Give {'a multiple of' if rotated else 'at least'} the {districts} districts."
        refuse_field("invalid_parameters", "customers", message)
    random = np.random.default_rng(seed)
    radius = math.sqrt(_KM2_PER_CUSTOMER * customers / math.pi) * random.uniform(0.95, 1.05)
    size = customers // districts if rotated else customers
    is_pickup = np.tile(random.random(size) < 0.5, customers // size)
    properties: list[Json] = [{"pickups" if one else "deliveries": 1} for one in is_pickup]
    if rotated:
        km, edges = _wedges(size, districts, radius, random)
        for k, own in enumerate(properties):
            own["planted"] = str(k // size + 1)
    else:
        urban = family == "urban"
        km = (
            city_positions(size, radius, random)
            if urban
            else _sector(size, radius, 2 * np.pi, random)
        )
        edges = _streets(km, random)

    instance = collection(np.vstack([[0, 0], km]), properties, _ORIGIN, decimals=9)
    instance["edges"] = _named(km, edges, districts, with_lengths=family != "symmetric")
    tight = capacity == "tight"
    spare = (
        int(0.15 * customers / districts) if tight else max(2, int(0.22 * customers / districts))
    )
    parameters = {
        "districts": districts,
        "max_pickups": math.ceil(is_pickup.sum() / districts) + spare,
        "max_deliveries": math.ceil((~is_pickup).sum() / districts) + spare,
    }
    return Generated(instance, parameters)


def _sector(count: int, radius: float, angle: float, random: np.random.Generator) -> Floats:
    distance = np.sqrt(random.random(count))
    places = radius * distance / distance.max() * np.exp(1j * angle * random.random(count))
    return np.column_stack([places.real, places.imag])


def _wedges(
    size: int, count: int, radius: float, random: np.random.Generator
) -> tuple[Floats, Ints]:
    """One district, turned `count` times. It has a tree, one more edge, and a link to the next."""
    turn = 2 * np.pi / count
    wedge = _sector(size, radius, (1 - _GAP) * turn, random)
    places = (wedge @ (1, 1j)) * np.exp(1j * turn * np.arange(count))[:, None]
    last = (np.angle(places[0]) % (2 * np.pi)).argmax()
    link = last, size + np.abs(places[1 % count] - places[0, last]).argmin()
    edges = np.vstack([_spanning_tree(wedge), random.permutation(max(size, 2))[:2], link])
    edges = (edges + size * np.arange(count)[:, None, None]).reshape(-1, 2) % (size * count)
    return np.column_stack([places.real.ravel(), places.imag.ravel()]), edges


def _streets(km: Floats, random: np.random.Generator) -> Ints:
    """A tree, and edges to near neighbours until a point has two to four on average."""
    tree, count = _spanning_tree(km), len(km)
    nearest = KDTree(km).query(km, list(range(1, min(_NEAREST + 1, count) + 1)))[1]
    near = np.column_stack([np.arange(count).repeat(nearest.shape[1]), nearest.ravel()])
    near = np.unique(np.sort(near[near[:, 0] != near[:, 1]], axis=1), axis=0)
    near = random.permutation(near[~np.isin(near @ (count, 1), tree @ (count, 1))])
    return np.vstack([tree, near[: int(count * random.uniform(2, 4) / 2) - len(tree)]])


def _spanning_tree(km: Floats) -> Ints:
    pairs, _ = inner_edges(triangulate(km)[1], len(km))
    lengths = np.linalg.norm(km[pairs[:, 0]] - km[pairs[:, 1]], axis=1)
    tree = minimum_spanning_tree(coo_array((lengths, pairs.T), shape=(len(km),) * 2))
    return np.sort(np.transpose(tree.nonzero()), axis=1).astype(np.int64)


def _named(km: Floats, edges: Ints, districts: int, with_lengths: bool) -> list[list[str | float]]:
    """Adds the depot's edges. Without lengths, edges only say who is a neighbour."""
    closest = np.argsort(np.linalg.norm(km, axis=1), kind="stable")[:districts]
    nodes = np.vstack([np.column_stack([np.zeros_like(closest), closest + 1]), edges + 1])
    nodes = np.unique(np.sort(nodes[nodes[:, 0] != nodes[:, 1]], axis=1), axis=0)
    places, names = np.vstack([[0, 0], km]), ["depot", *(f"c{k + 1}" for k in range(len(km)))]
    lengths = np.linalg.norm(places[nodes[:, 0]] - places[nodes[:, 1]], axis=1).round(6).tolist()
    return [
        [names[a], names[b], length][: 2 + with_lengths]
        for (a, b), length in zip(nodes.tolist(), lengths, strict=True)
    ]
