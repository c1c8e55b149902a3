"""What overtime costs a search: on one day of its sample, or as expected on a new day."""

import numpy as np

from solver.arrays import Floats, Record
from solver.kernels import inlined

_ELASTIC_DRIVING = 0.25  # a day with a tenth more orders drives this many tenths more


@inlined
def sampled_overtime(stage: Record, over: float, is_real: bool) -> float:
    """The cost of a round that is `over` its shift by so many minutes."""
    if over <= 0:
        return 0.0
    eased = over * over / (2 * stage.ramp) if over < stage.ramp else over - stage.ramp / 2
    late = stage.late_weight * min(eased, stage.late_minutes) if is_real else 0.0
    return float(stage.overtime_weight * eased + late)


@inlined
def expected_overtime(
    service: float, driving: float, variance: float, shift: float, volumes: Floats
) -> float:
    """The minutes of a district whose mean day has that `service` and `driving`.

    A new day has one of the city's `volumes`, as shares of the mean, and on top of that the luck of
    which customers order, with the given `variance`. A few dozen days hold too few long ones to
    tell this, and a search would fit its borders to just those.
    """
    # The luck is taken to be triangular, which is near a bell and quick to integrate.
    reach, total = np.sqrt(6 * max(variance, 1e-9)), 0.0
    for volume in volumes:
        over = service + driving + (volume - 1) * (service + _ELASTIC_DRIVING * driving) - shift
        near = max(reach - abs(over), 0.0)
        total += max(over, 0.0) + near * near * near / (6 * reach * reach)
    return float(total / len(volumes))
