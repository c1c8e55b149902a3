"""Designs delivery districts. The names here are the public library; the rest may change."""

from solver.checks import check
from solver.compiling import warm_up
from solver.errors import Fault, InputError, Notice
from solver.instance import Instance
from solver.models.balanced.parameters import BalancedParameters
from solver.models.catalogue import Parameters, read_parameters
from solver.models.cost.parameters import CostParameters
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.tour.parameters import TourParameters
from solver.plan import Plan, Route, Violation
from solver.reading.files import read_instance
from solver.result import Result, Solution
from solver.run import Progress
from solver.solving import solve
from solver.version import VERSION as __version__

__all__ = [
    "BalancedParameters",
    "CostParameters",
    "Fault",
    "InputError",
    "Instance",
    "Notice",
    "OnTimeParameters",
    "Parameters",
    "Plan",
    "Progress",
    "Result",
    "Route",
    "Solution",
    "TourParameters",
    "Violation",
    "__version__",
    "check",
    "read_instance",
    "read_parameters",
    "solve",
    "warm_up",
]
