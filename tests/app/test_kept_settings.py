"""What a morning with keep_settings leaves to the later ones."""

import pytest

from tests.support.addresses import address_map
from tests.support.towns import zone, zones


@pytest.mark.parametrize(
    ("orders", "query"),
    [
        ("address\n3 Mill Rd\n", ""),
        ("address,day\n3 Mill Rd,2026-03-02\n", "&day=2026-03-02"),
        ("address,day\n3 Mill Rd,2026-03-02\n5 Mill Rd,2026-03-03\n", "&day=2026-03-03"),
    ],
    ids=["no day", "one day", "one of two days"],
)
def test_the_addresses_of_a_new_extract_are_kept(api, orders, query):
    api.post("/v1/plans?name=town", json=zones(zone("all", 0, 4))).raise_for_status()
    streets = api.post("/v1/streets", content=address_map()).json()
    query = f"depot=0,0&keep_settings=true&streets_id={streets['id']}{query}"
    api.post(f"/v1/plans/town/mornings?{query}", content=orders).raise_for_status()
    later = api.post("/v1/plans/town/mornings", content="address\n9 Fifth Ave\n")
    assert later.status_code == 202, later.text
