import pytest

OWN_TILES = "https://tiles.example/{z}/{x}/{y}.png"


@pytest.mark.parametrize(
    ("settings", "shown"),
    [
        ({}, "click"),
        ({"tile_url": OWN_TILES}, "on"),
        ({"tile_url": OWN_TILES, "base_map": "click"}, "click"),
    ],
)
def test_only_an_operators_own_tiles_show_without_a_click(make_api, settings, shown):
    assert make_api(**settings).get("/page.json").json()["base_map"] == shown
