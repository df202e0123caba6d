"""Power curves from WAsP, windIO and windpowerlib."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from weather_files import write
from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables import read_power_curve

SPECIMENS = Path(__file__).with_name("specimens")
CURVE = [4, 8, 12, 25], [100, 2000, 5000, 5000]
WATTS = [1000 * kw for kw in CURVE[1]]


def wtg(*tables):
    def table(density, share, strategy=""):
        pairs = zip(CURVE[0], WATTS, strict=True)
        rows = "".join(f'<DataPoint WindSpeed="{v}" PowerOutput="{share * w}"/>' for v, w in pairs)
        inside = f"{strategy}<DataTable>{rows}</DataTable>"
        return f'<PerformanceTable AirDensity="{density}">{inside}</PerformanceTable>'

    body = "".join(table(*each) for each in tables)
    root = f'<WindTurbineGenerator Description="Ø">{body}</WindTurbineGenerator>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}'


def test_the_specimens():
    assert read_power_curve(SPECIMENS / "curve.wtg") == CURVE
    wide = SPECIMENS / "curves_wide.csv"
    assert read_power_curve(f"{wide}:A/5000") == ([3, *CURVE[0]], [0, *CURVE[1]])
    assert read_power_curve(f"{wide}:b 3000") == (CURVE[0], [50, 1200, 3000, 3000])
    with pytest.raises(InputError, match=r"2 power curves: A/5000, B/3000; .*wide.csv:A/5000"):
        read_power_curve(wide)
    with pytest.raises(InputError, match="did you mean A/5000"):
        read_power_curve(f"{wide}:A/500")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_wasp_gives_the_table_for_air_at_sea_or_the_one_named(tmp_path, encoding):
    path = write(tmp_path, wtg((1.0, 0.5), (1.225, 1), (1.25, 2)).encode(encoding), "a.wtg")
    assert read_power_curve(path) == CURVE
    assert read_power_curve(f"{path}:1.0")[1] == [50, 1000, 2500, 2500]


def test_wasp_says_when_the_choice_is_in_doubt(tmp_path):
    with pytest.warns(WindkeepWarning, match="for air of 1.1 kg"):
        read_power_curve(write(tmp_path, wtg((1.1, 1))))
    path = write(tmp_path, wtg((1.225, 1), (1.225, 0.5)))
    with pytest.warns(WindkeepWarning, match="first of its modes"):
        assert read_power_curve(path) == CURVE
    assert max(read_power_curve(f"{path}:1.225/2")[1]) == 2500


def test_wasp_runs_from_cut_in_to_cut_out(tmp_path):
    strategy = '<StartStopStrategy LowSpeedCutIn="6" HighSpeedCutOut="22"/>'
    path = write(tmp_path, wtg((1.225, 1, strategy)))
    assert read_power_curve(path) == ([6, 8, 12, 22], [1050, 2000, 5000, 5000])


def turbine(name="A", **performance):
    curve = {"power_curve": {"power_wind_speeds": CURVE[0], "power_values": WATTS}}
    return {"name": name, "performance": performance or curve, "rotor_diameter": 100}


def test_windio_turbines_farms_and_systems(tmp_path):
    text = yaml.safe_dump(turbine()).replace("5000000", "5e6")
    assert read_power_curve(write(tmp_path, text, "turbine.yaml")) == CURVE
    write(tmp_path, "name: farm\nturbines: !include turbine.yaml", "farm.yaml")
    system = write(tmp_path, "site: !include absent.nc\nwind_farm: !include farm.yaml", "system")
    assert read_power_curve(system) == CURVE
    types = {"turbine_types": {0: turbine("Old", rated_power=1), 1: turbine("New")}}
    assert read_power_curve(f"{write(tmp_path, yaml.safe_dump(types))}:new") == CURVE


def test_windio_from_a_power_coefficient(tmp_path):
    cp = {"Cp_wind_speeds": [4, 10, 25], "Cp_values": [0.4, 0.5, 0.1]}
    whole = turbine(Cp_curve=cp, generator_efficiency=0.9, rated_power=3e6)
    # 0.9 × ½ × 1.225 × π 50² × Cp × v³
    expected = [4, 10, 25], [110.835, 2164.754, 3000]
    np.testing.assert_allclose(
        read_power_curve(write(tmp_path, yaml.safe_dump(whole))), expected, 1e-5
    )
    with pytest.warns(WindkeepWarning, match="no losses"):
        read_power_curve(write(tmp_path, yaml.safe_dump(turbine(Cp_curve=cp))))


def test_windio_from_a_rating(tmp_path):
    rated = turbine(rated_power=8e6, rated_wind_speed=12, cutin_wind_speed=4, cutout_wind_speed=25)
    with pytest.warns(WindkeepWarning, match="cube of the wind"):
        curve = read_power_curve(write(tmp_path, yaml.safe_dump(rated)))
    assert np.interp([4, 8, 12, 25, 26], *curve, right=0).tolist() == [0, 1000, 8000, 8000, 0]


@pytest.mark.parametrize(
    "text",
    [
        "turbine_type,3.5,4.0,8.0,12.0,25.0\nA/5000,,100000.0,2000000.0,5000000.0,5000000.0",
        "Curves\n\nTurbine type;4,0;8,0;12,0;25,0;30\nA;100.000;2.000.000;5.000.000;5.000.000;nan",
        "Wind speed (km/h)\t14.4\t28.8\t43.2\t90\nPower (MW)\t0.1\t2\t5\t5\nCt\t.8\t.8\t.5\t.1",
        "Anlage;4;8;12;25\nA;100;2 000;5 000;5 000",
        "wind_speed,value\n4,100000\n8,2000000\n12,5000000\n25,5000000",
    ],
)
def test_tables_across_and_in_watts(tmp_path, text):
    np.testing.assert_allclose(read_power_curve(write(tmp_path, text)), CURVE)


def test_a_named_row_or_column_of_a_workbook(tmp_path):
    frame = pd.DataFrame({"A": WATTS, "B": CURVE[1]}, CURVE[0])
    frame.T.rename_axis("turbine_type").to_excel(tmp_path / "a.xlsx", startrow=2, startcol=1)
    frame.rename_axis("wind speed").to_excel(tmp_path / "b.xlsx")
    for name in "a.xlsx:A", "a.xlsx:B", "b.xlsx:B":
        assert read_power_curve(tmp_path / name) == CURVE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (wtg((1.225, 1))[:-40], "cut short"),
        ("<html></html>", "no PerformanceTable"),
        (wtg((1.225, 1)).replace('"8"', '"eight"'), "WindSpeed='eight'"),
        (wtg((1.225, 0.001)), "peaks at 5 kW"),
        ("assembly:\n  rated_power: 15e6", "no windIO turbine's performance"),
        ("performance:\n  power_curve: {power_values: [1], power_wind_speeds: [1, 2]}", "2 power_"),
        ("performance:\n  power_curve: [", "is not YAML"),
        ("turbines: !include absent.yaml", "absent.yaml: no such file"),
        ("turbine_type,4,8,12\nA,1e5,about 2,5e6", "line 2: .*not a number"),
        ("turbine_type,4,8,12\nA,1e5,2,000,5e6", "4 powers under 3 speeds"),
        ("turbine_type,4,8,12", "no row of power"),
    ],
    ids=range(11),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_power_curve(write(tmp_path, text))


@pytest.mark.parametrize(
    "header",
    ["Wind speed [m/s];1,20;1,225;1,25", "Wind speed;Power [kW] by air density\n;1,2;1,225;1,25"],
)
def test_a_column_for_each_density_of_air(tmp_path, header):
    path = tmp_path / "curve.csv"
    path.write_text(f"{header}\n3;0;0;0\n8,5;1900;2000;2100\n25;5000;5000;5000\n\nCt\n3;1;1;1\n")
    assert read_power_curve(path) == ([3, 8.5, 25], [0, 2000, 5000])
    assert read_power_curve(f"{path}:1.20")[1] == [0, 1900, 5000]


def test_percent_of_the_rating_is_not_taken_for_kilowatts(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("wind_speed,power (%)\n3,0\n12,100\n25,100\n")
    with pytest.raises(InputError, match="share of the rating"):
        read_power_curve(path)
