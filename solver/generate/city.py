"""A made-up city: a dense centre, suburbs along main roads, parks, and a few remote customers."""

import numpy as np

from solver.arrays import Floats, Json
from solver.generate.collection import collection
from solver.geography.projection import Frame

DEMO_CUSTOMERS = 900

_ORIGIN = Frame(lon=-100.31, lat=25.68)  # Monterrey, where the papers' parcel company works
_SUBURBS = 9
_PARKS = 5
_DEPOT_KM = 2.5, -3
_FIRST_DAY, _WEEKS, _WEEKDAY_ORDERS = np.datetime64("2026-03-02"), 4, (700, 660, 640, 630, 610)


def demo_city(customers: int = DEMO_CUSTOMERS, seed: int = 0) -> Json:
    random = np.random.default_rng(seed)
    km = city_positions(customers, 14, random)
    properties = [
        {"pickups": 1} if is_pickup else {"deliveries": parcels}
        for is_pickup, parcels in zip(
            random.random(customers) < 0.12,
            random.choice([1, 2, 3], customers, p=[0.9, 0.08, 0.02]).tolist(),
            strict=True,
        )
    ]
    return collection(np.vstack([_DEPOT_KM, km]), properties, _ORIGIN)


def demo_weeks() -> Json:
    """The same kind of city over four working weeks, whose Mondays are the busiest."""
    random = np.random.default_rng(0)
    days = np.busday_offset(_FIRST_DAY, np.arange(_WEEKS * len(_WEEKDAY_ORDERS)))
    orders = random.poisson(np.tile(_WEEKDAY_ORDERS, _WEEKS))
    km = city_positions(orders.sum(), 14, random)
    properties = [{"deliveries": 1, "day": str(day)} for day in days.repeat(orders)]
    return collection(np.vstack([_DEPOT_KM, km]), properties, _ORIGIN)


def city_positions(count: int, radius_km: float, random: np.random.Generator) -> Floats:
    """Kilometres from the centre."""
    bearings = (np.arange(_SUBURBS) + random.uniform(0, 0.8, _SUBURBS)) * 2 * np.pi / _SUBURBS
    suburbs = random.uniform(0.38, 0.78, _SUBURBS) * np.exp(1j * bearings)
    spreads = random.uniform(0.04, 0.085, _SUBURBS)
    parks = random.uniform(0.15, 0.6, _PARKS) * np.exp(2j * np.pi * random.random(_PARKS))

    drawn = 2 * count + 50  # enough to replace those that fall in a park
    scatter = random.normal(size=drawn) + 1j * random.normal(size=drawn)
    suburb = random.choice(_SUBURBS, drawn, p=spreads / spreads.sum())
    kinds = [
        0.09 * scatter,  # the centre
        0.22 * scatter,  # the inner ring
        suburbs[suburb] + spreads[suburb] * scatter,
        suburbs[suburb] * random.random(drawn) + 0.012 * scatter,  # along the main roads
        random.uniform(0.6, 1, drawn) * scatter / np.abs(scatter),  # remote
    ]
    places = np.choose(random.choice(len(kinds), drawn, p=[0.2, 0.24, 0.43, 0.11, 0.02]), kinds)
    in_park = (np.abs(places[:, None] - parks) < 0.07).any(axis=1)
    places = radius_km * places[np.argsort(in_park, kind="stable")[:count]]
    return np.column_stack([places.real, places.imag])
