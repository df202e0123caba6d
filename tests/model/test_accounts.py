"""A case with every feature on: its parts sum to its totals, and its seed decides everything."""

import jax
import numpy as np
import pytest
import xarray as xr

from rig import TWO_TERMS
from scenarios import rough_weather, scenario
from windkeep.model import GROUP_LIFETIMES, layout, simulate, trace

pytestmark = pytest.mark.as_shipped

KEPT = ("rotor", "yaw", "control")  # few modes compile sooner
EVERYTHING = {
    **{f"components__{name}": None for name in scenario().components if name not in KEPT},
    "farm__turbines": 2,
    "farm__years": 3.4,
    "strategy__policies": ["inspection", "monitoring"],
    "forecast__wave_autocorrelation": TWO_TERMS,
    "uncertainty__access_sd": 0.1,
    "uncertainty__repair_time_sd": 0.3,
    "economics__investment_per_kw": 3000,
    "economics__decommissioning_per_kw": 200,
    "breakdown__by_year": True,
    "breakdown__by_mode": True,
}
LIFETIMES = 2 * GROUP_LIFETIMES + 100
LIFE_HOURS = 24 * round(3.4 * 365)
WEATHER = rough_weather()


def case(**keys):
    return scenario("strategy=monitoring", "forecast=rolling", **EVERYTHING | keys)


@pytest.fixture(scope="module")
def result():
    return simulate(case(), WEATHER, 0, LIFETIMES)


def assert_close(actual, expected, atol=0):
    np.testing.assert_allclose(actual, expected, rtol=2e-5, atol=atol)


def test_results_are_laid_out_as_promised(result):
    xr.testing.assert_identical(result.isel(lifetime=slice(0)), layout(case()))
    assert result.lifetime.values.tolist() == list(range(LIFETIMES))
    for name, values in result.items():
        assert values.dtype == np.float32 and np.isfinite(values).all(), name
        assert values.attrs["units"] and values.attrs["long_name"]
        assert name == "net_present_value" or (values >= 0).all(), name
    for name in ("failures", "preventive_repairs", "aborted_trips", "unfinished_jobs"):
        assert result[name].any(), name


@pytest.mark.parametrize(
    ("parts", "total"),
    [
        ("cost_by_category", "cost_total"),
        ("cost_by_year", "cost_total"),
        ("cost_by_mode", "cost_total"),
        ("downtime_hours_by_cause", "downtime_hours"),
        ("downtime_hours_by_year", "downtime_hours"),
        ("downtime_hours_by_mode", "downtime_hours"),
        ("energy_mwh_by_year", "energy_mwh"),
        ("failures_by_mode", "failures"),
        ("preventive_repairs_by_mode", "preventive_repairs"),
    ],
)
def test_breakdowns_sum_to_their_totals(result, parts, total):
    assert_close(result[parts].sum(result[parts].dims[-1]), result[total])


def test_totals_agree_with_each_other(result):
    assert_close(result.availability_time, 1 - result.downtime_hours / (2 * LIFE_HOURS))
    lost = result.cost_by_category.sel(category="lost_production")
    assert_close(result.cost_lost_production, lost)
    investment = 2 * 6000 * (3000 + 200 * 1.05 ** (-LIFE_HOURS / 8760))
    spent = investment + result.cost_total - lost
    kwh = 1e3 * result.energy_discounted_mwh
    assert_close(result.net_present_value, 0.08 * kwh - spent)
    assert_close(result.levelised_cost_per_kwh, spent / kwh)


@pytest.mark.slow
@pytest.mark.parametrize("lifetime", [0, 1, GROUP_LIFETIMES + 7])
def test_a_trace_sums_to_its_lifetime(result, lifetime):
    events, stored = trace(case(), WEATHER, lifetime), result.sel(lifetime=lifetime)
    assert_close(events.cost.sum(), stored.cost_total)
    shared = set(events.data_vars) & set(stored.data_vars) - {"vessel_days"}
    assert shared >= {"cost_by_category", "downtime_hours_by_cause", "failures", "aborted_trips"}
    for name in shared:
        assert_close(events[name].sum("event"), stored[name])
    for vessel in stored.vessel.values:
        own = events.vessel_days[events.vessel == vessel]
        assert own.sum() == stored.vessel_days.sel(vessel=vessel)
    for mode in stored["mode"].values:
        own, by_mode = events.isel(event=events["mode"].values == mode), stored.sel(mode=mode)
        assert own.failures.sum() == by_mode.failures_by_mode
        assert_close(own.downtime_hours.sum(), by_mode.downtime_hours_by_mode)
        renewals = sum(mode in names.split(", ") for names in events.renewed.values)
        assert renewals == by_mode.preventive_repairs_by_mode
    for year in stored.year.values:
        start, end = (
            events[name].clip(8760 * (year - 1), 8760 * year) for name in ("start_hour", "end_hour")
        )
        assert_close((end - start).sum(), stored.downtime_hours_by_year.sel(year=year))
    potential_mwh = stored.energy_mwh + events.lost_energy_mwh.sum()
    assert_close(stored.availability_energy, stored.energy_mwh / potential_mwh)


