"""SCADA data under operators' own headings, and divided between files in every usual way."""

import functools

import numpy as np
import pandas as pd
import pytest

from record_files import greenbyte, loaded_farm, saved, with_warnings, written
from windkeep.errors import InputError
from windkeep.operations.api import bearing_drift, fatigue_loads
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.turbines import read_layout
from windkeep.operations.scada.reading import read_scada

HEADINGS = {
    "engie": "Wind_turbine_name|Date_time|Rs_avg|Ot_avg|Gb1t_avg",
    "edp": "Turbine_ID|Timestamp|Rtr_RPM_Avg|Amb_Temp_Avg|Gear_Bear_Temp_Avg",
    "siemens": "StationId|TimeStamp|wtc_MainSRpm_mean|wtc_AmbieTmp_mean|wtc_MainBTmp_mean",
    "greenbyte": "Turbine|Date and time|Rotor speed (RPM)|Nacelle ambient temperature (°C)|"
    "Rear bearing temperature (°C)",
}


@functools.cache
def farm():
    """Without noise, and R2 runs 5 K warmer in the last 40 days."""
    random, time = np.random.default_rng(0), pd.date_range("2021", periods=360, freq="6h")
    frames = []
    for turbine in ("R1", "R2"):
        speed, ambient = random.uniform(8, 14, len(time)), random.uniform(0, 15, len(time))
        rise = 5.0 * (turbine == "R2") * (np.arange(len(time)) >= 200)
        columns = {"turbine": turbine, "time": time, "rotor_speed": speed}
        columns |= {"ambient_temperature": ambient}
        columns |= {"bearing_temperature": 20 + 1.5 * speed + 0.8 * ambient + rise}
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def assert_found(files, **options):
    result, said = with_warnings(bearing_drift, files, **options)
    assert result["rise_kelvin"].to_series().to_dict() == pytest.approx(
        {"R1": 0, "R2": 5}, abs=1e-6
    )
    assert result["per_ambient"].values == pytest.approx(0.8)
    return said


@pytest.mark.parametrize("headings", HEADINGS.values(), ids=HEADINGS)
def test_the_common_exports_are_recognised(tmp_path, headings):
    names = headings.split("|")
    table = farm().set_axis(names, axis=1).assign(**{"Ambient temperature (converter) (°C)": 30.5})
    table[names[1]] = table[names[1]].dt.strftime("%Y-%m-%dT%H:%M:%S+01:00")
    table.sample(frac=1, random_state=0).to_csv(tmp_path / "scada.csv", index=False)
    assert assert_found(tmp_path / "scada.csv", temperature=names[4]) == ""
    assert_found(tmp_path / "scada.csv", temperature=names[4], speed=names[2], ambient=names[3])
    with pytest.raises(InputError, match=r"no column 'bearing_temperature'.*--temperature"):
        bearing_drift(tmp_path / "scada.csv")


def test_any_other_heading_can_be_named(tmp_path):
    names = ["Mølle", "Tid", "Omdr", "Temp (ude)", "Temp (leje)"]
    farm().set_axis(names, axis=1).to_csv(path := tmp_path / "scada.csv", index=False)
    options = {"speed": "Omdr", "ambient": "Temp (ude)", "temperature": "temp (leje)"}
    assert_found(path, columns={"turbine": "Mølle", "time": "Tid"}, **options)
    with pytest.raises(InputError, match=r"no column 'turbine'.*--column turbine=HEADING"):
        bearing_drift(path, columns={"time": "Tid"}, **options)


def test_greenbyte_s_file_for_each_turbine(tmp_path):
    header = "# " + ",".join(HEADINGS["greenbyte"].split("|")[1:]) + ',"Power, Minimum (kW)"'
    for turbine, own in farm().groupby("turbine"):
        lines = own.drop(columns="turbine").assign(power=1).to_csv(index=False).splitlines()[1:]
        blanks = [f"{time},NaN,NaN,NaN,2" for time in own["time"]]  # as exports since 2023 have
        greenbyte(tmp_path / f"Data_{turbine[1]}.csv", turbine, header, blanks + lines)
        greenbyte(tmp_path / f"Status_{turbine[1]}.csv", turbine, "Timestamp start,Status", [])
    said = assert_found(tmp_path, temperature="Rear bearing temperature")
    assert "Status_1.csv and 1 more: passed over" in said and "repeats" not in said


@pytest.mark.parametrize("seed", range(6))
def test_files_may_divide_turbines_months_and_signals(tmp_path, seed):
    random, signals = np.random.default_rng(seed), list(farm().columns[2:])
    by_turbine, groups = seed % 2, np.array_split(random.permutation(signals), 1 + seed % 3)
    month = farm()["time"].dt.strftime("%Y-%m").rename("month")
    for (*turbine, name), own in farm().groupby([*["turbine"] * by_turbine, month]):
        for number, group in enumerate(groups):
            part = own[[*["turbine"] * (not by_turbine), "time", *group]]
            path = tmp_path / "".join(turbine) / f"table{number}_{name}.csv"
            path.parent.mkdir(exist_ok=True)
            part.to_csv(path, index=False, sep=random.choice([",", ";", "\t"]))
    assert "repeats" not in assert_found(tmp_path)


