"""Sobol indices, Morris effects and tornados, against known answers."""

import numpy as np
import pytest

from marks import partly_slow
from reporting import make_store
from running import PRICE, stored
from studying import DAY_RATE, PARTS, RATE, expected_failures, pump_farm, study
from windkeep.analysis.studies import morris, sobol
from windkeep.analysis.studies.designs import Outputs
from windkeep.config.composer import Composer
from windkeep.present.terminal.studies import study_text

INERT = "strategy.interval_years"  # nothing is inspected
CUBE = {"num_vars": 4, "names": [*"abcd"], "bounds": [[0, 1]] * 4}


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch, request):
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(sobol, "RESAMPLES", 100)
        monkeypatch.setattr(morris, "RESAMPLES", 50)


def ishigami(u):
    x = np.pi * (2 * u.T - 1)
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


def ishigami_indices():
    """First-order, total and interaction indices. The fourth input is not used."""
    alone = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0, 0])
    joint = 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    shared = joint * np.array([1, 0, 1, 0])
    return np.array([alone, alone + shared, shared]) / (alone.sum() + joint)


def noisy(values, blocks, sd, seed=0):
    noise = np.random.default_rng(seed).normal(0, sd, (len(values), 2))
    return Outputs.of(values[:, None] + noise, blocks)


def assert_within(found, expected):
    """Within twice the 95% half width, which is about four standard errors."""
    assert (abs(found.value - expected) <= 2 * found.half_width + 1e-12).all(), found


@pytest.mark.parametrize("sd", [0, 3])
def test_sobol_indices_of_the_ishigami_function(sd):
    found = sobol.indices(noisy(ishigami(sobol.design(CUBE, 2048, 1)), 2048, sd), 1)
    assert_within(found, ishigami_indices())
    assert found.half_width.max() < 0.07


def test_noise_does_not_pass_for_an_interaction():
    weights = np.array([3, 2, 1, 0])
    outputs = noisy(sobol.design(CUBE, 1024, 2) @ weights, 1024, 1)
    shares = weights**2 / 14
    assert_within(sobol.indices(outputs, 1), [shares, shares, 0 * shares])
    uncorrected = sobol.indices(outputs._replace(noise=0 * outputs.noise), 1)
    assert (uncorrected.low[2] > 0.2).all()


@pytest.mark.slow
def test_sobol_intervals_cover_the_truth():
    trials = 100
    found = [
        sobol.indices(noisy(ishigami(sobol.design(CUBE, 256, seed)), 256, 3, seed), seed)
        for seed in range(trials)
    ]
    covered = np.mean([abs(f.value - ishigami_indices()) <= f.half_width for f in found], axis=0)
    assert covered.min() >= 0.95 - 3.5 * np.sqrt(0.95 * 0.05 / trials)


def test_a_constant_output_has_no_indices():
    found = sobol.indices(noisy(np.full(80, 7.0), 8, 0), 1)
    assert not found.value.any() and not found.half_width.any()


def test_morris_tells_curvature_from_noise():
    u = morris.design(CUBE, 256, 3)
    outputs = noisy(5 * u[:, 0] - 4 * u[:, 1] + 6 * u[:, 2] ** 2, 256, 1)
    found = morris.measures(np.diff(u.reshape(256, 5, 4), axis=1), outputs, 1)
    # Steps of 2/3 from 0 or from 1/3 give the square a slope of 4 or of 8.
    assert (abs(found.value[0] - [5, -4, 6, 0]) <= 2 * found.half_width[0]).all()
    assert (abs(found.value[2] - [0, 0, 2, 0]) <= 2 * found.half_width[2]).all()
    assert found.high[2].max() < 2.5 and found.high[2, 0] < 1.5  # noise alone has a sigma of 1.5
    assert (found.low[1] > found.value[3]).tolist() == [True, True, True, False]


@pytest.fixture(scope="module")
def farm():
    return pump_farm()


def product_indices():
    """Cost is failures times price, where both factors are independent."""
    failures = expected_failures(np.linspace(1, 5, 2001)[1::2])
    means, variances = np.array([failures.mean(), 1000]), np.array([failures.var(), 2000**2 / 12])
    alone, joint = variances * means[::-1] ** 2, variances.prod()
    return alone / (alone.sum() + joint), joint / (alone.sum() + joint)


