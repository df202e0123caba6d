"""NetCDF files are read by their CF attributes."""

import tracemalloc

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from weather_files import assert_same, read, read_warned, record, refused

RECORD = record()
WIND, HS = RECORD.wind_speed.to_numpy(), RECORD.wave_height.to_numpy()
FROM_10_M = RECORD.assign(wind_speed=WIND * np.log(100 / 0.0002) / np.log(10 / 0.0002))


def series(**coords):
    variables = {"ws": ("time", WIND.copy()), "hs": ("time", HS.copy())}
    return xr.Dataset(variables, {"time": RECORD.time.to_numpy(), **coords})


@pytest.fixture
def saved(tmp_path):
    def save(dataset, **encoding):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.nc"
        dataset.to_netcdf(path, encoding=encoding)
        return path

    return save


@pytest.mark.parametrize(
    ("name", "value", "attrs"),
    [
        ("level", 10, {"standard_name": "height", "units": "m"}),
        ("h", 10 / 0.3048, {"standard_name": "height", "units": "ft"}),
        ("zeta", 0.01, {"axis": "Z", "positive": "up", "units": "km"}),
        ("d", -10, {"standard_name": "depth", "positive": "down", "units": "m"}),
        ("height", 10, {}),
    ],
)
@pytest.mark.parametrize("as_axis", [False, True])
def test_a_height_is_known_by_its_attributes(saved, name, value, attrs, as_axis):
    data = series(**{name: ((), value, attrs)})
    assert_same(read(saved(data.expand_dims(name) if as_axis else data)), FROM_10_M)


@pytest.mark.parametrize(
    "attrs", [{"standard_name": "surface_altitude"}, {"units": "hPa"}, {"positive": "down"}]
)
def test_a_name_alone_does_not_make_a_height(saved, attrs):
    assert_same(read_warned(saved(series(z=((), 10, attrs))), "states no height"), RECORD)


def test_a_variable_has_only_its_own_coordinates(saved):
    height = {"standard_name": "height", "units": "m"}
    data = series(height=((), 2, height), h1=((), 10, height)).assign(tas=("time", HS + 280))
    for name, own in {"ws": "h1", "tas": "height", "hs": None}.items():
        data[name].encoding["coordinates"] = own
    assert_same(read(saved(data)), FROM_10_M)


def test_a_height_position_and_zone_in_attributes(saved):
    data = series().assign_attrs(anemometer_height="10 m")
    assert_same(read(saved(data)), FROM_10_M)
    data.attrs = {"geospatial_lon_min": -71.25, "time_zone": "UTC-5"}
    data.ws.attrs = {"sensor_height": 10 / 0.3048, "sensor_height_units": "ft"}
    found = read_warned(saved(data), "site.utc_offset_hours=-5")
    assert_same(found, FROM_10_M.assign(time=RECORD.time + pd.Timedelta("5h")))


def test_a_standard_name_outranks_a_name(saved):
    data = series().assign(
        wspd=("time", HS, {"standard_name": "sea_water_speed"}),
        peak=("time", 2 * WIND, {"standard_name": "wind_speed", "cell_methods": "time: maximum"}),
        swh=("time", HS / 2, {"standard_name": "sea_surface_swell_wave_significant_height"}),
        tp=("time", 3 + HS, {"standard_name": "sea_surface_wave_zero_upcrossing_period"}),
    )
    assert_same(read(saved(data)), RECORD.assign(wave_period=3 + HS))


def test_era5_under_its_long_names(saved):
    data = xr.Dataset(
        {
            "100m_u_component_of_wind": ("time", 0.6 * WIND),
            "100m_v_component_of_wind": ("time", 0.8 * WIND),
            "significant_height_of_combined_wind_waves_and_swell": ("time", HS),
            "mean_wave_period": ("time", 3 + HS, {"long_name": "Mean wave period", "units": "s"}),
        },
        series().coords,
    )
    for named in data, data.rename(mean_wave_period="mwp"):
        assert_same(read(saved(named)), RECORD.assign(wave_period=(3 + HS) / 1.162))


@pytest.mark.parametrize(
    ("attrs", "packing"),
    [
        ({"valid_range": [0.0, 3.0]}, {}),
        ({"valid_max": np.float32(HS.max())}, {"dtype": "f4"}),
        ({"valid_range": np.int16([0, 3000])}, {"dtype": "i2", "scale_factor": 0.001}),
        ({"valid_min": 0.0, "valid_max": 3.0}, {"dtype": "i2", "scale_factor": 0.001}),
    ],
)
def test_values_outside_the_valid_range_are_missing(saved, attrs, packing):
    data = series()
    data.hs[5:7], data.hs.attrs = 3.5, attrs
    path = saved(data, hs=packing | {"_FillValue": -1})
    found = read_warned(path, "2 of the values of 'hs' lie outside its valid range")
    np.testing.assert_allclose(found.wave_height[4:8], np.linspace(HS[4], HS[7], 4))