@pytest.mark.parametrize("form", ["{t}_{s}", "{s} - {t}", "{t}.{s}", "two rows", "rows", "tags"])
def test_a_historian_s_shapes(tmp_path, form):
    table = farm().replace({"R1": "WTG1", "R2": "WTG2"})
    wide, long = table.pivot(index="time", columns="turbine"), table.melt(["turbine", "time"])
    if form == "two rows":
        text = wide.swaplevel(axis=1).sort_index(axis=1).rename_axis(None).to_csv()
        text = text.replace("turbine,", ",", 1)
    elif form == "rows":
        text = long.to_csv(index=False)
    elif form == "tags":
        text = long[["time", "value"]].assign(Tag=long.turbine + "." + long.variable).to_csv()
    else:
        text = wide.set_axis([form.format(s=s, t=t) for s, t in wide.columns], axis=1).to_csv()
    result, _ = with_warnings(bearing_drift, written(tmp_path / "scada.csv", text))
    assert result["rise_kelvin"].to_series().to_dict() == pytest.approx(
        {"WTG1": 0, "WTG2": 5}, abs=1e-6
    )


@pytest.mark.parametrize(
    ("heading", "good", "bad"), [("Quality", "Good", "Bad"), ("bearing_temperature_qc", 1, 4)]
)
def test_flagged_values_are_missing(tmp_path, heading, good, bad):
    table = farm().assign(**{heading: good})
    table.loc[330:339, [heading, "bearing_temperature"]] = bad, 90
    path = saved(table, tmp_path / "scada")
    assert f"{heading!r} is {str(bad).lower()} are taken as missing" in assert_found(path)
    kept, _ = with_warnings(bearing_drift, path, columns={"quality": ""})
    assert kept["rise_kelvin"].sel(turbine="R1") > 1


def test_words_for_no_value_and_tenths_of_a_degree(tmp_path):
    table = farm().copy()
    tenths = (10 * table.pop("bearing_temperature")).astype(str)
    tenths[[5, 7]] = "Bad Input", "I/O Timeout"
    assert_found(saved(table.assign(**{"Bearing temperature (0.1 °C)": tenths}), tmp_path / "s"))


def test_a_broken_thermometer_is_missing_data(tmp_path):
    table = farm().copy()
    table.loc[10:14, "ambient_temperature"] = -273.2
    table.loc[350:352, "bearing_temperature"] = 850
    said = assert_found(saved(table, tmp_path / "scada"))
    assert "-273.2 is taken as missing, in 5 rows" in said and "850 is taken as missing" in said


def test_one_turbine_s_file_needs_no_name(tmp_path):
    own = farm()[farm()["turbine"] == "R2"].drop(columns="turbine")
    result, _ = with_warnings(bearing_drift, saved(own, tmp_path / "scada"))
    assert result["rise_kelvin"].item() == pytest.approx(5)


def test_files_in_different_units_are_refused(tmp_path):
    for turbine, unit in (("T1", "kW"), ("T2", "MW")):
        written(tmp_path / f"{turbine}.csv", f"time,Power ({unit})", "2021-01-01 00:00,2")
    with pytest.raises(InputError, match=r"T2\.csv: has Power \(MW\), but .* another unit"):
        read_scada(tmp_path, {"power": ""}, (), ReadSettings())


def test_each_turbine_repeats_autumn_s_hour_for_itself(tmp_path):
    utc = pd.date_range("2021-10-30 23:00", periods=24, freq="10min", tz="UTC")
    clock = utc.tz_convert("Europe/Berlin").strftime("%Y-%m-%d %H:%M")
    lines = [f"{time},{turbine},{n}" for n, time in enumerate(clock) for turbine in "ABC"]
    path = written(tmp_path / "scada.csv", "time,turbine,power", *lines)
    records = read_scada(path, {"power": ""}, (), ReadSettings(time_zone="Europe/Berlin"))
    assert len(records) == 72
    assert (records["time"] == utc[0].timestamp() + 600 * records["power"]).all()


def test_loads_from_a_file_for_each_turbine(tmp_path):
    frame = loaded_farm()[["time", "turbine", "wind_speed", "wind_speed_sd", "power", "tower"]]
    frame = frame[frame["time"] < "2023-01-04"]
    wanted = fatigue_loads(saved(frame, tmp_path / "all"), "tower")["relative_load"]
    names = {"wind_speed": "Ws_avg", "wind_speed_sd": "Ws_std", "power": "Effekt"}
    files = [
        saved(own.drop(columns="turbine").dropna(axis=1).rename(columns=names), tmp_path / turbine)
        for turbine, own in frame.groupby("turbine")
    ]
    result, _ = with_warnings(fatigue_loads, files, "tower", columns={"power": "Effekt"})
    assert result["relative_load"].values == pytest.approx(wanted.values, rel=1e-9)


def test_a_blank_position_is_named_by_its_file_line_and_column(tmp_path):
    path = written(tmp_path / "layout.csv", "turbine,x_m,y_m", "T1,0,0", "T2,,500")
    with pytest.raises(InputError, match=r"layout\.csv, line 3: x_m '' is blank"):
        read_layout(path, ReadSettings())


def test_a_layout_in_degrees(tmp_path):
    lines = ["Wind Farm,Title,Latitude,Longitude", "Bank,A,59.995,-2", "Bank,B,60.005,-1.99"]
    layout = read_layout(written(tmp_path / "static.csv", *lines), ReadSettings())
    # A minute of latitude is a nautical mile, and at 60° one of longitude is half of that.
    assert layout.loc["B"].tolist() == pytest.approx([0.3 * 1852, 0.6 * 1852], rel=1e-3)
