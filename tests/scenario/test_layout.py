"""The layout as a tree, worked by hand."""

import math

import pytest

from scenarios import scenario
from windkeep.errors import InputError
from windkeep.scenario import Scenario, layout
from windkeep.scenario.fields import parse
from windkeep.scenario.sharing import shares_resources


def flat(kw):
    return {"wind_ms": [0, 50], "power_kw": [kw, kw]}


ROWS = [
    {"id": "S", "kind": "substation", "type": "oss", "feeds": "grid", "rating_mw": 50},
    {"id": "T1", "feeds": "S", "cable": "array", "cable_km": 2},
    {"id": "T2", "feeds": "T1", "cable": "array"},
    {"id": "T3", "feeds": "T1", "cable": "array", "cable_rating_mw": 12},
    {"id": "T4", "type": "big", "feeds": "S"},
]
PLACES = [(0, 0), (0, 1000), (3000, 5000), (0, 5000), (3000, 1000)]
PLACED = [row | {"x_m": x, "y_m": y} for row, (x, y) in zip(ROWS, PLACES, strict=True)]


def farm(rows=ROWS, **keys):
    types = {"turbine_types": {"big": {"power_curve": flat(15_000), "hub_height_m": 150}}}
    return scenario(farm__layout=rows, farm__power_curve=flat(10_000), **types | keys)


def changed(number, rows=ROWS, **cells):
    return [row | cells if at == number else row for at, row in enumerate(rows)]


def test_the_layout_sets_the_turbines_and_their_ratings():
    own = farm()
    assert own.farm.turbines == 4 and shares_resources(own)
    assert layout.ratings_kw(own) == [10_000, 10_000, 10_000, 15_000]
    assert layout.hub_heights_m(own) == [*[own.farm.hub_height_m] * 3, 150]
    assert [layout.turbines_behind(own, turbine) for turbine in range(4)] == [[1, 2], [], [], []]
    assert parse(Scenario, own.model_dump(mode="json")) == own


def test_each_item_knows_what_is_behind_it_and_what_comes_next():
    items = layout.plant_items(farm(PLACED))
    assert [item[:7] for item in items] == [
        ("S", "substation", "oss", None, 50_000, (0, 1, 2, 3), 1),
        ("S to grid", "cable", None, None, 45_000, (0, 1, 2, 3), None),
        ("T1 to S", "cable", "array", 2, 30_000, (0, 1, 2), 0),
        ("T2 to T1", "cable", "array", 5, 10_000, (1,), 2),
        ("T3 to T1", "cable", "array", 4, 12_000, (2,), 2),
        ("T4 to S", "cable", None, pytest.approx(math.sqrt(10)), 15_000, (3,), 0),
    ]


def test_a_hop_is_the_mean_distance_unless_it_is_stated():
    assert layout.hop_km(farm(PLACED)) == pytest.approx(4)  # two each of 3, 4 and 5 km
    assert layout.hop_km(farm(PLACED, farm__hop_km=0)) == 0
    assert layout.hop_km(farm()) == layout.hop_km(scenario()) == 0


@pytest.mark.parametrize("longitude", [7, 179.95])
def test_degrees_become_metres(longitude):
    """At 54° north, a degree of latitude is 111.305 km and one of longitude is 65.576 km."""
    degrees = [(53.95, 0), (54.05, 0), (54, -0.1), (54, 0.1), (54, 0)]
    rows = [
        row | {"latitude": north, "longitude": (longitude + east + 180) % 360 - 180}
        for row, (north, east) in zip(ROWS, degrees, strict=True)
    ]
    south, north, west, east, _ = layout.positions_m(farm(rows).farm.layout)
    assert (north[0] - south[0], north[1] - south[1]) == pytest.approx((0, 11_130.5), abs=0.2)
    assert (east[0] - west[0], east[1] - west[1]) == pytest.approx((13_115.2, 0), abs=0.2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(1, feeds="T3"), "farm.layout.1.feeds: T1 → T3 → T1 is a loop"),
        (changed(2, feeds="T2"), "farm.layout.2.feeds: T2 → T2 is a loop"),
        (changed(3, id="T2"), "farm.layout.3.id: T2 is also the id of an earlier row"),
        (changed(3, id="Grid"), "farm.layout.3.id: Grid stands for the shore"),
        (changed(3, feeds="T11"), "farm.layout.3.feeds: T3 feeds T11, .* did you mean T1"),
        (changed(3, feeds=None), "farm.layout.3.feeds: "),
        (changed(4, type="bigg"), "farm.layout.4.type: T4 is of type bigg, .* did you mean big"),
        (changed(1, rating_mw=15), "farm.layout.1.rating_mw: T1 is rated at 15 MW, but"),
        (changed(1, x_m=1), "farm.layout.1.y_m: is required"),
        (changed(2, PLACED, x_m=None, y_m=None), "farm.layout.2.x_m: is required of T2"),
        (ROWS[:1], "farm.layout: has no turbine"),
        (None, "turbine_types: needs farm.layout"),
    ],
)
def test_a_layout_that_is_no_tree_is_refused_at_its_row(rows, message):
    with pytest.raises(InputError, match=message):
        farm(rows)


def test_a_type_has_only_components_that_exist():
    with pytest.raises(InputError, match=r"big\.components: there is no components\.sails"):
        farm(turbine_types={"big": {"components": ["sails"]}})
