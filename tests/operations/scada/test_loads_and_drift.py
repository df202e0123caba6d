"""The load fit and the de-trending recover what is planted in generated data."""

import numpy as np
import pandas as pd
import pytest

from record_files import bearings, loaded_farm, saved, written
from windkeep.errors import InputError, WindkeepWarning
from windkeep.operations.api import bearing_drift, fatigue_loads
from windkeep.operations.scada import load_cases
from windkeep.present.records import drifting


def planted(frame, exponent):
    damage = (frame["usual"] ** exponent).groupby(frame["turbine"]).sum()
    return ((damage / damage.mean()) ** (1 / exponent)).to_numpy()


def standard_error(frame, exponent):
    """Of one turbine's accumulated load, from the scatter of its own records."""
    damage = frame.loc[frame["turbine"] == "T2", "true"] ** exponent
    return damage.std() / damage.mean() / np.sqrt(len(damage)) / exponent


@pytest.mark.parametrize("exponent", [4, 10])
def test_planted_loads_are_recovered(tmp_path, exponent):
    frame = loaded_farm()
    result = fatigue_loads(saved(frame, tmp_path / "scada"), "tower", exponent=exponent).squeeze()
    wanted, error = planted(frame, exponent), standard_error(frame, exponent)
    assert min(wanted[4:]) - max(wanted[1:4]) > 4 * error
    assert result["relative_load"].values == pytest.approx(wanted, abs=2 * error)
    assert result["relative_damage"].mean() == pytest.approx(1)
    assert result["damage_share"].sum("case").values == pytest.approx(1)
    assert (np.abs(result["validation_error"][:3]) < 4 * error).all()
    assert result["validation_error"][3:].isnull().all()
    own = frame[frame["turbine"] == "T2"]
    best = 1 - ((own["true"] - own["usual"]) ** 2).mean() / own["true"].var()
    assert best - 0.05 < result["validation_r2"][1] < best + 0.005


def test_cross_validation_exposes_a_miscalibrated_gauge(tmp_path):
    frame = loaded_farm()
    frame.loc[frame["turbine"] == "T3", "tower"] *= 1.25
    result = fatigue_loads(saved(frame, tmp_path / "scada"), "tower").squeeze()
    assert result["validation_error"][2] == pytest.approx(-0.2, abs=4 * standard_error(frame, 4))


def test_gaps_take_the_farm_s_mean_and_loads_may_be_another_file(tmp_path):
    frame = loaded_farm()
    lost = (frame["turbine"] == "T4") & (frame["day"] >= 10)
    measured = saved(frame[frame["turbine"] == "T1"][["time", "turbine", "tower"]], tmp_path / "m")
    path = saved(frame[~lost].drop(columns="tower"), tmp_path / "scada")
    result = fatigue_loads(path, "tower", measured=measured, reference="t 2").squeeze()
    frame.loc[lost, "usual"] = frame["time"][lost].map(frame[~lost].groupby("time")["usual"].mean())
    wanted = planted(frame, 4)
    error = standard_error(frame, 4)
    assert result["relative_load"].values == pytest.approx(wanted / wanted[1], abs=2 * error)
    assert result["filled_share"].values.tolist() == [0, 0, 0, 0.5, 0, 0]
    assert abs(result["validation_error"][0]) < 4 * error


def test_simulated_loads_cover_a_case_that_was_never_measured(tmp_path):
    frame = loaded_farm()
    stopped = frame.index[frame["turbine"] == "T4"][:40]
    frame["state"] = ""
    frame.loc[stopped, ["state", "usual"]] = "Emergency stop", 600
    path = saved(frame, tmp_path / "scada")
    with pytest.warns(WindkeepWarning, match="never measured in emergency stop"):
        fatigue_loads(path, "tower")
    simulated = saved(frame.loc[stopped[:5]].assign(tower=600), tmp_path / "simulated")
    result = fatigue_loads(path, "tower", simulated=simulated).squeeze()
    error = standard_error(frame, 4)
    assert result["relative_load"].values == pytest.approx(planted(frame, 4), abs=2 * error)


