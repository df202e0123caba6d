import json

import jax
import numpy as np
import pytest
import xarray as xr

import windkeep
from running import PRICE, SMALL, SMALL_WORDS, stored
from windkeep.analysis.statistics import mean_interval
from windkeep.config import load_config
from windkeep.config.composer import Composer
from windkeep.config.options import RunOptions
from windkeep.execution.points import Points


def test_each_swept_key_is_a_labelled_dimension():
    result = windkeep.run(
        [*SMALL_WORDS, "strategy=corrective,inspection", f"{PRICE}=range(0.05,0.2,0.05)"],
        lifetimes=20,
    )
    assert result["cost_total"].dims == ("strategy", PRICE, "lifetime")
    assert result[PRICE].values.tolist() == [0.05, 0.1, 0.15]
    assert result["strategy"].values.tolist() == ["corrective", "inspection"]
    assert result["cost_total"].notnull().all()


@pytest.mark.as_shipped
def test_a_point_has_the_same_numbers_alone_and_in_a_chunk_shared_with_others(tmp_path):
    sweep = {"seed": range(4), PRICE: np.linspace(0.05, 0.2, 13)}
    result = windkeep.run(SMALL, sweep=sweep, lifetimes=30, output=tmp_path / "s")
    assert stored(tmp_path / "s")["cost_total"].encoding["chunks"][:2] == (1, 3)
    for seed, price in [(0, 0), (2, 7), (3, 12)]:
        point = {"seed": seed, PRICE: sweep[PRICE][price]}
        alone = windkeep.run(SMALL | point, lifetimes=30)
        xr.testing.assert_equal(result.sel(point, drop=True), alone.reset_coords(drop=True))
        config = windkeep.stored_config(tmp_path / "s", point)
        assert config == json.loads(alone.attrs["config"])


def test_points_share_their_random_numbers():
    result = windkeep.run(SMALL, sweep={"economics.interest_rate": [0.02, 0.08]}, lifetimes=50)
    first, second = result["failures"].values
    assert first.std() > 0
    np.testing.assert_array_equal(first, second)


@pytest.mark.as_shipped
def test_a_sweep_over_numbers_neither_composes_nor_compiles_again(monkeypatch, caplog):
    windkeep.run(SMALL, lifetimes=20)
    loads, load = [], Composer._load
    monkeypatch.setattr(Composer, "_load", lambda *given: loads.append(1) or load(*given))
    sweep = {PRICE: [0.061, 0.072], "vessels.boat.max_wave_m": [1.3, 1.7], "seed": [5, 6]}
    with jax.log_compiles():
        windkeep.run(SMALL, sweep=sweep, lifetimes=20)
        assert "Compiling" not in caplog.text
        jax.jit(lambda x: x + 1)(1.0)
    assert "Compiling" in caplog.text
    assert not loads


@pytest.mark.slow
def test_labels_and_variables_that_differ_between_points_are_united(tmp_path):
    values = load_config().values()
    case = {key: value for key, value in values.items() if key not in RunOptions.model_fields}
    first, *_, last = sorted(values["components"])
    spare = f"{last}_spare"
    case["components"] = {spare if n == last else n: c for n, c in values["components"].items()}
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "renamed.yaml").write_text(json.dumps(case), encoding="utf-8")
    sweep = {"breakdown.by_mode": [False, True], "case": ["danish_north_sea", "renamed"]}
    result = windkeep.run(SMALL, sweep=sweep, lifetimes=10, config_dir=tmp_path)

    assert result["failures_by_mode"][0].isnull().all()
    by_mode = result["failures_by_mode"][1]
    applies = by_mode.notnull().all("lifetime").sel(mode=[first, last, spare])
    assert applies.values.tolist() == [[True, True, False], [True, False, True]]
    np.testing.assert_array_equal(by_mode[0].sel(mode=last), by_mode[1].sel(mode=spare))
    np.testing.assert_array_equal(by_mode.sum("mode"), result["failures"][1])


def test_every_point_is_validated_before_anything_is_written(tmp_path):
    with pytest.raises(windkeep.InputError, match=r"farm.turbines: .*\(at the point farm.turb"):
        windkeep.run(SMALL, sweep={"farm.turbines": [2, -1]}, output=tmp_path / "s")
    with pytest.raises(windkeep.InputError, match=r"absent\.csv"):
        windkeep.run(SMALL, sweep={"site.weather": [None, "absent.csv"]}, output=tmp_path / "s")
    assert not list(tmp_path.iterdir())


def test_values_of_mixed_kinds_are_labelled_as_text():
    points = Points.grid(load_config(), {"site.wind_height_m": [10, None], "seed": [1, 2]})
    assert points.coords["site.wind_height_m"][1] == ["10", "null"]
    assert [(s.site.wind_height_m, s.seed) for s in points] == [
        (10, 1),
        (10, 2),
        (None, 1),
        (None, 2),
    ]


def test_precision_stops_once_it_is_reached_and_resumes_to_the_same_place(tmp_path):
    first = windkeep.run(SMALL, lifetimes=4096)["cost_total"]
    precision = float(first.std() / first.mean()) * 1.96 / 9000**0.5
    settings = SMALL | {"precision": precision, "lifetimes": 10**6, "output": tmp_path / "s"}
    settings["cluster.workers"] = 0
    cost = windkeep.run(settings)["cost_total"]
    mean, _, high, *_ = mean_interval(cost).values
    assert (high - mean) / mean <= precision
    assert 8000 < cost.size < 13_000
    xr.testing.assert_equal(stored(tmp_path / "s")["cost_total"], cost)
    xr.testing.assert_equal(windkeep.run(settings)["cost_total"], cost)


def test_precision_out_of_reach_is_a_warning():
    with pytest.warns(windkeep.WindkeepWarning, match="precision=1e-05 was not reached"):
        result = windkeep.run(SMALL | {"precision": 1e-5}, lifetimes=100)
    assert result.sizes["lifetime"] == 100


def test_without_output_python_leaves_nothing_on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = windkeep.run(SMALL, lifetimes=5)
    assert not list(tmp_path.iterdir())
    assert result["cost_by_category"].notnull().all()
