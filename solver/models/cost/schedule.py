"""The settings of each stage of annealing, on a schedule that runs from 0, hot, to 1, cold."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.models.cost.charges import A_FEW_TANGLES
from solver.models.cost.drafts import Judge, search_band, shifts
from solver.models.cost.pricing import STAGE
from solver.models.cost.workshop import Workshop

_HOT, _COLD = 2.0, 0.025  # temperatures, as shares of the workshop's usual leg
# The largest blob: a share of a district's nodes at the hot end, and a few nodes at the cold one.
_HOT_BLOB_SHARE, _COLD_BLOB, _LEAST_BLOB = 0.3, 4, 1.8
_EXCHANGES = 1
_FIRST_TIDYING_GAIN = 0.05  # of the usual leg, until moves have shown it
# Overtime is eased in over this share of a usual day at the hot end, and not at all from this
# point on. Days that differ ease it by themselves, over about this many standard deviations.
_RAMP, _RAMP_END, _RAMP_SPREADS = 0.2, 0.85, 3

# A rule's weight grows by the first after a stage that breaks it, and else shrinks by the second.
_RISE, _FALL = 1.5, 1.15
_COLD_FACTOR = 10  # on the least weights, which are low while it is hot so that work can flow
# How far each weight may rise above its least. The balance gives way first.
_LIMIT_RISE, _LONG_RISE, _LATE_RISE, _CHANCE_RISE, _BALANCE_RISE = 300, 300, 100, 300, 10
_HOT_LATE_WEIGHT, _LATE_RISES_FROM = 0.1, 0.5
_LONG_OVER_LATE = 2
_LATE_MINUTES = 20  # where some overtime is allowed, more than this makes a day no later


class Outside(NamedTuple):
    """What a region must know of the plan's other districts."""

    vans: Ints
    minutes: Floats  # (districts, days)
    chances: Floats  # of overtime on a new day
    cover: float  # of their hulls together


class Schedule:
    def __init__(self, judge: Judge, shop: Workshop, outside: Outside) -> None:
        self._shop, self._outside, self._asked = shop, outside, judge.problem.parameters
        self._charges = judge.charges
        self._aimed_share = judge.problem.aimed_share
        self._leg, self._nodes = shop.usual_leg, len(shop.state.labels) / shop.count
        self.stage = stage = np.zeros(1, STAGE)
        stage["border_weight"], stage["tangle_weight"] = judge.charges.border, judge.charges.tangle
        stage["sharing_weight"], stage["exchanges"] = judge.charges.sharing, _EXCHANGES
        priced = "expected_weight" if len(shop.tours.volumes) else "overtime_weight"
        stage[priced] = judge.problem.prices.overtime
        stage["late_minutes"] = _LATE_MINUTES if self._asked.max_overtime_share else 1e9
        stage["tidying_gain"] = _FIRST_TIDYING_GAIN * self._leg

    def go_to(self, point: float) -> None:
        stage, minutes = self.stage, self._shop.minutes
        stage["temperature"] = self._leg * _HOT * (_COLD / _HOT) ** point
        widest = max(_HOT_BLOB_SHARE * self._nodes, _LEAST_BLOB)
        stage["max_blob"] = widest * (min(_COLD_BLOB, widest) / widest) ** point
        ramp = _RAMP * minutes.mean() * max(1 - point / _RAMP_END, 0) ** 2
        stage["ramp"] = max(ramp - _RAMP_SPREADS * minutes.std(axis=1).mean(), 1e-6)

        districts = self._shop.state.districts
        all_minutes = np.vstack([minutes, self._outside.minutes])
        all_vans = np.append(districts["van"], self._outside.vans)
        # At its least, a weight prices one node outside a limit like the drive to a few nodes.
        least = max(2 * self._leg * self._nodes, districts["driving"].mean())
        least *= 1 + _COLD_FACTOR * point**2
        too_wide = districts["diameter"] > districts["max_diameter"]
        self._adapt(
            "limit_weight", too_wide.any() or districts["overload"].any(), least, _LIMIT_RISE
        )
        is_uneven = self._set_band(all_minutes, all_vans) or districts["unevenness"].any()
        self._adapt("balance_weight", is_uneven, least, _BALANCE_RISE)
        self._weigh_overtime(point, all_minutes, all_vans)
        if tangle := self._charges.tangle:
            cover = (
                self._shop.tours.hulls.heads["cover"][: self._shop.count].sum()
                + self._outside.cover
            )
            self._adapt(
                "tangle_weight", cover - 1 > A_FEW_TANGLES, tangle, 1 + self._charges.knot / tangle
            )

    def _weigh_overtime(self, point: float, all_minutes: Floats, all_vans: Ints) -> None:
        shop, may_rise = self._shop, point > _LATE_RISES_FROM
        least = (_HOT_LATE_WEIGHT + _COLD_FACTOR * point**4) * shop.days / shop.tours.real_days
        longest = shop.state.districts["longest"]
        is_long = shop.minutes[:, : shop.tours.real_days].max(axis=1) > longest
        is_too_long = (is_long & shop.state.districts["is_held"]).any()
        self._adapt("long_weight", may_rise and is_too_long, least, _LONG_RISE)
        if self._asked.max_overtime_share is None:
            return
        is_late = self._is_too_late(all_minutes, all_vans)
        self._adapt("late_weight", may_rise and is_late, least, _LATE_RISE)
        # No driver is to have a long day so that another has no overtime.
        self.stage["long_weight"] = max(
            self.stage["long_weight"], _LONG_OVER_LATE * self.stage["late_weight"]
        )
        if self._aimed_share is not None:
            chances = np.append(shop.outlook()[1], self._outside.chances)
            weight = "chance_weight" if len(shop.tours.volumes) else "sampled_chance_weight"
            is_likely = chances.mean() > self._aimed_share
            self._adapt(
                weight, may_rise and is_likely, _LATE_MINUTES * _HOT_LATE_WEIGHT, _CHANCE_RISE
            )

    def _set_band(self, minutes: Floats, vans: Ints) -> bool:
        """Of `max_imbalance`. Returns whether one of the workshop's districts is outside it."""
        if self._asked.max_imbalance is None:
            return False
        shares, means = self._shop.state.graph.vans["share"][vans], minutes.mean(axis=1)
        self.stage["mean_minutes"] = fair = means.sum() / shares.sum()
        self.stage["max_imbalance"] = band = search_band(self._asked.max_imbalance)
        return bool((np.abs(means / shares - fair)[: self._shop.count] > band * fair).any())

    def _is_too_late(self, minutes: Floats, vans: Ints) -> bool:
        """Whether the plan passes `max_overtime_share`, with the workshop's districts' help."""
        shop = self._shop
        late = minutes[:, : shop.tours.real_days] > shifts(shop.state.graph.vans, vans)[:, None]
        return bool(late[: shop.count].any() and late.mean() > self._asked.max_overtime_share)

    def _adapt(self, weight: str, broken: bool | np.bool_, least: float, rise: float) -> None:
        factor = _RISE if broken else 1 / _FALL
        self.stage[weight] = np.clip(self.stage[weight] * factor, least, rise * least)
