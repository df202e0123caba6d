"""Hourly prices and wakes, from users' files to the totals: worked examples, and plain sums."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import windkeep
from farms import by_boat, events, fault
from scenarios import assert_mean, scenario
from site_files import LINEAR, hourly, on_the_wind, quiet_weather, stopped, wake_file, weather_file
from windkeep.errors import InputError, WindkeepWarning
from windkeep.model import simulate, trace
from windkeep.model.inputs.model import inputs_for
from windkeep.model.production import farm_power

M10 = [(270, 8, 0.70), (270, 10, 0.80), (280, 8, 0.90), (280, 10, 0.96)]
FAILS = {"part": {"poisson": {"rate_per_year": 20}, "repair": {"hours": 30, "cov": 0.5}}}


def lifetime(own):
    return simulate(own, quiet_weather(own), 0, 1).squeeze("lifetime")


def mean_kw(own):
    return farm_power(own, quiet_weather(own)).mean_kw


@pytest.mark.parametrize(("negative_prices", "lost"), [("pay", 800), ("curtail", 1000)])
@pytest.mark.parametrize("as_column", [False, True])
def test_m9_an_outage_loses_each_hours_own_price(tmp_path, negative_prices, lost, as_column):
    wind_ms, price = np.roll([10, 10, 5, 0], 10), np.roll([50, -20, 100, 200], 10)
    column = {"column": "spot", "unit": "per_mwh"}
    own = stopped(
        10,
        4,
        site__weather=weather_file(tmp_path, wind_ms, spot=price),
        economics__price_series=column
        if as_column
        else hourly(tmp_path / "p.csv", price_per_mwh=price),
        economics__negative_prices=negative_prices,
    )
    result = lifetime(own)
    assert result["downtime_hours"] == 4
    assert result["cost_lost_production"] == pytest.approx(lost, abs=0.01)
    planners = inputs_for(own, quiet_weather(own)).model.accounts.production.price_per_kwh
    assert planners == pytest.approx(lost / 25_000)  # by output, and not the 0.0825 by time


def test_m10_a_stop_loses_what_the_wakes_leave(tmp_path):
    own = stopped(
        10,
        10,
        site__weather=weather_file(tmp_path, 9, wind_direction=272.5),
        farm__power_curve={"wind_ms": [0, 25], "power_kw": [6000, 6000]},
        farm__wake_table=wake_file(tmp_path, M10),
    )
    assert mean_kw(own) == pytest.approx(0.795 * 6000)
    result = lifetime(own)
    assert trace(own, quiet_weather(own), 0)["lost_energy_mwh"].sum() == pytest.approx(
        47.7, abs=2e-3
    )
    assert result["energy_mwh"] == pytest.approx(86 * 4.77, abs=2e-3)
    assert result["wake_loss_mwh"] == pytest.approx(96 * 6 * 0.205)
    assert result["availability_energy"] == pytest.approx(86 / 96, abs=1e-5)  # wakes are no outage


def test_m10_directions_go_round_the_circle_and_speeds_do_not_go_beyond(tmp_path):
    rows = [(way, speed, x) for way, x in ((350, 0.9), (0, 1), (360, 1)) for speed in (8, 10)]
    record = weather_file(tmp_path, [9, 9, 7.9, 10.1], wind_direction=[355, 175, 350, 350])
    own = on_the_wind(FAILS, site__weather=record, farm__wake_table=wake_file(tmp_path, rows))
    assert mean_kw(own)[:4] == pytest.approx([0.95 * 9000, 0.95 * 9000, 7900, 10_000])


@pytest.mark.parametrize(("heading", "scale"), [("power_kw", 1), ("Power (W)", 1000)])
def test_a_table_of_power_and_other_losses(tmp_path, heading, scale):
    rows = [(0, 8, 5000 * scale), (0, 10, 9000 * scale)]
    table = wake_file(tmp_path, rows, f"wd,ws,{heading}")
    keys = {"farm__wake_table": table, "farm__other_losses": 0.1}
    own = on_the_wind(FAILS, site__weather=weather_file(tmp_path, [9, 4]), **keys)
    assert mean_kw(own)[:2] == pytest.approx([0.9 * 7000, 0.9 * 4000])
    assert farm_power(own, quiet_weather(own)).wake_loss_kw()[:2] == pytest.approx([2000, 0])


@pytest.mark.parametrize(
    ("rose", "efficiency"),
    [
        ([1, 0, 0, 3], (0.6 + 3 * 0.9) / 4),  # the table's own directions
        ([1, 0], (0.9 + 2 * 0.6 + 0.7) / 4),  # from west through north to east
        ([0, 1, 0, 0, 0, 0, 0, 0], (0.6 + 0.7) / 2),  # north-east
    ],
)
def test_a_wind_rose_averages_the_table(tmp_path, rose, efficiency):
    rows = [(90 * n, speed, x) for n, x in enumerate((0.6, 0.7, 0.8, 0.9)) for speed in (0, 25)]
    keys = {"site__weather": weather_file(tmp_path), "farm__wake_table": wake_file(tmp_path, rows)}
    assert mean_kw(on_the_wind(FAILS, farm__wind_rose=rose, **keys)) == pytest.approx(
        1e4 * efficiency
    )
    with pytest.raises(InputError, match=r"farm\.wind_rose: is required"):
        quiet_weather(on_the_wind(FAILS, **keys))


def test_a_table_in_watts_that_says_kilowatts_is_refused(tmp_path):
    table = wake_file(tmp_path, [(0, 8, 5e6), (0, 10, 9e6)], "wd,ws,power_kw")
    with pytest.raises(InputError, match=r"9,000,000 kW, but it is rated at 10,000.*power_w"):
        quiet_weather(on_the_wind(FAILS, farm__wake_table=table))


class Site:
    """Two years of weather and prices, and wakes for three turbines, all at random."""

    def __init__(self, folder):
        random, hours = np.random.default_rng(3), 2 * 8760
        self.wind_ms = (9 * random.weibull(2, hours // 6)).round(2).repeat(6)
        degrees = random.uniform(0, 360, hours).round(1)
        self.price = (90 - 7 * self.wind_ms + random.normal(0, 20, hours)).round(2)
        ways, speeds = np.arange(0, 361, 30), np.array([0, 6, 12, 50])
        table = random.uniform(0.5, 1, (3, 12, 4)).round(3)[:, np.arange(13) % 12]
        rows = [(t, ways[d], speeds[s], x) for (t, d, s), x in np.ndenumerate(table)]
        at = np.stack([degrees, self.wind_ms], 1)
        self.efficiency = np.array([RegularGridInterpolator((ways, speeds), x)(at) for x in table])
        self.keys = {
            "site__weather": weather_file(
                folder, self.wind_ms, hours=hours, wind_direction=degrees
            ),
            "farm__wake_table": wake_file(
                folder, rows, "turbine,wind_direction,wind_speed,efficiency"
            ),
            "farm__other_losses": 0.05,
            "economics__price_series": hourly(
                folder / "p.csv", hours=hours, price_per_mwh=self.price
            ),
            "economics__price_factors": {"electricity": {"level": 1.5}},
            "economics__investment_per_kw": 1000,
            "economics__interest_rate": 0,
            "farm__years": 3,
            "breakdown__by_year": True,
        }

    def check(self, own, free_mw, rows):
        """A lifetime's totals, from its `rows` of turbine, start and end, hour by hour."""
        result, mw = lifetime(own), 0.95 * self.efficiency * free_mw
        by_year = result["energy_mwh_by_year"] / result["availability_energy_by_year"]
        first = np.abs(mw.reshape(3, 2, -1).sum(axis=(0, 2)) - by_year[0].item()).argmin()
        hour = np.arange(3 * 8760)
        at, down = (8760 * first + hour) % len(self.price), np.zeros((3, len(hour)))
        for turbine, start, end in rows:
            down[turbine] += np.clip(end - hour, 0, 1) - np.clip(start - hour, 0, 1)
        assert down.any(axis=1).all()
        income = 1.5 * mw[:, at] * self.price[at]
        capacity_kw = 1e3 * np.broadcast_to(free_mw, mw.shape).max(axis=1).sum()
        expected = {
            "energy_mwh": (mw[:, at] * (1 - down)).sum(),
            "energy_mwh_by_year": (mw[:, at] * (1 - down)).sum(axis=0).reshape(3, -1).sum(axis=1),
            "availability_energy": 1 - (mw[:, at] * down).sum() / mw[:, at].sum(),
            "wake_loss_mwh": ((1 - self.efficiency) * free_mw)[:, at].sum(),
            "cost_lost_production": (income * down).sum(),
            "lost_production_by_year": (income * down).sum(axis=0).reshape(3, -1).sum(axis=1),
            "opex_per_kw_year": result["opex"] / capacity_kw / 3,
            "net_present_value": (income * (1 - down)).sum() - result["opex"] - 1000 * capacity_kw,
        }
        for name, value in expected.items():
            np.testing.assert_allclose(result[name], value, rtol=2e-5, err_msg=name)


