"""`windkeep wakes`, against FLORIS run directly."""

import sys
from pathlib import Path

import floris
import numpy as np
import pandas as pd
import pytest
import yaml

from site_files import hourly, quiet_weather
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.model.production import farm_power

X_M, Y_M = [0, 900, 1800, 500], [0, 0, 100, 1200]
LIBRARY = Path(floris.__file__).parent / "turbine_library"


@pytest.fixture
def farm(tmp_path, monkeypatch):
    """The words for four of FLORIS's 5 MW turbines. A substation comes between them."""
    monkeypatch.chdir(tmp_path)
    rows = [f"T{n},turbine,S,{x},{y}" for n, (x, y) in enumerate(zip(X_M, Y_M, strict=True))]
    rows.insert(1, "S,substation,grid,450,0")
    Path("layout.csv").write_text("\n".join(["id,kind,feeds,x_m,y_m", *rows]), "utf-8")
    curve = yaml.safe_load((LIBRARY / "nrel_5MW.yaml").read_text("utf-8"))["power_thrust_table"]
    columns = {"wind_speed": curve["wind_speed"], "power_kw": curve["power"]}
    pd.DataFrame(columns).to_csv("curve.csv", index=False)
    return ["farm.power_curve=curve.csv", "farm.hub_height_m=90"]


def direct_kw(degrees, wind_ms, turbines=("nrel_5MW",)):
    """With wakes and without [wind, turbine]."""
    model = floris.FlorisModel("defaults")
    model.set(layout_x=X_M, layout_y=Y_M, turbine_type=list(turbines), reference_wind_height=90)
    turbulence = np.full(len(degrees), 0.06)
    model.set(wind_directions=degrees, wind_speeds=wind_ms, turbulence_intensities=turbulence)
    model.run()
    waked = model.get_turbine_powers() / 1e3
    model.run_no_wake()
    return waked, model.get_turbine_powers() / 1e3


def test_a_run_on_its_table_gives_what_floris_gives_hour_by_hour(farm, capsys):
    assert main(["wakes", "layout.csv", *farm, "--turbine", "nrel_5MW"]) == 0
    words = capsys.readouterr().out.splitlines()[-1].split()[1:]
    random = np.random.default_rng(0)
    degrees, wind_ms = random.uniform(0, 360, 1095), (10 * random.weibull(2, 1095)).clip(0.1, 24)
    degrees[0], wind_ms[0] = 270, 8  # along the row, and on the table's grid
    record = hourly("weather.csv", wind_speed_90m=wind_ms, wind_direction=degrees, wave_height=1)
    own = load_config([*words, f"site.weather={record}"]).scenario()
    power = farm_power(own, quiet_weather(own))
    ours = np.array(list(power.each_kw()))[power.series, :1095].T
    waked, free = direct_kw(degrees, wind_ms)

    assert waked[0, 1] < 0.5 * waked[0, 0]
    # The power curve is for a point at the hub, and FLORIS averages the sheared wind on the rotor.
    assert ours[0] / ours[0, 0] == pytest.approx(waked[0] / waked[0, 0], abs=1e-4)
    loss = power.wake_loss_kw().sum() / (power.wake_loss_kw() + power.mean_kw).sum()
    assert loss == pytest.approx(1 - waked.sum() / free.sum(), rel=0.05)


@pytest.mark.slow
def test_types_take_their_own_turbines_and_an_input_file_its_own_model(farm, capsys):
    typed = [*farm, "farm.layout.0.type=big", "turbine_types.big.hub_height_m=119"]
    coarse = ["wakes", "layout.csv", "--direction-step", "90", "--speed-step", "4", "--overwrite"]
    big = f"big={LIBRARY / 'iea_10MW.yaml'}"
    assert main([*coarse, *typed, "--turbine", "nrel_5MW", "--turbine", big]) == 0
    assert "FLORIS's turbine has 10 MW and the scenario's 5 MW" in capsys.readouterr().err

    def from_the_west():
        return pd.read_csv("wakes.csv").query("wind_direction == 270 and wind_speed == 8")

    waked, free = direct_kw([270], [8], ["iea_10MW", *["nrel_5MW"] * 3])
    assert from_the_west()["turbine"].tolist() == ["T0", "T1", "T2", "T3"]
    assert from_the_west()["efficiency"].to_numpy() == pytest.approx((waked / free)[0], abs=1e-4)

    inputs = floris.FlorisModel.get_defaults()
    inputs["wake"]["wake_velocity_parameters"]["gauss"]["kb"] = 0.05  # wakes that soon recover
    Path("own.yaml").write_text(yaml.safe_dump(inputs), "utf-8")
    assert main([*coarse, *farm, "--floris", "own.yaml"]) == 0
    waked, free = direct_kw([270], [8])
    assert from_the_west()["efficiency"].iloc[1] > 0.1 + (waked / free)[0, 1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("layout.csv", "--turbine: is required for T0"),
        ("--turbine iea_15MW", "farm.layout: is required"),
        ("layout.csv --turbine iea15", "iea15 is no file, and FLORIS has only iea_10MW"),
        ("layout.csv --turbine curve.csv", "curve.csv is no turbine file of FLORIS"),
        ("layout.csv --turbine big=iea_15MW", "big is not in turbine_types"),
        ("layout.csv --floris absent.yaml", "FLORIS cannot read absent.yaml"),
        ("layout.csv --direction-step 7", "should divide 360"),
        ("layout.csv farm.layout.2.x_m=0", "T0 and T1 stand in the same place"),
        ("layout.csv -o curve.csv", "exists; add --overwrite"),
    ],
)
def test_bad_input_is_refused_in_a_line(farm, capsys, words, message):
    assert main(["wakes", *words.split()]) == 2
    assert message in capsys.readouterr().err


def test_without_floris_it_says_what_to_install(farm, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "floris", None)
    assert main(["wakes", "layout.csv", "--turbine", "nrel_5MW"]) == 1
    assert "pip install 'windkeep[floris]'" in capsys.readouterr().err
