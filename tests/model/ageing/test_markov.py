"""The blade and the pitch system, against an independent evaluation of the same readings."""

import functools

import jax
import numpy as np
import pytest
from scipy import stats

from ageing_rig import PITCH, lanes_of, run, turbine, wear_of
from scenarios import assert_mean, scenario
from windkeep.analytic import exact_inspection
from windkeep.errors import InputError
from windkeep_kernels.clocks import YEAR

FM1 = {PITCH + "modes__valve_wear": None}
FM2 = {PITCH + "modes__leakage": None}
CLAYTON = {PITCH + "copula__family": "clayton"}
CLOCK = CLAYTON | {PITCH + "coupling": "clock"}
LIFETIMES = 20_000


def exact(case, keys, intervals):
    settings = {key.replace("__", "."): value for key, value in keys.items()}
    return exact_inspection({"case": case} | settings, intervals)


def simulated(case, keys, interval):
    return run(scenario(f"case={case}", strategy__interval_years=interval, **keys), LIFETIMES)


def assert_near(samples, expected):
    """Within four standard errors and 1%, since real visits take time and the reference's none."""
    error = float(samples.std()) / np.sqrt(len(samples))
    assert abs(float(samples.mean()) - expected) <= 4 * error + 0.01 * expected


INDEPENDENT = [
    ("blade", {}, 0.22, {"cost_total": 84_043}),
    ("pitch_system", FM1, 0.7, {"cost_total": 221_740, "downtime_hours": 406.7}),
    ("pitch_system", FM2, 0.85, {"cost_total": 185_598, "downtime_hours": 345.6}),
    ("pitch_system", {}, 0.35, {"cost_total": 451_210, "downtime_hours": 934.2, "failures": 1.622}),
]
COUPLED = [
    ("pitch_system", CLAYTON, 0.6, {"cost_total": 405_995}),
    (
        "pitch_system",
        CLOCK,
        0.6,
        {"cost_total": 257_430, "downtime_hours": 486.5, "failures": 0.72},
    ),
]


@pytest.mark.parametrize(("case", "keys", "interval", "reference"), INDEPENDENT)
def test_the_exact_solver_gives_the_reference(case, keys, interval, reference):
    result = exact(case, keys, interval)
    assert {name: result[name].item() for name in reference} == pytest.approx(reference, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "keys", "interval", "reference"),
    [
        pytest.param(*row, marks=[pytest.mark.slow] if row[1] in (FM1, FM2, CLOCK) else [])
        for row in INDEPENDENT + COUPLED
    ],
)
def test_the_simulator_gives_the_reference(case, keys, interval, reference):
    result = simulated(case, keys, interval)
    for name, expected in reference.items():
        assert_near(result[name], expected)


def test_the_blade_s_repairs_and_spread_at_a_long_interval():
    assert exact("blade", {}, 5).cost_by_category[0, 0] == pytest.approx(99_264, rel=1e-3)
    result = simulated("blade", {}, 5)
    assert_near(result.cost_by_category.sel(category="parts"), 99_264)
    assert result.cost_total.std() / result.cost_total.mean() == pytest.approx(1.6, rel=0.05)


@pytest.mark.slow
def test_the_exact_optima():
    grid = np.arange(4, 41) / 20
    first, second, both = (exact("pitch_system", keys, grid) for keys in (FM1, FM2, {}))
    summed = first.cost_total + second.cost_total
    assert summed.sel(interval_years=0.75) == pytest.approx(410_293, rel=1e-3)
    optima = [cost.idxmin() for cost in (first.cost_total, second.cost_total, summed)]
    assert [*optima, both.life_optimal_interval_years] == [0.75, 1.0, 0.9, 0.5]
    assert exact("blade", {}, np.arange(10, 51) / 100).life_optimal_interval_years == 0.22


def test_an_inspection_costs_its_published_price_and_each_is_counted():
    never = {
        f"{PITCH}modes__{name}__failure_rate_per_year": 0 for name in ("leakage", "valve_wear")
    }
    keys = never | {PITCH + "shock_rate_per_year": 0, PITCH + "detection": None}
    keys |= {"economics__interest_rate": 0, "economics__price_per_kwh": 0}
    assert simulated("pitch_system", keys, 5).cost_total.values == pytest.approx(4 * 767.5)
    result = exact("pitch_system", keys, 5)
    assert result.cost_per_turbine_year.item() == pytest.approx(767.5 / 5)
    assert result.detections[0].values == pytest.approx([4, 0, 0, 0])


