"""GRIB as ERA5 comes: wind and waves on different grids, with rain on a forecast's axes."""

import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from weather_files import assert_same, read, record, refused, write
from windkeep.weather.read import grid_point

RECORD = record(periods=6).assign(wave_period=lambda r: 3 + r.wave_height)
HERE = {"latitude": 54.05, "longitude": 6.45}
U100, V100, SWH, MP2, RAIN = 228246, 228247, 140229, 140221, 228


def message(parameter, time, value, spacing, step=0):
    """A grid of 2 by 2, in which only 54°N 6.5°E holds the value."""
    eccodes = pytest.importorskip("eccodes")
    handle = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
    keys = {
        "paramId": parameter, "dataDate": int(f"{time:%Y%m%d}"), "dataTime": 100 * time.hour,
        "step": step, "Ni": 2, "Nj": 2, "bitsPerValue": 24,
        "latitudeOfFirstGridPointInDegrees": 54 + spacing, "latitudeOfLastGridPointInDegrees": 54,
        "longitudeOfFirstGridPointInDegrees": 6.5,
        "longitudeOfLastGridPointInDegrees": 6.5 + spacing,
        "iDirectionIncrementInDegrees": spacing, "jDirectionIncrementInDegrees": spacing,
    }  # fmt: skip
    for name, setting in keys.items():
        eccodes.codes_set(handle, name, setting)
    eccodes.codes_set_values(handle, value * np.array([1.1, 1.2, 1, 1.3]))
    encoded = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return encoded


def era5(frame=RECORD, forecast=False):
    messages = []
    for time, wind, height, period in frame.to_numpy():
        step = time.hour % 3 * forecast
        start = time - pd.Timedelta(hours=step)
        for parameter, value, spacing in (
            (U100, -0.6 * wind, 0.25), (V100, 0.8 * wind, 0.25),
            (SWH, height, 0.5), (MP2, period, 0.5)
        ):  # fmt: skip
            messages.append(message(parameter, start, value, spacing, step))
        messages.append(message(RAIN, time - pd.Timedelta("7h"), 0.001, 0.25, step=6))
    return b"".join(messages)


@pytest.mark.parametrize("forecast", [False, True])
def test_wind_and_waves_in_one_file(tmp_path, monkeypatch, forecast):
    monkeypatch.setattr(grid_point, "_VALUES_AT_ONCE", 16)
    path = write(tmp_path, era5(forecast=forecast), "data.grib")
    assert_same(read(path, **HERE), RECORD, rtol=1e-5)
    assert list(tmp_path.iterdir()) == [path]


def test_a_zip_with_a_file_for_each_time(tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for row in range(2):
            archive.writestr(f"{row}.grb", era5(RECORD[row : row + 1]))
    assert_same(read(tmp_path / "download.zip", **HERE), RECORD[:2], rtol=1e-5)


def test_refusals(tmp_path, monkeypatch):
    whole = era5(RECORD[:2])
    refused(write(tmp_path, whole), "4 points.*site.latitude")
    refused(write(tmp_path, whole[:-30]), "damaged: its last message is cut short", **HERE)
    monkeypatch.setitem(sys.modules, "cfgrib", None)
    refused(write(tmp_path, whole), r"pip install 'windkeep\[grib\]'", **HERE)