@pytest.mark.slow
def test_a_turbine_has_one_outage_at_a_time():
    events = trace(case(), WEATHER, 3)
    assert (np.diff(events.start_hour) >= 0).all() and events.end_hour.max() <= LIFE_HOURS
    assert set(events.kind.values) == {"failure", "visit", "resumed"}
    for _, own in events.groupby("turbine"):
        gap = own.start_hour.values[1:] - own.end_hour.values[:-1]
        resumed = own.kind.values[1:] == "resumed"
        assert (gap >= 0).all() and (gap[resumed] == 0).all()
        np.testing.assert_array_equal(np.diff(own.outage) == 0, resumed)


def test_the_same_seed_gives_the_same_numbers_and_another_does_not(result):
    xr.testing.assert_identical(simulate(case(), rough_weather(), 0, LIFETIMES), result)
    assert len(np.unique(result.cost_total)) > 0.99 * LIFETIMES
    for seed in (1, 2**32):
        other = simulate(case(seed=seed), WEATHER, 0, 100)
        assert not np.isin(other.cost_total, result.cost_total[:100]).any()


@pytest.mark.parametrize(
    ("first", "count"), [(0, 1), (0, 100), (GROUP_LIFETIMES - 3, 6), (700, LIFETIMES - 700), (5, 0)]
)
def test_a_lifetime_is_the_same_however_a_run_is_cut(result, first, count):
    part = simulate(case(), WEATHER, first, count)
    xr.testing.assert_identical(part, result.isel(lifetime=slice(first, first + count)))


# Neither is a multiple of a vector's length. The wider takes two pools of forecasts at once.
@pytest.mark.slow
@pytest.mark.parametrize("lanes", [37, 4 * GROUP_LIFETIMES + 5])
def test_the_width_of_a_batch_changes_nothing(result, monkeypatch, lanes):
    monkeypatch.setenv("WINDKEEP_LANES", str(lanes))
    xr.testing.assert_identical(simulate(case(), WEATHER, 0, LIFETIMES), result)


def test_scenarios_share_their_random_numbers(result):
    dearer = simulate(case(crew__cost_per_day=7200), WEATHER, 0, 100)
    same = result.isel(lifetime=slice(100))
    xr.testing.assert_identical(dearer.downtime_hours, same.downtime_hours)
    labour = {"category": "labour"}
    assert_close(dearer.cost_by_category.sel(labour), 2 * same.cost_by_category.sel(labour))


@pytest.fixture
def compilations():
    names = []

    def listen(event, seconds, **details):
        if event.endswith("jaxpr_to_mlir_module_duration"):
            names.append(details.get("fun_name"))

    jax.monitoring.register_event_duration_secs_listener(listen)
    yield names
    jax.monitoring.unregister_event_duration_listener(listen)


def test_numbers_do_not_recompile(result, compilations):
    changes = {
        "seed": 7,
        "farm__turbines": 3,
        "farm__years": 3.9,
        "farm__power_curve": {"wind_ms": [3, 12, 25], "power_kw": [0, 8000, 8000]},
        "economics__price_per_kwh": 0.2,
        "economics__interest_rate": 0,
        "vessels__boat__max_wave_m": 2,
        "vessels__helicopter__day_rate": 100,
        "crew__shift_start_hour": 8,
        "dispatch__rule": "earliest",
        "dispatch__vessels": "boat",
        "paris__exponent": 3,
        "components__yaw__repair__mean_days": 1,
        "components__control__poisson__rate_per_year": 0,
        "strategy__interval_years": 2,
        "strategy__repair_threshold": 0.6,
        "strategy__alarm_threshold": 0.5,
        "forecast__scale": 3,
        "uncertainty__access_sd": 0.01,
        "uncertainty__repair_time_sd": 0.07,
    }
    for key, value in changes.items():
        changed = simulate(case(**{key: value}), WEATHER, 0, 20)
        assert compilations == [], key
        assert (changed.cost_total != result.cost_total[:20]).any(), key
    simulate(case(), rough_weather(seed=1), 0, 20)
    assert compilations == []

    jax.jit(lambda x: x + 1)(np.float32(1))
    assert len(compilations) == 1, "the listener is deaf"
