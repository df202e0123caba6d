"""Each provider's conventions, and each file format, on small imitations of their files."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from weather_files import assert_same, read, read_warned, record, refused, write
from windkeep.io.tables import read as table_reading
from windkeep.io.tables import text
from windkeep.weather.read import files

RECORD = record()
WIND, HS = RECORD.wind_speed, RECORD.wave_height
WITH_TZ = RECORD.assign(wave_period=(3 + HS).round(3))
TZ = WITH_TZ.wave_period
HERE = {"latitude": 54.05, "longitude": -1.1}


def era5(time="time"):
    """A grid in which only 54°N 1°W holds the record."""
    series = {
        "u10": (0.3 * WIND, "m s**-1", "10 metre U wind component"),
        "v10": (0.4 * WIND, "m s**-1", "10 metre V wind component"),
        "u100": (-0.6 * WIND, "m s**-1", "100 metre U wind component"),
        "v100": (0.8 * WIND, "m s**-1", "100 metre V wind component"),
        "i10fg": (2 * WIND, "m s**-1", "Instantaneous 10 metre wind gust"),
        "shts": (HS / 2, "m", "Significant height of total swell"),
        "shww": (HS / 3, "m", "Significant height of wind waves"),
        "hmax": (HS * 2, "m", "Maximum individual wave height"),
        "swh": (HS, "m", "Significant height of combined wind waves and swell"),
        "pp1d": (TZ * 2, "s", "Peak wave period"),
        "mwp": (TZ * 1.5, "s", "Mean wave period"),
        "mp2": (TZ, "s", "Mean zero-crossing wave period"),
    }
    scale = np.array([[1.1, 1.2], [1.3, 1.0]])
    dims = (time, "latitude", "longitude")
    return xr.Dataset(
        {
            name: (dims, v.to_numpy()[:, None, None] * scale, {"units": unit, "long_name": about})
            for name, (v, unit, about) in series.items()
        },
        {time: RECORD.time.to_numpy(), "latitude": [54.25, 54.0], "longitude": [358.75, 359.0]},
    )


def test_era5_netcdf3_with_packed_integers(tmp_path):
    packing = {"dtype": "int16", "scale_factor": 0.001, "add_offset": 5.0, "_FillValue": -32767}
    grid = era5().drop_vars("i10fg")
    grid.to_netcdf(tmp_path / "a.nc", engine="scipy", encoding=dict.fromkeys(grid, packing))
    assert_same(read(tmp_path / "a.nc", **HERE), WITH_TZ, rtol=1e-3)
    whole = (tmp_path / "a.nc").read_bytes()
    refused(write(tmp_path, whole[:-500], "cut.nc"), "may be damaged", **HERE)


def test_era5_netcdf4_needs_a_position_within_reach(tmp_path):
    path = tmp_path / "a.nc"
    era5("valid_time").expand_dims(number=[0]).to_netcdf(path, engine="netcdf4")
    assert_same(read(path, **HERE), WITH_TZ)
    refused(path, "4 points.*site.latitude and site.longitude")
    refused(path, "km from the nearest point", latitude=-1.1, longitude=54.05)


def test_era5_zip_of_wind_and_waves_on_different_grids(tmp_path):
    grid = era5("valid_time")
    grid[["u100", "v100"]].to_netcdf(tmp_path / "oper.nc")
    grid[["swh", "mp2"]].isel(latitude=[1], longitude=[1]).to_netcdf(tmp_path / "wave.nc")
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for name in "oper.nc", "wave.nc":
            archive.write(tmp_path / name, name)
    assert_same(read(tmp_path / "download.zip", **HERE), WITH_TZ)


def test_one_variable_a_file(tmp_path):
    for name in "u100", "v100", "swh":
        era5()[name].to_netcdf(tmp_path / f"{name}.nc")
    assert_same(read(tmp_path, **HERE), RECORD)


def test_era5_final_and_preliminary_are_joined(tmp_path):
    grid = era5()
    early = grid.time < grid.time[50]
    xr.concat([grid.where(early), grid.where(~early)], "expver").to_netcdf(tmp_path / "a.nc")
    assert_same(read(tmp_path / "a.nc", **HERE), WITH_TZ)


def test_waves_on_land_come_from_the_nearest_sea_point(tmp_path):
    grid = era5().drop_vars(["pp1d", "mwp", "mp2"])
    grid["swh"][:, 1, 1] = np.nan
    grid.to_netcdf(tmp_path / "a.nc")
    found = read_warned(tmp_path / "a.nc", "swh .* latitude 54, longitude -1.25", **HERE)
    assert_same(found, RECORD.assign(wave_height=1.3 * HS))


@pytest.mark.parametrize("version", [2, 3])
def test_zarr(tmp_path, version):
    era5().to_zarr(tmp_path / "a.zarr", zarr_format=version, consolidated=False)
    assert_same(read(tmp_path / "a.zarr", **HERE), WITH_TZ)


def test_era5_grid_as_a_table(tmp_path):
    path = write(tmp_path, era5("valid_time").to_dataframe().reset_index())
    assert_same(read(path, **HERE), WITH_TZ)
    refused(path, "site.latitude")


def test_nora3_netcdf_with_levels_and_a_rotated_grid(tmp_path):
    at_point = np.array([[2.0, 1.0]])
    wind = WIND.to_numpy()[:, None, None, None] * np.array([0.8, 1, 1.1])[:, None, None] * at_point
    on_grid = ("time", "rlat", "rlon")
    named = "sea_surface_wave_mean_period_from_variance_spectral_density_second_frequency_moment"
    xr.Dataset(
        {
            "wind_speed": (("time", "height", "rlat", "rlon"), wind, {"units": "m/s"}),
            "VHM0": (on_grid, HS.to_numpy()[:, None, None] * at_point),
            "VHM0_WW": (on_grid, HS.to_numpy()[:, None, None] / at_point),
            "x1": (on_grid, TZ.to_numpy()[:, None, None] * at_point, {"standard_name": named}),
            "latitude": (on_grid[1:], [[54.1, 54.05]]),
            "longitude": (on_grid[1:], [[-1.2, -1.1]]),
        },
        {"time": RECORD.time.to_numpy(), "height": [10, 100, 250]},
    ).to_netcdf(tmp_path / "a.nc")
    assert_same(read(tmp_path / "a.nc", **HERE), WITH_TZ)


def test_netcdf_units_calendar_and_single_precision(tmp_path):
    data = xr.Dataset(
        {
            "ws": ("time", WIND * 3600 / 1852, {"units": "knots"}),
            "hs": ("time", HS.astype("f4")),
            "tz": ("time", TZ, {"units": "seconds"}),
        },
        {"time": xr.date_range("2019-01-10", periods=120, freq="h", calendar="noleap")},
    )
    data.to_netcdf(tmp_path / "a.nc")
    assert_same(read(tmp_path / "a.nc"), WITH_TZ)
    data["ws"].attrs["units"] = "furlongs"
    data.to_netcdf(tmp_path / "b.nc")
    refused(tmp_path / "b.nc", "furlongs")
    data.drop_vars("ws").assign(ws=data.hs.expand_dims(member=2)).to_netcdf(tmp_path / "c.nc")
    refused(tmp_path / "c.nc", "varies along member")


def test_nora3_table(tmp_path):
    frame = RECORD[["time"]].assign(
        wind_speed_10m=WIND / 2, wind_speed_100m=WIND, wind_direction_100m=9, wind_speed_250m=20,
        hs_sea=HS / 2, hs=HS, hs_swell=HS / 3, tm1=8, tm2=TZ, tmp=9, tp=10, tp_sea=4,
    )  # fmt: skip
    title = "#NORA3_wave_sub DATA. LONGITUDE:1.3358, LATITUDE:53.3249\n"
    assert_same(read(write(tmp_path, title + frame.to_csv(index=False))), WITH_TZ)


def test_nora10(tmp_path):
    coarse = WITH_TZ[::3]
    rows = [
        f"{t:%Y %m %d} {t.hour:2} 998.3 3.0 {w / 2} {w} 349. {h} 9.2 {tz} 317. 0.3 3.2 0.4 9.1"
        for t, w, h, tz in coarse.itertuples(index=False)
    ]
    top = [
        " NORA10 DATA",
        "            WIND SPEED   WIND DIRECTION   TOTAL SEA    WIND SEA    SWELL",
        "YEAR  M  D  H   MSLP  T2m  W10 W100  D10   HS   TP   TM DIRP    HS   TP    HS   TP",
    ]
    found = read(write(tmp_path, "\n".join(top + rows), "nora10.txt"))
    assert found.sizes["time"] == 120
    assert_same(found.isel(time=slice(None, None, 3)), coarse)


NDBC_HEADERS = {
    "historical": (
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD\n"
        "#yr  mo dy hr mn degT m/s  m/s     m   sec   sec",
        "%Y %m %d %H 50",
    ),
    "2005": ("YYYY MM DD hh mm  WD  WSPD GST  WVHT  DPD   APD", "%Y %m %d %H 00"),
    "1990s": ("YY MM DD hh WD   WSPD GST  WVHT  DPD   APD", "%y %m %d %H"),
}


@pytest.mark.parametrize("era", NDBC_HEADERS)
def test_ndbc_historical(tmp_path, era):
    header, pattern = NDBC_HEADERS[era]
    rows = [f"{t:{pattern}} 999 {w} 99.0 {h} 12.5 {tz}" for t, w, h, tz in WITH_TZ.to_numpy()]
    path = write(tmp_path, "\n".join([header, *rows]), "44025h2019.txt")
    assert_same(read_warned(path, "site.wind_height_m"), WITH_TZ)


def test_ndbc_real_time_is_newest_first_with_waves_once_an_hour(tmp_path):
    rows = [
        f"{t:%Y %m %d %H} {minute} MM {w + change:.2f} MM {h if minute == 10 else 'MM'} MM MM"
        for t, w, h in RECORD.to_numpy()
        for minute, change in zip(range(0, 60, 10), [-1, 1, -2, 2, 0, 0], strict=True)
    ]
    path = write(tmp_path, "\n".join([NDBC_HEADERS["historical"][0], *rows[::-1]]))
    found = read(path, wind_height_m=100)
    assert_same(found, RECORD)
    assert "wave_period" not in found


def test_coastdat(tmp_path):
    header = [
        "time(YYYY-MM-DD-HH)",
        "1-hour mean wind speed at 90m(m/s)",
        "Significant wave height(m)",
        "Zero-up-crossing period(s)",
    ]
    path = write(tmp_path, WITH_TZ, sep=";", header=header, date_format="%Y-%m-%d-%H")
    assert_same(read(path, hub_height_m=90), WITH_TZ)
    assert (read(path, hub_height_m=120).wind_speed.to_numpy() > WIND).all()


def test_wombat_and_orbit(tmp_path):
    stamps = [f"{t.month}/{t.day}/{t:%y} {t.hour}:00" for t in RECORD.time]
    frame = pd.DataFrame({"datetime": stamps, "windspeed": WIND, "waveheight": HS})
    assert_same(read(write(tmp_path, frame)), RECORD)
    levels = frame.rename(columns={"windspeed": "windspeed_100m"}).assign(windspeed_10m=3.0)
    assert_same(read(write(tmp_path, levels)), RECORD)


def test_parquet_with_a_zoned_index(tmp_path):
    zoned = RECORD.set_index("time").tz_localize("UTC").tz_convert("Europe/Berlin")
    zoned.rename_axis(None).astype("f4").to_parquet(tmp_path / "a.parquet")
    assert_same(read(tmp_path / "a.parquet"), RECORD)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def rows_of(frame):
    return [frame.columns, *frame.to_numpy()]


def test_a_consultants_workbook(tmp_path):
    top = [
        [None, "Metocean study, issue B"],
        [],
        [None, None, None, "Wind", "Swell", None, "Total sea"],
        [None, "Date", "Time", "Speed at 100 m", "Hs", "Tz", "Hs", "Tz"],
        [None, None, None, "kn", "ft", "s", "ft", "s"],
    ]
    rows = [
        [None, t.date(), t.time(), w * 3600 / 1852, 1, 9, h / 0.3048, tz]
        for t, w, h, tz in WITH_TZ.to_numpy()
    ]
    path = workbook(tmp_path / "a.xlsx", Notes=[["Wind and waves"]], Data=top + rows)
    assert_same(read(path), WITH_TZ)


def test_sheets_that_follow_each_other_are_joined_and_rivals_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", A=rows_of(RECORD[:60]), B=rows_of(RECORD[60:]))
    assert_same(read(path), RECORD)
    path = workbook(path, A=rows_of(RECORD.assign(wave_height=1.0)), B=rows_of(RECORD))
    refused(path, "'A', 'B'.*site.sheet")
    assert_same(read(path, sheet="b"), RECORD)
    refused(path, "no sheet 'C'", sheet="C")


def test_several_files_as_a_list_a_pattern_or_a_folder(tmp_path):
    late = write(tmp_path, RECORD[70:], "a.csv", sep=";", decimal=",")
    in_feet = RECORD[:70].assign(wave_height=HS / 0.3048).rename(columns={"wave_height": "hs_ft"})
    early = write(tmp_path, in_feet, "b.csv")
    write(tmp_path, "About these files", "README.txt")
    for weather in [late, early], tmp_path / "*.csv", tmp_path:
        assert_same(read(weather), RECORD)


def test_wind_and_waves_from_different_files_keep_their_common_span(tmp_path):
    write(tmp_path, RECORD[["time", "wind_speed"]], "wind.csv")
    write(tmp_path, RECORD[["time", "wave_height"]][20:], "waves.csv")
    assert_same(read_warned(tmp_path, "left out 20 h"), RECORD[20:])


def test_limits(tmp_path, monkeypatch):
    huge = tmp_path / "huge.csv"
    with huge.open("wb") as sparse:
        sparse.truncate(text.MAX_BYTES + 1)
    refused(huge, "limit of 512 MiB")
    huge.unlink()
    far = RECORD.astype({"time": str})
    far.loc[0, "time"] = "1009-01-01 00:00"
    refused(write(tmp_path, far), "limit of 1,000 years")
    refused(None, "site.synthetic.years.*1000", synthetic={"years": 1001})
    refused(write(tmp_path, RECORD.to_csv().replace("\n", "," * 2000 + "x\n")), "2,000 columns")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "time"
    book.save(tmp_path / "a.xlsx")
    refused(tmp_path / "a.xlsx", "XFD1048576")

    monkeypatch.setattr(files, "MAX_FILES", 1)
    refused(tmp_path, "limit of 1 files")
    monkeypatch.setattr(table_reading, "MAX_ROWS", 100)
    refused(write(tmp_path, RECORD), "limit of 100 rows")
    monkeypatch.setattr(text, "MAX_BYTES", 3000)
    RECORD.to_csv(tmp_path / "a.csv.gz")
    assert (tmp_path / "a.csv.gz").stat().st_size < 3000
    refused(tmp_path / "a.csv.gz", "larger than the limit")
