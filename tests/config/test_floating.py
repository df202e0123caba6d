"""`case=floating`, with its two ways to do a heavy repair."""

import pytest

from windkeep.config import load_config
from windkeep.scenario.layout import plant_items, ratings_kw


@pytest.fixture(scope="module")
def options():
    config = load_config({"case": "floating"})
    return [config.scenario({"heavy_repair": name}) for name in ("on_site", "tow")]


def test_the_farm_is_corewinds(options):
    farm = options[0]
    assert sum(ratings_kw(farm)) == 80 * 15_000
    behind = {item.id: len(item.turbines) for item in plant_items(farm)}
    assert (behind["A1 to north"], behind["north"], behind["south to grid"]) == (10, 40, 80)
    rates = [own.poisson.rate_per_year.mean for own in farm.components.values()]
    assert (len(rates), sum(rates)) == (28, pytest.approx(4.038))
    assert not any(own.stops_output or own.lowers_output for own in farm.components.values())


def test_the_options_differ_only_in_how_the_same_jobs_are_done(options):
    on_site, towed = options
    assert on_site.vessels.keys() ^ towed.vessels.keys() == {"heavy_lift", "tug"}
    assert (on_site.ports, towed.ports["harbour"].berths) == ({}, 2)
    heavy = []
    for name, own in on_site.components.items():
        (phase,), (other,) = own.repair.phases, towed.components[name].repair.phases
        assert (phase.hours, phase.vessel == "heavy_lift") == (other.hours, other.kind == "tow")
        heavy += [own.poisson.rate_per_year.mean] * (other.kind == "tow")
    assert (len(heavy), sum(heavy)) == (13, pytest.approx(0.526))
