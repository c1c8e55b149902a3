"""Designs delivery districts. The names here are the public library; the rest may change."""

from solver.checks import check
from solver.errors import Fault, InputError, Notice
from solver.instance import Instance
from solver.models import warm_up
from solver.parameters import (
    BalancedParameters,
    OnTimeParameters,
    Parameters,
    TourParameters,
    read_parameters,
)
from solver.reading.files import read_instance
from solver.result import Plan, Progress, Result, Route, Solution, Violation
from solver.solving import VERSION as __version__
from solver.solving import solve

__all__ = [
    "BalancedParameters",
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
