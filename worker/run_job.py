"""Runs one job: claim it, solve it, report it."""

import logging
import math
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Self, TypeVar

from sqlalchemy.exc import OperationalError

from app.logs import about
from app.store import Store
from app.store.attempts import Attempt, Queued
from solver import InputError, Instance, Parameters, Progress, Solution, read_parameters, solve
from solver.city.road_times import road_times, times_key
from solver.compiling import COMPILING, KernelError, load, rehearsals_for
from solver.roads.osrm import OsrmServer

log = logging.getLogger(__name__)
T = TypeVar("T")

_BEAT_SECONDS = 0.25
_RETRY_SECONDS = 1
_PARTING_SECONDS = 5  # for which a worker that is leaving still tries to save


def run_next(
    store: Store,
    threads: int,
    osrm: OsrmServer | None,
    leaving: threading.Event,
    load_kernels: Callable[[list[str], Callable[[], None]], None] = load,
    choose: Callable[[], Queued | None] | None = None,
) -> bool:
    """Runs the job whose turn it is, or the one that `choose` gives, if there is one. It stays
    queued while its kernels compile, and fails if they cannot."""
    while not leaving.is_set() and (queued := (choose or store.attempts.next_queued)()):
        failure = None
        try:
            announce = partial(store.attempts.announce, queued.job_id, COMPILING)
            load_kernels(_rehearsals(queued), announce)
        except (KernelError, MemoryError) as error:
            failure = error
        if attempt := store.attempts.claim(queued.job_id):
            with about(job_id=attempt.job_id):
                if failure:
                    log.error("%s failed.", attempt.job_id, exc_info=failure)
                    store.attempts.fail(attempt, explained(failure, "search"))
                else:
                    run_job(store, attempt, threads, osrm, leaving)
            return True
    return False


def _rehearsals(queued: Queued) -> list[str]:
    """None for parameters that cannot be read; the job then fails, and says why."""
    try:
        return rehearsals_for(read_parameters(queued.parameters))
    except InputError:
        return []


def run_job(
    store: Store, attempt: Attempt, threads: int, osrm: OsrmServer | None, leaving: threading.Event
) -> None:
    """Once `leaving` is set, the job is handed back."""
    began, job_id = time.monotonic(), attempt.job_id
    log.info("Started %s, attempt %d.", job_id, attempt.number)
    with _Heartbeat(store, attempt) as heartbeat:
        patiently = partial(_patiently, leaving, heartbeat)

        def finding(share: float) -> None:
            if heartbeat.told_to_stop or leaving.is_set():
                raise _StoppedError
            heartbeat.note(Progress(fraction=share, phase="travel_times"))

        try:
            instance = patiently(partial(store.instances.load, attempt.owner, attempt.instance_id))
            plan, amends, saved = patiently(partial(store.attempts.plans, attempt))
            parameters = read_parameters(attempt.parameters)
            patiently(partial(_load_road_times, store, attempt, instance, parameters))
            loaded = time.monotonic() - began
            patiently(
                partial(_find_road_times, store, attempt, instance, parameters, osrm, finding)
            )
            solution = solve(
                instance,
                parameters,
                plan=plan,
                amends=amends,
                resume=saved,
                threads=threads,
                should_stop=lambda: heartbeat.told_to_stop or leaving.is_set(),
                on_progress=heartbeat.note,
                on_solution=partial(_save_if_possible, store, attempt),
                elapsed_seconds=loaded,
            )
            if solution.result.stopped_by == "cancelled" and not heartbeat.told_to_stop:
                so_far = solution.result.model_copy(update={"final": False, "stopped_by": None})
                _save_if_possible(store, attempt, Solution(solution.plan, so_far))
                patiently(partial(store.attempts.hand_back, attempt))
            elif patiently(partial(store.attempts.save, attempt, solution)):
                log.info("Finished %s.", job_id)
        except _StoppedError:
            patiently(partial(store.attempts.hand_back, attempt))
        except OperationalError as error:
            log.warning("%s is handed back unsaved: %s", job_id, error.orig)
            store.attempts.hand_back(attempt)
        except Exception as error:
            log.exception("%s failed.", job_id)
            patiently(partial(store.attempts.fail, attempt, explained(error, "search")))
    log.info("Left %s after %.1f s.", job_id, time.monotonic() - began)


class _StoppedError(Exception):
    """The job was told to stop before it had a plan."""


def _load_road_times(
    store: Store, attempt: Attempt, instance: Instance, parameters: Parameters
) -> None:
    """Leaves on the instance those that an earlier job kept."""
    key = times_key(instance, parameters)
    if key and (kept := store.instances.times(attempt.instance_id, key)) is not None:
        instance.road_times[key] = kept


def _find_road_times(
    store: Store,
    attempt: Attempt,
    instance: Instance,
    parameters: Parameters,
    osrm: OsrmServer | None,
    report: Callable[[float], None],
) -> None:
    """Keeps them for later jobs, if they are new."""
    key = times_key(instance, parameters)
    is_new = key not in instance.road_times
    times = road_times(instance, parameters, osrm, report)
    if key and is_new and times is not None:
        store.instances.keep_times(attempt.instance_id, key, times)


class _Heartbeat:
    """On a thread of its own, so that a slow database never delays the search's deadline."""

    def __init__(self, store: Store, attempt: Attempt) -> None:
        self.told_to_stop = False
        self._store, self._attempt = store, attempt
        self._progress: Progress | None = None
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    def note(self, progress: Progress) -> None:
        self._progress = progress

    def _beat(self) -> None:
        while not self._over.wait(_BEAT_SECONDS):
            try:
                self.told_to_stop |= not self._store.attempts.beat(self._attempt, self._progress)
            except OperationalError as error:
                log.warning("A heartbeat of %s was lost: %s", self._attempt.job_id, error.orig)


def _save_if_possible(store: Store, attempt: Attempt, solution: Solution) -> None:
    try:
        store.attempts.save(attempt, solution)
    except OperationalError as error:
        log.warning("The plan so far of %s was not saved: %s", attempt.job_id, error.orig)


def _patiently(leaving: threading.Event, heartbeat: _Heartbeat, step: Callable[[], T]) -> T:
    """Outlasts a database that is away or full, for as long as the job is wanted of this worker.

    Giving up would only have the next worker search again, and fail to save again.
    """
    deadline = math.inf
    waiting = False
    while True:
        try:
            return step()
        except OperationalError as error:
            if leaving.is_set() or heartbeat.told_to_stop:
                deadline = min(deadline, time.monotonic() + _PARTING_SECONDS)
            if time.monotonic() > deadline:
                raise
            if not waiting:
                log.warning("The database is away or full; waiting for it: %s", error.orig)
            waiting = True
            time.sleep(_RETRY_SECONDS)


def explained(error: Exception, work: str) -> dict[str, object]:
    if isinstance(error, InputError):
        errors = [fault.model_dump() for fault in error.faults]
        return {"code": error.code, "detail": error.detail, "errors": errors}
    if isinstance(error, KernelError):
        return {"code": error.code, "detail": str(error)}
    if isinstance(error, MemoryError):
        detail = "The worker ran out of memory. Give it more, or plan fewer customers at a time."
        return {"code": "out_of_memory", "detail": detail}
    detail = f"The {work} failed, through no fault of the input. The worker's log has the cause."
    return {"code": "internal_error", "detail": detail}