@pytest.mark.parametrize("samples", [16, pytest.param(1024, marks=pytest.mark.slow)])
def test_sobol_study_of_a_product_with_an_inert_input(farm, tmp_path, monkeypatch, samples):
    real, composed = Composer.compose, set()
    monkeypatch.setattr(Composer, "compose", lambda c, k: composed.add((c, str(k))) or real(c, k))
    ranges = {RATE: {"low": 1, "high": 5}, PARTS: {"low": 0, "high": 2000}, INERT: [0.5, 1]}
    study(farm, "sobol", ranges, 16, tmp_path / "s", samples=samples)
    assert len(composed) == 1

    found = stored(tmp_path / "s")
    first, joint = product_indices()
    for name, truth in [("first_order", first), ("total_order", first + joint)]:
        assert found[name].dims == ("parameter",)
        value, high = (found[n].sel(parameter=[RATE, PARTS]) for n in (name, f"{name}_high"))
        assert (abs(value - truth) <= 2 * (high - value)).all()
        assert (high - value).max() < 2.5 / np.sqrt(samples)
        assert found[name].sel(parameter=INERT) == 0
    assert 0 < found["noise_share"] < 0.05
    assert "comes most from pump parts cost" in " ".join(study_text(found).split())
    assert stored(tmp_path / "s", group="samples").sizes["point"] == 8 * samples


def test_morris_study_finds_the_slope_of_a_price(farm):
    found = study(farm, "morris", {PARTS: {"low": 0, "high": 500}, INERT: [1, 2]}, 64, samples=8)
    price, inert = found.sel(parameter=PARTS), found.sel(parameter=INERT)
    assert abs(price["mu"] - 500 * expected_failures(2)) <= 2 * (price["mu_high"] - price["mu"])
    assert inert["mu_star"] == inert["sigma"] == 0
    assert "no effect" in study_text(found)


@pytest.mark.parametrize(
    ("key", "values", "effect"),
    partly_slow(
        [
            (PRICE, [0.05, 0.15], 10e6),
            (PRICE, [0.05, 0.06, 0.15], 10e6),
            (PRICE, [0.05, 0.07, 0.08, 0.1, 0.11, 0.15], 10e6),
            (PRICE, {"low": 0.05, "high": 0.16, "step": 0.05}, 10e6),
            (PRICE, {"low": 0.05, "high": 0.15}, 10e6),
            ("crew.technicians", {"low": 10, "high": 12}, 0.2e6),
            ("crew.technicians", {"low": 0.9, "high": 1.04, "relative": True}, 0.1e6),
            ("strategy", ["corrective", "monitoring"], 1e6),
        ],
        quick=1,
    ),
)
def test_morris_and_the_tornado_agree_on_a_straight_line(tmp_path, key, values, effect):
    def found(method, **others):
        section = {"method": method, "parameters": {key: values}, **others}
        settings = {"crew.technicians": 12, "study": section}
        return stored(make_store(tmp_path / method, settings, lifetimes=4)).isel(parameter=0)

    screened = found("morris", samples=8)
    assert float(screened["mu"]) == float(screened["mu_star"]) == pytest.approx(effect, rel=1e-4)
    assert float(screened["sigma"]) < 1e-4 * effect
    assert float(found("tornado")["swing"]) == pytest.approx(effect, rel=1e-4)


@pytest.mark.slow
def test_morris_compares_every_pair_of_named_choices(tmp_path):
    names = ["corrective", "inspection", "monitoring", "opportunistic", "age_replacement"]
    section = {"method": "morris", "parameters": {"strategy.name": names}, "samples": 32}
    found = stored(make_store(tmp_path / "s", {"study": section}, lifetimes=4)).isel(parameter=0)
    # Only the third costs more, by a million, and it is in four of the ten pairs.
    assert abs(found["mu_star"] - 0.4e6) <= 2 * (found["mu_star_high"] - found["mu_star"])
    assert found["mu_star_low"] > 0  # four levels in the order given would never try it


def test_tornado_of_prices_worked_by_hand(farm, tmp_path):
    parameters = {
        "parts": {"keys": PARTS, "relative": True, "low": 0.5, "high": 2},
        DAY_RATE: {"low": 100, "high": 300},
        "pump": {
            "keys": "components.pump",
            "values": [{"parts_cost": c} for c in (950, 1100, 900)],
        },
        "idle": {"keys": "crew.cost_per_day", "relative": True, "values": [1, 2]},
    }
    with pytest.warns(match="nothing to vary: idle"):
        found = study(farm, "tornado", parameters, 64, tmp_path / "s")
    base = stored(tmp_path / "s", group="samples").isel(point=0).mean()
    failures, days = float(base["failures"]), float(base["vessel_days"])
    expected = np.array([[-500, 1000], [100, 300], [-100, 100]]) * [[failures], [days], [failures]]
    np.testing.assert_allclose(found["change"], expected, rtol=1e-5)
    np.testing.assert_allclose(found["swing"], [1500 * failures, 300 * days, 200 * failures], 1e-5)
    assert found["setting"].sel(parameter="parts").values.tolist() == ["x0.5", "x2"]
    assert float(found["baseline"]) == pytest.approx(1000 * failures)
    assert "swings most with parts" in study_text(found)


@pytest.mark.slow
def test_under_forecast_error_each_half_has_its_own_forecasts(farm):
    settings = farm | {"forecast": "rolling", "vessels.boat.max_wave_m": 2}
    found = study(settings, "sobol", {PARTS: [1, 2]}, 16, samples=8)
    assert found.attrs["point_lifetimes"] == 1024
