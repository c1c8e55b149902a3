"""`auto` for a small tour with loads: a population of tours that are crossed and annealed briefly.

Where pickups and deliveries lie apart, the best tour is often unlike the many nearly as good,
and one slow annealing run ends among those. A population that is kept diverse finds it sooner.
"""

import numpy as np

from solver.arrays import Ints
from solver.kernels import Rng
from solver.routing.anneal import BEST, STAGE, anneal
from solver.routing.network import spacing
from solver.routing.tour import SLACK, Network, Order, length, new_tour

MAX_NODES = 120

_SIZE = 16
_IDLE_CHILDREN = 8 * _SIZE
_STEPS_PER_NODE = 80
_STAGES = 6
_ALIKE = 0.15  # tours that differ in at most this share of their arcs compete for one place
# As in `auto`: shares of the usual minutes between nearby customers.
_FOUNDER_HOT, _CHILD_HOT, _COLD = 1.2, 0.45, 0.1
_PRICES = 5, 25


def breed(network: Network, start: Ints, rng: Rng, halt: Ints) -> Order:
    random, nodes = np.random.default_rng(rng), len(start) + 1
    scale = max(spacing(network), 0.05 * length(new_tour(network, start)) / nodes, 1e-9)
    stages = np.zeros((2, _STAGES), STAGE)
    stages["steps"] = np.array([[3], [1]]) * _STEPS_PER_NODE * nodes // _STAGES
    stages["temperature"] = scale * np.geomspace([_FOUNDER_HOT, _CHILD_HOT], _COLD, _STAGES).T
    stages["reach"] = network.near.shape[1]
    prices = scale / np.abs(network.load).mean() * np.geomspace(1, 2.5, _STAGES)

    def annealed(customers: Ints, kind: int) -> Order:
        stages["price"] = prices * _PRICES[0] * (_PRICES[1] / _PRICES[0]) ** random.random()
        tour = new_tour(network, customers)
        best = np.array([(tour.arcs["spill_before"][-1], length(tour))], BEST)
        anneal(tour, stages[kind], best, customers, rng, halt)
        spill, minutes = best[0].tolist()
        return Order(spill if spill > SLACK else 0, round(minutes, 9), customers)

    members = [annealed(start.copy(), 0) for _ in range(_SIZE)]
    cycles, idle = np.array([np.append(0, member.customers) for member in members]), 0
    while idle < _IDLE_CHILDREN and not halt[0]:
        mother, father = random.permutation(_SIZE)[:2]
        child = annealed(_crossed(cycles[mother], cycles[father], random), 1)
        cycle = np.append(0, child.customers)
        differences = _differences(cycle, cycles)
        rival = int(differences.argmin())
        if differences[rival] > _ALIKE * nodes:
            rival = max(range(_SIZE), key=lambda k: members[k][:2])
        idle += 1
        if child[:2] < members[rival][:2]:
            members[rival], cycles[rival], idle = child, cycle, 0
    return min(members, key=lambda member: member[:2])


def _crossed(mother: Ints, father: Ints, random: np.random.Generator) -> Ints:
    """A run of the mother's nodes, then the rest in the father's order. Returns the customers."""
    nodes = len(mother)
    first, size = random.integers(nodes), 1 + int(nodes * random.uniform(0.2, 0.75))
    head = mother[np.arange(first, first + size) % nodes]
    free, position = np.ones(nodes, bool), np.argsort(father)
    free[head] = False
    # Follow the father in the direction in which he mostly drives the mother's arcs.
    steps = np.diff(position[mother])
    direction = 1 if (steps == 1).sum() >= (steps == -1).sum() else -1
    rest = father[(position[head[-1]] + direction * np.arange(nodes)) % nodes]
    child = np.concatenate([head, rest[free[rest]]])
    depot = int(child.argmin())
    return np.concatenate([child[depot + 1 :], child[:depot]])


def _differences(cycle: Ints, others: Ints) -> Ints:
    """How many arcs of each of `others` are not in `cycle`, in either direction."""
    gaps = np.abs(np.diff(np.argsort(cycle)[others], axis=1))
    return np.count_nonzero((gaps != 1) & (gaps != len(cycle) - 1), axis=1)
