"""`auto` for a small tour with loads: a population of tours that are crossed and annealed briefly.

Where pickups and deliveries lie apart, the best tour is often unlike the many nearly as good,
and one slow annealing run ends among those. A population that is kept diverse finds it sooner.
"""

import numpy as np

from solver.arrays import Ints, Records
from solver.compiled.kernels import Rng
from solver.models.tour.anneal import STAGE
from solver.models.tour.cooling import Best
from solver.models.tour.network import spacing
from solver.models.tour.tour import Network, Order, length, new_tour

MAX_NODES = 120

_SIZE = 16
_IDLE_CHILDREN = 10 * _SIZE
_STEPS_PER_NODE = 50
_STAGES = 6
_ALIKE = 0.2  # tours that differ in at most this share of their arcs compete for one place
# As in `cooling`: shares of the usual minutes between nearby customers.
_FOUNDER_HOT, _CHILD_HOT, _COLD = 1.2, 0.3, 0.06
_FIRST_PRICE = 8  # of spilling a usual load, in the same unit
_PRICE_RISE = 5  # from the first stage to the last
_PRICE_SPREAD = 1.5  # each tour draws its own price, within this factor of the population's
# The way to a tour with tight loads leads through overloaded ones. So the price is kept just so
# high that this share of the new tours is feasible, and moves by up to this factor after each.
_FEASIBLE_SHARE, _PRICE_STEP = 0.85, 1.1
_FOUNDER_EFFORT = 3  # times a child's steps
_NARROWEST = 0.05  # of the mean arc: the least scale, for customers in tight clumps
_MOTHERS_SHARES = 0.15, 0.5  # of a child's nodes


class _Nursery:
    """Anneals each new tour briefly."""

    def __init__(self, network: Network, start: Ints, rng: Rng, halt: Ints) -> None:
        self._network, self._rng, self._halt = network, rng, halt
        nodes = len(start) + 1
        scale = max(spacing(network), _NARROWEST * length(new_tour(network, start)) / nodes, 1e-9)
        price = _FIRST_PRICE * scale / np.abs(network.load).mean()
        self._prices = np.geomspace(price, _PRICE_RISE * price, _STAGES)
        steps = _STEPS_PER_NODE * nodes
        self.founders = self._stages(_FOUNDER_EFFORT * steps, scale * _FOUNDER_HOT, scale * _COLD)
        self.children = self._stages(steps, scale * _CHILD_HOT, scale * _COLD)

    def raised(self, customers: Ints, stages: Records, random: np.random.Generator) -> Order:
        stages["price"] = self._prices * _PRICE_SPREAD ** random.uniform(-1, 1)
        best = Best(new_tour(self._network, customers))
        best.anneal(stages, self._rng, self._halt)
        excess, minutes, customers = best.order
        is_feasible = excess == 0
        self._prices *= _PRICE_STEP ** (_FEASIBLE_SHARE - is_feasible)
        return Order(excess, round(minutes, 9), customers)

    def _stages(self, steps: int, hot: float, cold: float) -> Records:
        stages = np.zeros(_STAGES, STAGE)
        stages["steps"] = steps // _STAGES
        stages["temperature"] = np.geomspace(hot, cold, _STAGES)
        stages["reach"] = self._network.near.shape[1]
        return stages


def breed(network: Network, start: Ints, rng: Rng, halt: Ints) -> Order:
    random = np.random.default_rng(rng)
    nursery = _Nursery(network, start, rng, halt)
    members = [nursery.raised(start, nursery.founders, random) for _ in range(_SIZE)]
    cycles = np.array([np.append(0, member.customers) for member in members])
    idle = 0
    while idle < _IDLE_CHILDREN and not halt[0]:
        mother, father = cycles[random.permutation(_SIZE)[:2]]
        child = nursery.raised(_crossed(mother, father, random), nursery.children, random)
        cycle = np.append(0, child.customers)
        rival = _rival(cycle, cycles, members)
        idle += 1
        if _rank(child) < _rank(members[rival]):
            members[rival], cycles[rival] = child, cycle
            idle = 0
    return min(members, key=_rank)


def _rank(order: Order) -> tuple[float, float]:
    return order.excess, order.minutes


def _rival(cycle: Ints, cycles: Ints, members: list[Order]) -> int:
    """The member that a child must beat: one that is alike, or else the worst."""
    differences = _differences(cycle, cycles)
    if differences.min() <= _ALIKE * len(cycle):
        return int(differences.argmin())
    return max(range(_SIZE), key=lambda k: _rank(members[k]))


def _crossed(mother: Ints, father: Ints, random: np.random.Generator) -> Ints:
    """A run of the mother's nodes, then the rest in the father's order. Returns the customers."""
    nodes = len(mother)
    first = random.integers(nodes)
    size = 1 + int(nodes * random.uniform(*_MOTHERS_SHARES))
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
