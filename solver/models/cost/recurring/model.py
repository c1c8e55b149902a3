"""Ties the search for recurring rounds to the evaluator, which sees them as a history of visits."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from solver.arrays import Bools, Ints
from solver.city.anchors import budget_of
from solver.city.audit import Audit
from solver.city.cycle.cycle import Cycle
from solver.city.cycle.scheduled import ScheduledCity
from solver.city.design_space import DesignSpace
from solver.city.districting import Districting
from solver.city.today import majority
from solver.compiled.kernels import NEVER, new_rng
from solver.day.building import UNRANKED
from solver.day.router import SCORING_SHARE, TIME_SHARE
from solver.day.workdays import Workdays
from solver.errors import Notice, some
from solver.models.cost.days import History
from solver.models.cost.evaluate import Figures
from solver.models.cost.idle import idle_van
from solver.models.cost.metrics import CycleFigures
from solver.models.cost.model import CostSearch
from solver.models.cost.problem import Prices, Problem, estimated_graph, space_of
from solver.models.cost.recurring.designer import RecurringDesigner
from solver.models.cost.search import Auto, Best
from solver.models.cost.tuning import Recurring
from solver.models.interface import Found
from solver.models.realigning import todays_stands, with_newcomers
from solver.partition.vans import todays_postings
from solver.plan import Outcome, Rounds, Violation
from solver.search.nodes import Nodes
from solver.search.tasks import Task


class RecurringSearch(CostSearch):
    @property
    def _cycle(self) -> Cycle:
        assert self._city.cycle is not None
        return self._city.cycle

    def _search(self) -> Iterator[Best]:
        return Auto(self._city, self._parameters, self._run, RecurringDesigner).plans()

    def outcome(self, found: Found, final: bool) -> Outcome:
        best: Best = found.plan
        plan, ranks = best.space.drawn(best.design), best.designer.ranks(best.draft)
        outcome, before = (
            self._with_days(best.space, plan, ranks, TIME_SHARE, final),
            self._run.before,
        )
        toll = (self._parameters.move_cost or 0) * self._moved(plan, outcome.plan.rounds).sum()
        if before and todays_stands(self._city, self._parameters, before, outcome, toll):
            return with_newcomers(self._city, before)
        return dataclasses.replace(outcome, warnings=[*outcome.warnings, *self._misfits_moved()])

    def _scored(self) -> Outcome:
        city, asked = self._city, self._parameters
        space = space_of(city, asked.district_count, realigning=False)
        graph = estimated_graph(space, asked)
        plan = Districting.of_today(city, todays_postings(city, lambda: graph))
        units = Nodes(space, graph, np.arange(city.units.count))
        ranks = self._fitted(
            Problem(city, asked, Prices.of(city, asked), units, units, None, None), plan
        )
        outcome = self._with_days(space, plan, ranks, SCORING_SHARE, final=True)
        outcome = dataclasses.replace(
            outcome, violations=[*outcome.violations, *self._misfits(plan)]
        )
        return with_newcomers(city, outcome) if city.today and city.today.absent else outcome

    def _fitted(self, problem: Problem, plan: Districting) -> Ints:
        """Today's days. Those that are not known are chosen, with everyone in its district."""
        city, cycle = self._city, self._cycle.as_today()
        problem.graph.nodes["locked"] = True
        sample = History(city).only_day()
        designer = RecurringDesigner(problem, sample, self._run.cancelled, cycle)
        own = designer.whole(
            majority(city.units.of_tile, plan.tiles, city.units.count), plan.postings
        )
        own.shorten(0, rng := new_rng(0), NEVER)
        free = np.array([len(options) > 1 for options in cycle.options])[cycle.rhythm].sum()
        if not free:
            return designer.ranks(own.draft())
        steps = Recurring.fitting_steps * Recurring.step_cost * free / city.units.count
        seconds = np.inf if self._run.repeatable else SCORING_SHARE * self._run.remaining + 1e-3
        return designer.ranks(
            designer.annealed(own, 0, Task(0, [], steps, seconds, rng), reposts=False)
        )

    def _with_days(
        self, space: DesignSpace, plan: Districting, ranks: Ints, share: float, final: bool
    ) -> Outcome:
        asked, due = self._parameters, ranks != UNRANKED
        rounds = self._cycle.rounds(due)
        due[~due.any(axis=1), 0] = True  # a row for each, even one that gets no visit
        city = ScheduledCity(self._city, due)
        visits = dataclasses.replace(plan, city=city, labels=plan.labels[city.customer])
        router, turns = self._new_router(plan.count, share, city), np.maximum(ranks[due], UNRANKED)
        thorough = final and self._run.stopped_by != "cancelled"
        days = router.workdays(
            plan.names,
            visits.labels,
            plan.postings,
            thorough,
            self._run.map if final else map,
            turns,
        )

        figures, moved = (
            Figures(asked, visits, days, space.neighbours, plan),
            self._moved(plan, rounds),
        )
        warnings = [*space.warnings, *Audit(plan).warnings(), *figures.warnings()]
        if final and asked.contiguous:
            warnings += idle_van(asked, visits, days, space.neighbours, router)
        known = self._is_known.sum()
        routes = [
            dataclasses.replace(own, customers=city.customer[own.customers]) for own in days.routes
        ]
        return Outcome(
            plan=dataclasses.replace(plan.plan(routes), rounds=rounds),
            metrics=figures.metrics().model_copy(
                update={"moved_share": moved.sum() / known if known else None}
            ),
            districts=figures.rows(),
            violations=[*figures.violations(), *self._over_budget(space, plan, moved)],
            warnings=warnings,
            details={"cycle": self._calendar(plan, days)},
            wishes={"long_days": figures.bill.held_excess},
        )

    def _calendar(self, plan: Districting, days: Workdays) -> CycleFigures:
        return CycleFigures(
            weeks=self._cycle.weeks,
            days=self._cycle.days,
            visits=sum(len(route.customers) for route in days.routes),
            minutes=dict(zip(plan.names, days.minutes.round(2).tolist(), strict=True)),
        )

    @property
    def _is_known(self) -> Bools:
        """For each customer: whether it has a district or days today."""
        today = self._city.today
        return self._cycle.has_days | (today is not None and today.is_known)

    def _moved(self, plan: Districting, rounds: Rounds | None) -> Bools:
        assert rounds is not None
        return plan.has_moved | np.array(rounds.changed or False)

    def _over_budget(
        self, space: DesignSpace, plan: Districting, moved: Bools
    ) -> Iterator[Violation]:
        """Of the anchors' rules, the budget is here one for vans and days together."""
        if space.anchors:
            yield from (
                own
                for own in space.anchors.violations(plan.labels)
                if own.limit != "max_moved_share"
            )
        share = self._parameters.max_moved_share
        if share is not None and moved.sum() > (most := budget_of(share, self._is_known)):
            message = (
                f"{moved.sum()} customers have another van or day; max_moved_share allows {most}."
            )
            yield Violation.of("max_moved_share", "", moved.sum(), most, message)

    def _misfits(self, plan: Districting) -> Iterator[Violation]:
        misfits = self._cycle.misfits
        for k in np.unique(plan.labels[misfits]).tolist():
            own = [self._city.instance.ids[each] for each in misfits[plan.labels[misfits] == k]]
            message = (
                f"In district {plan.names[k]}, some customers' days do not fit their frequency or "
                f"their allowed days: {some(own)}"
            )
            yield Violation.of("current_days", plan.names[k], len(own), 0, message)

    def _misfits_moved(self) -> Iterator[Notice]:
        if len(misfits := self._cycle.misfits):
            who = some([self._city.instance.ids[k] for k in misfits])
            message = (
                "Some customers' days did not fit their frequency or their allowed days. They got "
                f"new ones, outside max_moved_share: {who}"
            )
            yield Notice(code="days_replaced", message=message)
