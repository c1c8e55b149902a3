"""Shorter searches, for tests whose claims are no easier to meet with less."""

from contextlib import contextmanager
from unittest import mock

from solver.day import timed_router
from solver.models.cost.tuning import Steps


@contextmanager
def brief_search(share=0.2):
    """A context or a decorator. The cost search goes through all its phases and stages, and timed
    routes are rebuilt, with that share of the usual steps."""
    steps = {name: share * own for name, own in vars(Steps).items() if isinstance(own, int)}
    rebuilds = share * timed_router._MOST_REBUILDS
    with (
        mock.patch.multiple(Steps, **steps),
        mock.patch.object(timed_router, "_MOST_REBUILDS", rebuilds),
    ):
        yield