def free_mw(wind_ms, rating_mw=10):
    return np.where(wind_ms <= 25, np.minimum(wind_ms, 10), 0) * rating_mw / 10


def test_each_turbine_loses_its_own_energy_at_each_hours_price(tmp_path):
    site = Site(tmp_path)
    own = on_the_wind(FAILS, farm__turbines=3, **site.keys)
    rows = trace(own, quiet_weather(own), 0)
    stops = zip(*(rows[name].values for name in ("turbine", "start_hour", "end_hour")), strict=True)
    site.check(own, free_mw(site.wind_ms), stops)


@pytest.mark.slow
def test_so_does_each_type_of_turbine_on_a_layout(tmp_path):
    site = Site(tmp_path)
    tall = {"power_curve": LINEAR | {"power_kw": [0, 15_000, 15_000]}, "hub_height_m": 150}
    own = scenario(
        components={"part": fault(by_boat(20, 2), poisson={"rate_per_year": 20})},
        vessels={"boat": {"day_rate": 1000, "count": 1, "travel_hours": 1}},
        farm__layout=[{"id": name, "feeds": "grid"} for name in "AB"]
        + [{"id": "C", "type": "tall", "feeds": "A"}],
        farm__power_curve=LINEAR,
        turbine_types={"tall": tall},
        site__shear_exponent=0.2,
        **site.keys,
    )
    rows = events(own, quiet_weather(own))
    rows = rows[rows.filter(like="downtime_").sum(axis=1) > 0]
    free = np.array([*[free_mw(site.wind_ms)] * 2, free_mw(site.wind_ms * 1.5**0.2, 15)])
    site.check(own, free, rows[["turbine", "start_hour", "end_hour"]].itertuples(index=False))