@pytest.mark.parametrize(
    ("attrs", "good", "bad"),
    [
        ({"flag_values": [0, 1, 4], "flag_meanings": "no_qc_performed good_data bad_data"}, 0, 4),
        ({"flag_values": [0, 1], "flag_meanings": "sensor_fouled quality_good"}, 1, 0),
        ({"flag_values": "1, 2, 3", "flag_meanings": "PASS NOT_EVALUATED SUSPECT"}, 2, 3),
        ({"flag_masks": [1, 2], "flag_meanings": "interpolated hardware_fault"}, 1, 3),
        ({"standard_name": "sea_surface_wave_significant_height status_flag"}, 1, 4),
    ],
)
def test_flagged_values_are_missing(saved, attrs, good, bad):
    data = series().assign(q=("time", np.where(np.arange(120) == 5, bad, good), attrs))
    data = data.assign(n=("time", np.arange(120), {"standard_name": "number_of_observations"}))
    data.hs[5], data.hs.attrs = 3.5, {"ancillary_variables": "n q absent"}
    found = read_warned(saved(data), f"'q' is {bad} for 1 of the values of 'hs'; treated")
    assert_same(found, RECORD.assign(wave_height=np.r_[HS[:5], HS[[4, 6]].mean(), HS[6:]]))


@pytest.mark.parametrize(
    ("origin", "shift_hours"),
    [
        ("2019-01-10T00:00:00Z", 0),
        ("2019-01-10 00:00:00 UTC", 0),
        ("2019-01-10 02:00:00+02:00", 0),
        ("2019-01-09 18:00:00 -6:00", 0),
        ("2019-01-10 02:00:00 UTC+2", 0),
        ("2019-01-10 01:00 CET", 0),
        ("2019-01-10 00:00:0.0 0:00", 0),
        ("2019-01-10 00:00:00", -1),
        ("2019-01-10", -1),
    ],
)
def test_a_times_own_offset_counts(saved, origin, shift_hours):
    path = saved(series(), time={"units": "hours since 2019-01-10"})
    with netCDF4.Dataset(path, "a") as file:
        file["time"].units = f"hours since {origin}"
    expected = RECORD.assign(time=RECORD.time + pd.Timedelta(hours=shift_hours))
    assert_same(read(path, time_zone="UTC+1", utc_offset_hours=0), expected)


def test_a_zone_that_is_not_known_is_named(saved):
    data = series(time=("time", np.arange(120), {"units": "hours since 2019-01-10 00:00 local"}))
    assert_same(read_warned(saved(data), "time zone as 'local'"), RECORD)


def test_each_sensor_may_have_its_own_times(saved):
    times = RECORD.time.to_numpy()
    data = xr.Dataset(
        {"ws": ("windTime", WIND), "waveHs": ("waveTime", HS[::-1]), "sst": ("sstTime", HS[:9])},
        {"windTime": times, "waveTime": times[::-1], "sstTime": times[:9]},
    )
    assert_same(read(saved(data)), RECORD)


@pytest.mark.parametrize("name", ["qc_hs", "hs_flag", "wave_qc", "quality_flag"])
def test_a_flag_that_no_attribute_links_counts_by_its_name(saved, name):
    data = series().assign({name: ("time", (np.arange(120) == 5).astype(int))})
    read_warned(
        saved(data.assign(TIME_QC=data[name])), f"'{name}' is 1 for 1 of the values of 'hs'"
    )
    assert_same(read(saved(data.rename({name: "sst_qc"}))), RECORD)


def test_attributes_in_words(saved):
    data = series()
    data.ws.attrs = {"comment": "Measured at 10 m above the sea"}
    assert_same(read(saved(data)), FROM_10_M)
    data.hs[5], data.hs.attrs = 9, {"valid_range": "0, 5"}
    data.ws.attrs = {"comment": "Measured at 4 m, and adjusted to 10 m"}
    found = read_warned(saved(data), "1 of the values of 'hs' lie outside")
    np.testing.assert_allclose(found["wind_speed"], WIND)


def mooring(hours):
    """As Copernicus Marine's: each sensor at one depth, and a position for every time."""
    frame, nothing = record(periods=hours), np.full(hours, np.nan)
    drift = np.random.default_rng(0).normal(0, 1e-3, hours)
    on = ("TIME", "DEPTH")
    depth = {"standard_name": "depth", "positive": "down", "units": "m"}
    return frame, xr.Dataset(
        {
            "WSPD": (on, np.c_[nothing, frame.wind_speed, nothing, nothing]),
            "WSPD_QC": (on, np.tile([9, 1, 9, 9], (hours, 1))),
            "VHM0": (on, np.c_[nothing, nothing, frame.wave_height, nothing]),
            "DEPH": (on, np.tile([-30.0, -10, 0, 5], (hours, 1)), depth),
        },
        {"TIME": frame.time.to_numpy(), "LATITUDE": 54 + drift, "LONGITUDE": 6.5 + drift},
    )


def test_a_mooring(saved):
    _, data = mooring(120)
    assert_same(read(saved(data)), FROM_10_M)
    assert_same(read(saved(data), latitude=54, longitude=6.5), FROM_10_M)
    assert_same(read_warned(saved(data.drop_vars("DEPH")), "states no height"), RECORD)
    refused(saved(data), "km from the nearest point", latitude=50, longitude=6.5)


def test_a_moorings_memory_grows_linearly(saved):
    def peak(hours):
        path = saved(mooring(hours)[1])
        tracemalloc.start()
        read(path)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(100)
    assert peak(5000) < 10 * peak(500)
