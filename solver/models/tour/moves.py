"""The moves of every tour search: cut the tour at up to four arcs, and join the pieces anew."""

import numpy as np

from solver.compiled.kernels import inlined, lean
from solver.models.tour.tour import (
    NO_CAPACITY,
    Stretch,
    Tour,
    arriving,
    backwards,
    home,
    minutes,
    refresh,
    stretch,
    through,
)

# Cuts at arcs p <= q <= r leave two pieces. A way to join them is a sum of these flags.
FLIP_FIRST, FLIP_SECOND, SWAP = 1, 2, 4
WAYS = 8
Ways = tuple[float, float, float, float, float, float, float, float]


@inlined
def sorted_arcs(p: int, q: int, r: int) -> tuple[int, int, int]:
    first, last = min(p, q, r), max(p, q, r)
    return first, p + q + r - first - last, last


@inlined
def reversal_change(tour: Tour, p: int, q: int) -> float:
    """2-opt: the change in minutes when the customers between arcs p and q are turned round."""
    network, order = tour.network, tour.order
    a, b, c, d = order[p], order[p + 1], order[q], order[q + 1]
    old = minutes(network, a, b) + minutes(network, c, d)
    return minutes(network, a, c) + minutes(network, b, d) - old + _skew(tour, p, q)


@inlined
def rejoin_changes(tour: Tour, p: int, q: int, r: int) -> Ways:
    """3-opt: the change in minutes of each way to join, for p < q < r.

    The cut arcs are a-b, c-d and e-f, and `ab` is the minutes from a to b.
    """
    net, order = tour.network, tour.order
    a, b, c, d, e, f = order[p], order[p + 1], order[q], order[q + 1], order[r], order[r + 1]
    ab, cd, ef = minutes(net, a, b), minutes(net, c, d), minutes(net, e, f)
    ac, ad, ae = minutes(net, a, c), minutes(net, a, d), minutes(net, a, e)
    bf, cf, df = minutes(net, b, f), minutes(net, c, f), minutes(net, d, f)
    bd, be, ce = minutes(net, b, d), minutes(net, b, e), minutes(net, c, e)
    db, eb, dc, ec = bd, be, cd, ce
    if net.asymmetric:
        db, eb = minutes(net, d, b), minutes(net, e, b)
        dc, ec = minutes(net, d, c), minutes(net, e, c)
    old = ab + cd + ef
    first, second = _skew(tour, p, q), _skew(tour, q, r)
    return (
        0.0,
        ac + bd + ef - old + first,
        ab + ce + df - old + second,
        ac + be + df - old + first + second,
        ad + eb + cf - old,
        ad + ec + bf - old + first,
        ae + db + cf - old + second,
        ae + dc + bf - old + first + second,
    )


@inlined
def rejoin_spill(tour: Tour, p: int, r: int, first: Stretch, second: Stretch, way: int) -> float:
    if way & FLIP_FIRST:
        first = backwards(first, tour.network.capacity)
    if way & FLIP_SECOND:
        second = backwards(second, tour.network.capacity)
    if way & SWAP:
        first, second = second, first
    return home(tour, through(through(arriving(tour, p), first), second), r)


@lean
def rejoin(tour: Tour, p: int, q: int, r: int, way: int) -> None:
    """With q = r and FLIP_FIRST, this is the 2-opt move."""
    order, scratch = tour.order, tour.scratch
    first_at, second_at = (p + r - q, p) if way & SWAP else (p, q)
    for k in range(q - p):
        scratch[first_at + k] = order[q - k if way & FLIP_FIRST else p + 1 + k]
    for k in range(r - q):
        scratch[second_at + k] = order[r - k if way & FLIP_SECOND else q + 1 + k]
    for k in range(p, r):
        order[k + 1], tour.position[scratch[k]] = scratch[k], k + 1
    refresh(tour, p, r)


@inlined
def exchange_change(tour: Tour, p: int, q: int, r: int, s: int) -> float:
    """The double bridge: the piece between arcs p and q trades places with that between r and s."""
    net, order = tour.network, tour.order
    return (
        minutes(net, order[p], order[r + 1])
        + minutes(net, order[s], order[q + 1])
        + minutes(net, order[r], order[p + 1])
        + minutes(net, order[q], order[s + 1])
        - minutes(net, order[p], order[p + 1])
        - minutes(net, order[q], order[q + 1])
        - minutes(net, order[r], order[r + 1])
        - minutes(net, order[s], order[s + 1])
    )


@inlined
def exchange_spill(tour: Tour, p: int, q: int, r: int, s: int) -> float:
    van = through(through(arriving(tour, p), stretch(tour, r, s)), stretch(tour, q, r))
    return home(tour, through(van, stretch(tour, p, q)), s)


@lean
def exchange(tour: Tour, p: int, q: int, r: int, s: int) -> None:
    rejoin(tour, p, q, s, SWAP)
    rejoin(tour, p, p + r - q, p + s - q, SWAP)


@inlined
def is_loaded(tour: Tour) -> bool:
    return tour.network.capacity != NO_CAPACITY


@inlined
def _skew(tour: Tour, p: int, q: int) -> float:
    """How much longer the customers between two arcs take when driven backwards."""
    if not tour.network.asymmetric:
        return 0.0
    return float(np.float64(tour.arcs[q].skew - tour.arcs[p + 1].skew))
