"""What must hold of derating, layouts and tows in farms that no sequential simulator follows."""

import numpy as np
import pytest

import random_farms
import random_modern_farms
from farms import assert_books_balance, by_boat, events, farm, fault, stormy
from sequential_farm.network import Network
from windkeep.model import simulate
from windkeep.scenario.sharing import has_running_faults
from windkeep.weather.record import PRICE, Weather

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("same_room")]

_STORMY = stormy(5)
_PRICES = np.random.default_rng(5).normal(0.08, 0.05, 2 * 8760).round(3)  # some are negative
WEATHER = Weather({**_STORMY.columns, PRICE: _PRICES}, "test")


def reported(series, table):
    """The hours of the year that follows the warm-up."""
    return np.roll(series, -8760 * (table.attrs["start_year"] + 1), axis=-1)[..., :8760]


def within(hourly, rows):
    edges = rows[["start_hour", "end_hour"]].values
    return np.diff(np.interp(edges, range(8761), np.r_[0, hourly.cumsum()])).ravel()


def assert_apart(rows, start="start_hour", end="end_hour"):
    rows = rows[rows[start] < rows[end]].sort_values(start)
    assert (rows[end].values[:-1] <= rows[start].values[1:]).all(), rows


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_books_balance_and_each_hour_and_each_megawatt_hour_counts_once(seed):
    case = random_modern_farms.ageing(seed)
    _, life = assert_books_balance(case, WEATHER)
    sound = case.model_copy(update={"balance_of_plant": {}})
    table, network = events(case, WEATHER), Network(sound, WEATHER.columns["wind_speed"])
    mw, prices = reported(network.kw, table) / 1000, 1000 * reported(_PRICES, table)

    lost_mwh = mw.sum() - float(life.energy_mwh)
    for parts in (life.lost_energy_mwh_by_cause, life.lost_energy_mwh_by_turbine):
        assert float(parts.sum()) == pytest.approx(lost_mwh, rel=1e-4)
    assert table.lost_energy_mwh.sum() == pytest.approx(lost_mwh, rel=1e-4)
    assert (life.lost_energy_mwh_by_turbine <= mw.sum(axis=1)).all()

    for turbine, own in table[table.turbine >= 0].groupby("turbine"):
        stops, derated = own[own.downtime_hours > 0], own[own.kind == "derated"]
        assert_apart(own[(own.downtime_hours > 0) | (own.kind == "derated")])
        assert_apart(own, "work_start_hour", "work_end_hour")
        np.testing.assert_array_equal(stops.downtime_hours, stops.end_hour - stops.start_hour)
        np.testing.assert_allclose(stops.lost_energy_mwh, within(mw[turbine], stops), 1e-4, 0.05)
        income = within(mw[turbine] * prices, stops)
        np.testing.assert_allclose(stops.cost_lost_production, income, 1e-4, 5)
        assert (derated.lost_energy_mwh <= within(mw[turbine], derated) + 0.05).all()
        absent = [x for x in case.components if not network.has(turbine, "components", x)]
        assert not own[own.kind != "cut_off"]["mode"].isin(absent).any()

    # Or else little has been tried.
    assert {"derated", "cut_off", "weakened", "in_port", "visit"} <= set(table.kind)
    assert life.preventive_repairs > 0
    assert life.aborted_trips > 0


def test_no_farm_of_many_hangs_or_loses_track_of_its_energy():
    for seed in range(6, 9):
        lives = simulate(random_modern_farms.ageing(seed), WEATHER, 0, 64)
        lost_mwh = lives.energy_mwh * (1 / lives.availability_energy - 1)
        np.testing.assert_allclose(lives.lost_energy_mwh_by_cause.sum("cause"), lost_mwh, 1e-4)
        np.testing.assert_allclose(lives.lost_energy_mwh_by_turbine.sum("turbine"), lost_mwh, 1e-4)
        assert (lives.downtime_hours + lives.derated_hours <= 6 * 8760).all()


def test_a_derating_of_one_is_the_same_as_none():
    """The key takes the farm to the loop in which each failure has a turn."""
    wears = {"poisson": None, "weibull": {"shape": 2, "scale_years": 0.4}}
    components = {
        "big": fault(by_boat(30, 4), spare={"stock": 1, "reorder_hours": 300}) | wears,
        "small": fault(by_boat(5, 2)) | {"poisson": {"rate_per_year": 15}},
    }
    cable = {"rate_per_year": 3, "stops": 3, "repair": {"phases": [by_boat(20, 2)]}}
    base = {
        "farm": {"turbines": 8, "years": 1},
        "crew": {"technicians": 8},
        "vessels": {"boat": random_farms.Dice(0).boat(count=1, day_rate=2000)},
        "components": components,
        "balance_of_plant": {"cable": cable},
        "calendar_work": {"service": {"phases": [by_boat(40, 2)], "start": "04-01"}},
    }
    cases = farm(base), farm(base, components__big__derating=1, components__small__derating=1)
    assert list(map(has_running_faults, cases)) == [False, True]
    without, stated = (simulate(case, _STORMY, 0, 128).astype(float) for case in cases)
    assert stated.derated_hours.sum() == 0
    for name in ("availability_time", "availability_energy", "failures", "opex", "cost_total"):
        # Both use the same draws, so they agree far more closely than the mean is known.
        assert abs((stated[name] - without[name]).mean()) < 0.05 * without[name].std(), name