@pytest.mark.parametrize(
    "keys",
    [
        {PITCH + "misreading_changes_stage": False},
        {PITCH + "repair_outcome": [[1, 0, 0], [0.5, 0.5, 0], [0.2, 0.5, 0.3]]},
        {PITCH + "modes__leakage__weight": 0.8, PITCH + "modes__valve_wear__weight": 0.2},
        {"strategy__repair_threshold": 0.6, "waiting__pay_for_wait": False},
        {PITCH + "acceleration": 3, "waiting__inspect_first": False},
    ],
)
def test_the_simulator_and_the_solver_agree_on_other_readings(keys):
    # With short visits, so that the solver's one assumption holds.
    keys = keys | {"components__pitch__lead_days": 0.1, "waiting__wait_hours": 5}
    result, expected = simulated("pitch_system", keys, 0.7), exact("pitch_system", keys, 0.7)
    for name in ("cost_total", "downtime_hours", "failures", "preventive_repairs"):
        assert_near(result[name], expected[name].item())


def test_the_long_run_is_the_slope_of_an_undiscounted_life():
    short, long = (
        exact("pitch_system", {"economics__interest_rate": 0, "farm__years": years}, 2)
        for years in (60, 100)
    )
    slope = (long.cost_total - short.cost_total).item() / 40
    assert long.cost_per_turbine_year.item() == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (CLAYTON, "components.pitch.markov.copula: has no exact answer"),
        ({"strategy": "monitoring"}, "strategy.policies: has no exact answer"),
        ({"waiting__seasons": {"winter": {"months": [1]}}}, "waiting.seasons"),
    ],
)
def test_what_has_no_exact_answer_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        exact("pitch_system", keys, 1)


@functools.cache
def _start():
    return jax.jit(lambda processes, lanes: processes.start(lanes).processes[0].ticks_left)


def sojourn_years(markov, **keys):
    """[stage, mode, lane] of new components."""
    own = turbine({"pump": {"markov": markov} | keys})
    return np.diff(_start()(wear_of(own), lanes_of(30_000)), axis=0, prepend=0) / YEAR


def test_paired_joins_each_stage_s_sojourns_and_keeps_their_means():
    rates = {"a": 0.2, "b": 0.5, "c": 1}
    modes = {name: {"failure_rate_per_year": rate} for name, rate in rates.items()}
    years = sojourn_years({"modes": modes, "copula": {"family": "clayton", "theta": 2}})
    for mode, rate in enumerate(rates.values()):
        for stage, share in enumerate((4 / 7, 2 / 7, 1 / 7)):
            assert_mean(years[stage, mode], share / rate)
    assert stats.kendalltau(years[1, 0], years[1, 2]).statistic == pytest.approx(0.5, abs=0.02)
    assert stats.kendalltau(years[0, 0], years[1, 2]).statistic == pytest.approx(0, abs=0.02)


GENERATOR = {"generator": [[-1, 0.5, 0.3, 0.2], [0, -2, 2, 0], [0, 0, -4, 4], [0, 0, 0, 0]]}


def test_a_generator_may_skip_stages():
    years = sojourn_years(GENERATOR)[:, 0]
    for stage, mean in enumerate((1, 0.5 / 2, 0.8 / 4)):
        assert_mean(years[stage], mean)


def test_a_forecast_starts_from_a_grade_or_from_an_age():
    graded = sojourn_years(GENERATOR, initial_damage=0.67)[:, 0]
    assert not graded[:2].any()
    assert_mean(graded[2], 1 / 4)
    # After a year, stage 1 holds 0.5·(e^−1 − e^−2) for each e^−1 that is still new.
    aged = sojourn_years(GENERATOR, initial_age_years=1)[:, 0]
    assert_mean(aged[0][aged[:2].any(axis=0)] > 0, 1 / (1 + 0.5 * (1 - np.exp(-1))))
