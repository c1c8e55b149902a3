"""What moves drove when they were last priced, so that a cold search need not price them again.

An entry holds while few of its districts' nodes have come or gone.
"""

import numpy as np

from solver.arrays import Record, Records
from solver.kernels import inlined, record_type
from solver.partition.blobs import NOBODY, Touched
from solver.partition.state import State

ENTRY = record_type(
    key=np.uint64,
    driving=np.float32,  # the change on a mean day, or a little less
    turnover=np.int32,  # of its districts, at the time
    uses=np.int32,
)
ENTRIES = 1 << 14

_MAX_TURNOVER = 0.08  # of the districts' nodes
_MAX_USES = 20  # an estimate may have been unlucky
_ODD = np.uint64(0x9E3779B97F4A7C15)


@inlined
def entry_of(state: State, memory: Records, touched: Touched) -> Record:
    """For the moves in the journal. Its `driving` is minus infinity if they are not known."""
    key = np.uint64(0)
    for at in range(state.counters[0].moves):
        node, source = state.journal[at].node, state.journal[at].source
        own = np.uint64((node * 4099 + source) * 4099 + state.labels[node] + 1) * _ODD
        key += (own ^ (own >> np.uint64(29))) * _ODD  # in any order
    turnover = nodes = 0
    for k in touched:
        if k != NOBODY:
            turnover += state.districts[k].turnover
            nodes += state.districts[k].size
    entry = memory[np.int64(key >> np.uint64(40)) % len(memory)]
    entry.uses += 1
    is_stale = turnover - entry.turnover > _MAX_TURNOVER * nodes or entry.uses > _MAX_USES
    if entry.key != key or is_stale:
        entry.key, entry.driving, entry.turnover, entry.uses = key, -np.inf, turnover, 0
    return entry
