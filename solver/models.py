"""Finds the code of each model, and compiles it. Numba is loaded only when it is needed."""

import logging
import threading
import time
from importlib import import_module
from types import ModuleType

from solver.instance import Instance
from solver.parameters import Parameters
from solver.run import Model, Run

log = logging.getLogger(__name__)

# Each has a `model` module with `prepare(instance, parameters)` and `rehearsals()`.
_PACKAGES = {"balanced": "balanced"}
_warm: set[str] = set()
_warming = threading.Lock()


def prepare(instance: Instance, parameters: Parameters) -> Model:
    model: Model = _module(_PACKAGES[parameters.model]).prepare(instance, parameters)
    return model


def warm_up(*models: str) -> None:
    """Loads the kernels of `models`, or of all. An installation's first call compiles them."""
    with _warming:
        for model in models or _PACKAGES:
            if model not in _warm:
                _rehearse(model)
                _warm.add(model)


def _rehearse(name: str) -> None:
    from solver.kernels import cache_folder

    package = _PACKAGES[name]
    done = cache_folder(package) / "complete"
    compiling, began = not done.exists(), time.monotonic()
    if compiling:
        log.warning("Compiling the %s model. This is done once and takes up to a minute.", name)
    for instance, parameters in _module(package).rehearsals():
        with Run(max_iterations=parameters.max_iterations) as run:
            model = prepare(instance, parameters)
            *_, found = model.search(run)
            model.outcome(found)
    if compiling:
        log.warning("Compiled the %s model in %.0f s.", name, time.monotonic() - began)
        try:
            done.touch()
        except OSError:
            log.warning("%s cannot be written. Set NUMBA_CACHE_DIR to keep kernels.", done.parent)


def _module(package: str) -> ModuleType:
    return import_module(f"solver.{package}.model")
