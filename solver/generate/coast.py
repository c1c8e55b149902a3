"""A long, narrow coastal city with weeks of express orders, after the Antofagasta of the paper."""

import numpy as np

from solver.arrays import Json
from solver.generate.collection import Generated, collection
from solver.geography.projection import Frame

# The customers and the orders of 19 working days: Table 2 of Sandoval and others (2021).
VOLUMES = (
    (163, 313), (166, 235), (198, 306), (184, 312), (158, 219), (109, 163), (107, 159),
    (340, 722), (198, 385), (173, 258), (181, 272), (235, 383), (198, 385), (188, 392),
    (191, 313), (132, 178), (195, 309), (131, 251), (215, 355),
)  # fmt: skip
LATER_DAYS = 10

_ORIGIN = Frame(lon=-70.39, lat=-23.63)
_LENGTH_KM, _WIDTH_KM = 40, 2
_ADDRESSES = 4000
_QUARTERS = 9


def coastal_city(seed: int = 0, later: bool = False) -> Generated:
    """With `later`, ten further days of the same city, to judge a plan on."""
    random = np.random.default_rng(seed)
    centres = random.uniform(-0.42, 0.42, _QUARTERS) * _LENGTH_KM
    north = random.choice(centres, _ADDRESSES) + random.normal(0, 1.6, _ADDRESSES)
    north = np.choose(
        random.choice(3, _ADDRESSES, p=[0.55, 0.3, 0.15]),
        [
            north,
            random.normal(-3, 2.5, _ADDRESSES),
            random.uniform(-0.5, 0.5, _ADDRESSES) * _LENGTH_KM,
        ],
    )
    east = 1.5 * np.cos(north / 7) + _WIDTH_KM * random.beta(1.5, 2, _ADDRESSES)
    # A few businesses order often, and many parcels at a time.
    appetite = random.lognormal(0, 1, _ADDRESSES)

    random = np.random.default_rng([seed, 1 + later])
    volumes = random.permutation(VOLUMES)[:LATER_DAYS].tolist() if later else VOLUMES
    rows: list[int] = []
    properties: list[Json] = []
    for day, (customers, orders) in enumerate(volumes, 1 + later * len(VOLUMES)):
        chosen = random.choice(_ADDRESSES, customers, replace=False, p=appetite / appetite.sum())
        parcels = 1 + random.multinomial(
            orders - customers, appetite[chosen] / appetite[chosen].sum()
        )
        rows += chosen.tolist()
        properties += [{"deliveries": count, "day": f"d{day:02}"} for count in parcels.tolist()]
    km = np.vstack([[2.4, 2], np.column_stack([east, north])[rows]])
    parameters = {
        "model": "on_time",
        "districts": 10,
        "deadline_minutes": 120,
        "delivery_minutes": 2.5,
    }
    return Generated(collection(km, properties, _ORIGIN), parameters)
