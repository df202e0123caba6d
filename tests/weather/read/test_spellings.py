"""One record, written in many ways, is read the same; a doubtful one is refused by name."""

import bz2
import codecs
import gzip
import lzma

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from weather_files import HEADER, assert_same, load, read, read_warned, record, refused, write

RECORD = record()
TEXT = RECORD.to_csv(index=False, lineterminator="\n")
ROWS = TEXT.splitlines()[1:]


def lines(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part))


LAYOUTS = {
    **{e: f"# Nysted Ø\n{TEXT}".encode(e) for e in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{f"{e} unmarked": TEXT.encode(e) for e in ("utf-16-le", "utf-16-be")},
    "big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "shift-jis title": f"銚子沖\n{TEXT}".encode("cp932"),
    **{f"separator {s!r}": TEXT.replace(",", s) for s in (";", "\t", "|", " ", "   ", ", ", " ; ")},
    **{f"line end {end!r}": TEXT.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n")},
    **{pack.__name__: pack.compress(TEXT.encode()) for pack in (gzip, bz2, lzma)},
    "decimal comma": RECORD.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal comma": RECORD.to_csv(index=False, decimal=","),
    "all quoted": RECORD.to_csv(index=False, quoting=1),
    "exponents": RECORD.to_csv(index=False, float_format="%.6E"),
    "capitals": TEXT.upper(),
    "words": lines(" Date / Time ,Wind Speed (m/s) , Sig. Wave Height [m]", ROWS),
    "humps": lines("TimeStamp,WindSpeed,WaveHeight", ROWS),
    "german": lines("Zeit,Windgeschwindigkeit,Wellenhöhe", ROWS),
    "aligned": lines("Time  Wind speed  Wave height", [r.replace(",", "  ") for r in ROWS]),
    "title": lines('Wind speed, wave height and time at "Alpha', "", TEXT),
    "facts": lines("Site,Alpha", "Time step,1 hour", "Water depth,30 m", TEXT),
    "separator hint": lines("sep=;", TEXT.replace(",", ";")),
    "commented header": f"# {TEXT}",
    "comments between": lines(HEADER, ROWS[:9], "# serviced, 3 May, 2019", "   ", ",,", ROWS[9:]),
    "units row": lines(HEADER, "UTC,m s-1,m", ROWS),
    "joined files": lines(HEADER, ROWS[:50], f"\ufeff{HEADER}", ROWS[50:]),
    "footer": lines(TEXT, "Mean,9.1,1.5", "Source: a hindcast", "\x1a"),
    "trailing separator": TEXT.replace("\n", ",\n"),
    "backwards": lines(HEADER, ROWS[::-1]),
    "shuffled": RECORD.sample(frac=1, random_state=0),
    "reversed columns": RECORD.iloc[:, ::-1],
    "repeated column": RECORD.iloc[:, [0, 1, 2, 1]],
    "row numbers": RECORD.to_csv(),
    "unnamed index": RECORD.set_index("time").rename_axis(None).to_csv(),
    "other columns": RECORD.assign(
        wind_direction=200, wind_gust=30, wind_speed_std=1, max_wave_height=9, swell_wave_height=1,
        t2m=280, tp=0.001, T=9, wind_wave_height=1,
        hs_sea=1, current_speed=1, wave_height_qc=0, remarks='a, "b"\nc',
    ),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(tmp_path, layout):
    assert_same(read(write(tmp_path, LAYOUTS[layout])), RECORD)


DATES = [
    "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000", "%Y-%m-%d-%H", "%Y/%m/%d %H:%M", "%Y%m%d%H",
    "%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y%m%d %H%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M",
    "%d.%m.%Y %H:%M:%S", "%m/%d/%y %H:%M", "%d-%m-%y %H.%M", "%y/%m/%d %H:%M", "%m/%d/%Y %I:%M %p",
    "%d %b %Y %H:%M", "%d-%b-%y %H:%M", "%B %d, %Y %H:%M", "%a, %d %b %Y %H:%M:%S GMT",
    "%d%b%Y:%H:%M:%S", "%Y年%m月%d日 %H:%M",
]  # fmt: skip


@pytest.mark.parametrize("pattern", DATES)
def test_date_spelling(tmp_path, pattern):
    assert_same(read(write(tmp_path, RECORD, date_format=pattern)), RECORD)


T = RECORD.time.dt
SERIAL = (RECORD.time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
EARLIER = (RECORD.time - pd.Timedelta(hours=1)).dt
TIME_COLUMNS = {
    "serial": {"time": SERIAL},
    "rounded serial": {"time": SERIAL.round(2)},
    "unix": {"time": RECORD.time.astype("M8[s]").astype(int)},
    "unix ms": {"timestamp": RECORD.time.astype("M8[ms]").astype(int)},
    "hours since": {"time (hours since 2019-01-10 00:00)": np.arange(120)},
    "midnight bare": {"time": T.strftime("%d/%m/%Y %H:%M").str.removesuffix(" 00:00")},
    "date and time": {"Date": T.strftime("%d.%m.%Y"), "Time": T.strftime("%H:%M")},
    "date and hour": {"date": T.strftime("%Y%m%d"), "hour": T.hour},
    "date and hhmm": {"date": T.strftime("%Y-%m-%d"), "time": 100 * T.hour},
    "day fraction": {"date": SERIAL // 1, "time": T.hour / 24},
    "hour 24": {"date": EARLIER.date, "time": (EARLIER.hour + 1).astype(str) + ":00"},
    "parts": {"hour": T.hour, "day": T.day, "month": T.month, "year": T.year},
    "date beside stamp": {"date": T.date, "datetime": RECORD.time, "hour": T.hour},
    "local beside UTC": {"local time": RECORD.time + pd.Timedelta("1h"), "time_utc": RECORD.time},
    "offsets": {"time": T.tz_localize("UTC").dt.tz_convert("Europe/Oslo")},
    "zone in heading": {"Time (UTC+2)": RECORD.time + pd.Timedelta("2h")},
}


@pytest.mark.parametrize("form", TIME_COLUMNS)
def test_time_columns(tmp_path, form):
    frame = RECORD.drop(columns="time").assign(**TIME_COLUMNS[form])
    assert_same(read(write(tmp_path, frame)), RECORD)


def test_day_or_month_first_is_never_guessed(tmp_path):
    early = record("2019-03-01")
    path = write(tmp_path, early, date_format="%d/%m/%Y %H:%M")
    refused(path, "line 2.*day first or the month first.*site.date_format")
    assert_same(read(path, date_format="day_first"), early)
    assert_same(read(path, date_format="%d/%m/%Y %H:%M"), early)


def test_two_digit_years_reach_back_to_1940(tmp_path):
    old = record("1958-01-10")
    path = write(tmp_path, old, date_format="%m/%d/%y %H:%M")
    assert_same(read(path), old)
    assert_same(read(path, date_format="%m/%d/%y %H:%M"), old)


def test_dates_that_a_spreadsheet_swapped_are_refused(tmp_path):
    swapped = T.strftime("%Y-%d-%m %H:%M").where(T.day <= 12, T.strftime("%d/%m/%Y %H:%M"))
    refused(write(tmp_path, RECORD.assign(time=swapped)), "swapped day and month")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows of data"),
        (lines(ROWS), "no row of known headings"),
        (b"\x89PNG\0\0\1\2", "not text"),
        (gzip.compress(TEXT.encode())[:-50], "cut short"),
        (RECORD.drop(columns="time"), "no time.*site.columns.time"),
        (RECORD.assign(time=range(120)), "line 2.*not a date"),
        (RECORD.assign(wind_speed_lidar=5.0), "could each be.*site.columns.wind_speed"),
        (RECORD.assign(wind_speed_10m=5.0), "could each be.*site.columns.wind_speed"),
        (RECORD.assign(Hm0=1.0), "could each be.*site.columns.wave_height"),
        (RECORD.assign(datetime=RECORD.time[::-1].to_numpy()), "could each be.*site.columns.time"),
        (RECORD.rename(columns={"wave_height": "hs_swell"}), "swell or wind sea alone"),
        (RECORD.rename(columns={"wave_height": "Hs (yards)"}), "yards.*site.units.wave_height"),
        (lines(HEADER, ROWS[:3], "2019-01-10 03:00,about 9,1", ROWS[4:]), "line 5.*not a number"),
        (lines(HEADER, ROWS[:3], "2019-02-30 03:00,9,1", ROWS[4:]), "line 5.*not a date"),
        (lines(HEADER, ROWS[:3], ",9,1", ROWS[4:]), "line 5.*no time"),
        (lines(HEADER, ROWS[:3], '2019-01-10 03:00,"9,1', ROWS[4:]), "line 5.*never closed"),
        (lines(HEADER, ROWS[:3], "time,wave_height,wind_speed", ROWS[3:]), "line 5.*change here"),
        (lines(HEADER, ROWS[:3], ",knots,ft", ROWS[3:]), "line 5.*change here"),
        (TEXT.replace(".", ","), "line 2: has 5 cells under 3 headings"),
        ("time wind hs\n2019-01-10T00 9 1\n2019-01-10T01   1", "line 3: has 2 cells"),
        (lines(HEADER, "13/01/2019 00:00,9,1", "01/14/2019 00:00,9,1"), "not a date with the"),
        (record(step="D"), "every 24 hours"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_refusal(tmp_path, content, message):
    refused(write(tmp_path, content), message)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (RECORD.drop(columns="wave_height"), "no wave height.*site.columns.wave_height"),
        (RECORD.assign(wave_height=None), "every wave height is missing"),
        (RECORD.rename(columns={"wind_speed": "wind (Bft)"}), "no wind speed among wind .Bft."),
    ],
)
def test_half_a_record_is_read_but_not_simulated(tmp_path, frame, message):
    path = write(tmp_path, frame)
    assert len(read_warned(path, message).data_vars) == 1
    refused(path, message, load)


def test_settings_override_detection(tmp_path):
    frame = pd.DataFrame(
        {
            "time": RECORD.time[::-1].to_numpy(),
            "when": (RECORD.time + pd.Timedelta("1h")).dt.strftime("%Hh %j %Y"),
            "wind_speed": 5.0,
            "A at 50 m (m/s)": RECORD.wind_speed * 3.6,
            "B": RECORD.wave_height * 100,
        }
    )
    found = read(
        write(tmp_path, frame),
        columns={"time": "when", "wind_speed": "a at 50 m", "wave_height": "b"},
        units={"wind_speed": "km/h", "wave_height": "cm"},
        wind_height_m=100,
        time_zone="UTC+1",
        date_format="%Hh %j %Y",
    )
    assert_same(found, RECORD)


def test_a_misspelt_setting_is_named(tmp_path):
    path = write(tmp_path, RECORD)
    refused(path, "did you mean wind_speed", columns={"wind_speed": "wind_sped"})
    refused(path, "did you mean time_zone", timezone="UTC")
    refused(path, "site.units.wind_speed: should be one of m/s", units={"wind_speed": "bft"})
    refused(path, "not a time zone", time_zone="Europe/Atlantis")
    refused(path, "not an encoding", encoding="klingon")
    refused(tmp_path / "wether.csv", "no such file.*did you mean weather.csv")


def test_swell_is_used_if_asked_for_but_with_a_warning(tmp_path):
    path = write(tmp_path, RECORD.rename(columns={"wave_height": "shts"}))
    assert_same(read_warned(path, "swell", columns={"wave_height": "shts"}), RECORD)


@settings(max_examples=60)
@given(
    start=st.datetimes(pd.Timestamp("1950-01-01"), pd.Timestamp("2035-01-01")),
    pattern=st.sampled_from([d for d in DATES if not d.startswith("%y")]),
    marks=st.sampled_from([",.", ";.", ";,", "\t,", "\t.", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Metocean data, rev. 2\n\n", "# wind speed; waves\n"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    unit=st.sampled_from([("m/s", 1), ("knots", 1852 / 3600), ("km/h", 1 / 3.6)]),
    order=st.permutations(range(3)),
    shuffle=st.booleans(),
)
def test_round_trip(
    tmp_path_factory, start, pattern, marks, encoding, line_end, title, case, unit, order, shuffle
):
    original = record(pd.Timestamp(start).floor("h"), periods=24 * 14)
    frame = original.assign(wind_speed=original.wind_speed / unit[1])
    frame = frame.rename(columns={"wind_speed": f"wind speed ({unit[0]})"}).rename(columns=case)
    frame = frame.sample(frac=1, random_state=1) if shuffle else frame
    text = frame.iloc[:, order].to_csv(
        index=False, sep=marks[0], decimal=marks[1], date_format=pattern, lineterminator="\n"
    )
    content = (title + text).replace("\n", line_end).encode(encoding)
    assert_same(read(write(tmp_path_factory.mktemp("trip"), content)), original)