def test_cases_follow_from_power_and_wakes_from_the_layout():
    records = pd.DataFrame(
        {
            "turbine": pd.Categorical(["A"] * 6 + ["B"]),
            "time": 600.0 * np.arange(7),
            "power": [0, 5, 5, 5, 5, 0, 5],
            "wind_direction": [0, 0, 270, 262, 90, 0, 90],
            "state": load_cases.UNSTATED,
        }
    )
    layout = pd.DataFrame({"x_m": [700, 0], "y_m": [0, 0]}, ["A", "B"])  # B is west of A
    records["wake"] = load_cases.wakes_from_layout(records, layout, 100)
    assert [load_cases.CASES[case] for case in load_cases.cases_of(records, 600)] == [
        "parked",
        "start-up",
        "full wake",
        "partial wake",
        "free stream",
        "normal stop",
        "full wake",
    ]


def test_planted_drift_is_recovered_and_the_season_is_not(tmp_path):
    frame = bearings(0)
    late = (frame["day"] - 120).clip(lower=0)
    frame["bearing_temperature"] += np.select(
        [frame["turbine"] == "T2", frame["turbine"] == "T5", frame["turbine"] == "T3"],
        [late * 30 / 365, 4.0 * (late > 0), -4.0 * (late > 0)],
    )
    frame.loc[5, "bearing_temperature"] = -999
    with pytest.warns(WindkeepWarning, match="-999 is taken as missing"):
        result = bearing_drift(saved(frame, tmp_path / "scada"), healthy_until="2023-04-30")
    assert drifting(result) == ["T2", "T5"]
    wanted = [0, 75 * 30 / 365, -4, 0, 4, 0]
    assert (np.abs(result["rise_kelvin"] - wanted) < 4 * result["rise_error_kelvin"]).all()
    assert result["rise_error_kelvin"].max() < 0.5
    # The six turbines' spread measures the error of their mean.
    for name, value in (("per_speed", 1.5), ("per_ambient", 0.8)):
        assert abs(result[name].mean() - value) < 4 * result[name].std(ddof=1) / np.sqrt(6)
    steady = result["trend_kelvin_per_year"].drop_sel(turbine="T2")
    assert abs(result["trend_kelvin_per_year"][1] - 30) < 4 * np.sqrt((steady**2).mean())


@pytest.mark.slow
def test_the_error_of_a_rise_is_honest(tmp_path):
    result = bearing_drift(saved(bearings(1, 50), tmp_path / "scada"), threshold_kelvin=0)
    scores = (result["rise_kelvin"] / result["rise_error_kelvin"]).values
    # A day's noise is forgotten in two days here, sooner than AR(1) has it: so errors err high.
    assert 0.5 < scores.std() < 1 + 4 / np.sqrt(2 * len(scores))
    assert drifting(result) == []


def test_refusals(tmp_path):
    path = written(
        tmp_path / "scada.csv",
        "time,turbine,power,tower,state,rotor_speed,ambient_temperature,bearing_temperature",
        "2023-01-01 00:00,T1,5,1,run,9,5,40",
        "2023-01-01 00:10,T1,5,2,flying,9,5,40",
    )
    for options, message in (
        ({"load": "towr"}, "no column 'towr'; did you mean tower"),
        ({"load": "tower"}, "line 3: state 'flying' is not one of"),
        ({"load": "tower", "aliases": {"flying": "run"}}, "measured in 2 records"),
        ({"load": "tower", "exponent": 0}, "--exponent"),
        ({"load": "tower", "layout": path}, "--rotor-diameter-m"),
    ):
        with pytest.raises(InputError, match=message):
            fatigue_loads(path, **options)
    with pytest.raises(InputError, match="--healthy-until: needs 14 days"):
        bearing_drift(path)
