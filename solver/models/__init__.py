"""Finds the code of each model, and compiles it. Numba is loaded only when it is needed."""

import logging
import threading
import time
from importlib import import_module
from types import ModuleType

from solver.city.today import Given
from solver.instance import Instance
from solver.kernel_cache import cache_folder
from solver.parameters import MODELS, Parameters
from solver.run import Model, Run

log = logging.getLogger(__name__)

_warm: set[str] = set()
_warming = threading.Lock()


def prepare(instance: Instance, parameters: Parameters, given: Given | None, run: Run) -> Model:
    model: Model = _module(parameters.model).prepare(instance, parameters, given, run)
    return model


def warm_up(*models: str) -> None:
    """Loads the kernels of `models`, or of all. An installation's first call compiles them."""
    with _warming:
        for model in models or MODELS:
            if model not in _warm:
                _rehearse(model)
                _warm.add(model)


def _rehearse(name: str) -> None:
    module = _module(name)
    mark = cache_folder(module.__name__)
    compiling, began = not mark.exists(), time.monotonic()
    if compiling:
        log.warning("Compiling the %s model. This is done once and takes up to a minute.", name)
    for instance, parameters in module.rehearsals():
        with Run(max_iterations=parameters.max_iterations) as run:
            model = prepare(instance, parameters, None, run)
            *_, found = model.search()
            model.outcome(found, final=True)
    if compiling:
        log.warning("Compiled the %s model in %.0f s.", name, time.monotonic() - began)
        try:
            mark.touch()
        except OSError as error:
            log.warning("Set NUMBA_CACHE_DIR to a folder where kernels can be kept: %s", error)


def _module(name: str) -> ModuleType:
    """It has `prepare` and `rehearsals`."""
    return import_module(f"solver.models.{name}.model")