@pytest.mark.slow
def test_wear_by_energy_follows_each_turbines_own_power(tmp_path):
    """With a shape of 1, the failures are the energy over the scale."""
    rows = [(t, 0, speed, x) for t, x in enumerate((1, 0.25)) for speed in (0, 25)]
    cause = {"energy": {"shape": 1, "scale_gwh": 5}}
    own = on_the_wind(
        {"part": {"hazard": {"causes": cause}, "repair": {"hours": 0.01, "cov": 0}}},
        site__weather=weather_file(tmp_path, np.repeat([10, 0], 100)),
        farm__wake_table=wake_file(tmp_path, rows, "turbine,wd,ws,efficiency"),
        farm__turbines=2,
        farm__years=3,
        breakdown__by_turbine=True,
    )
    record = quiet_weather(own)
    failures = simulate(own, record, 0, 1000)["failures_by_turbine"]
    gwh = 3 * record.columns["wind_speed"].sum() / 1e3
    assert_mean(failures[:, 0], gwh / 5)
    assert_mean(failures[:, 1], gwh / 20)
    hours = trace(own, record, 0)["start_hour"].values % 8760 % 200
    assert hours.max() <= 100  # never in a calm


@pytest.mark.slow
def test_a_store_keeps_wakes_and_prices_for_its_traces(tmp_path):
    keys = {key.replace("__", "."): value for key, value in Site(tmp_path).keys.items()}
    store, sweep = tmp_path / "run.zarr", {"economics.negative_prices": ["pay", "curtail"]}
    with pytest.warns(WindkeepWarning):
        result = windkeep.run(
            keys | {"farm.turbines": 3, "lifetimes": 2, "output": store}, sweep=sweep
        )
    for file in tmp_path.glob("*.csv"):
        file.unlink()
    point = {"economics.negative_prices": "curtail"}
    rows = windkeep.trace(store, lifetime=1, point=point)
    lost = rows["cost_by_category"].sel(category="lost_production").sum()
    assert lost == pytest.approx(result["cost_lost_production"].sel(point)[1].item(), rel=1e-5)


@pytest.mark.slow
def test_a_wind_limit_holds_at_its_own_height(tmp_path):
    """10 m/s at 10 m is 10·10^0.1 = 12.59 m/s at the hub."""
    record = weather_file(tmp_path, np.repeat(np.arange(1, 21), 24))

    def run(limit, **keys):
        boat = {"day_rate": 1000, "limits_for": {"transfer": {"max_wind_ms": limit}}} | keys
        own = scenario(
            "forecast=commit",
            vessels={"boat": boat},
            farm__turbines=2,
            farm__years=3,
            site__weather=record,
            site__shear_exponent=0.1,
        )
        return simulate(own, quiet_weather(own), 0, 16)["downtime_hours"].values

    np.testing.assert_array_equal(run(10, wind_height_m=10), run(10 * 10**0.1))
    assert run(10).sum() > run(10, wind_height_m=10).sum()
