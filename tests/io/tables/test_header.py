"""Each kind of header, in seeded variety: the same table must come out of every one."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.headings import key
from windkeep.io.tables.read import parse_tables
from windkeep.io.tables.table import TableOptions

NAMES = ["time", "wind", "wave", "extra"]
ROWS = [[f"2021-06-01T{hour:02}:00", f"{8 + hour}.5", f"1.{hour}", "7"] for hour in range(8)]

few = settings(max_examples=30)
separators = st.sampled_from([",", ";", "\t", "|", " ", "   "])
real_separators = st.sampled_from([",", ";", "\t", "|"])
marks = st.sampled_from(["#", "# ", "% ", "// ", "! "])
sentences = st.lists(
    st.sampled_from(
        [*NAMES, "mm", "at", "buoy,", "Turbine:", "10", "m;", "2021-06-01", "=", "(m/s)"]
    ),
    max_size=7,
).map(" ".join)


def parse(*lines, known=("time", "wind", "wave", "mm")):
    data = "\n".join(lines).encode()
    return parse_tables(data, "file", lambda cell: key(cell) in known, TableOptions())[0]


def joined(separator, rows=ROWS):
    return [separator.join(row) for row in rows]


def cells_of(table):
    table = table.without_remarks()
    return [list(row) for row in zip(*map(table.text, table.headings), strict=True)]


def assert_whole(table, headings=NAMES, rows=ROWS):
    assert table.headings == headings
    assert cells_of(table) == rows


@settings(max_examples=100)
@given(separators, marks, st.lists(sentences, max_size=5))
def test_comments_are_not_the_header(separator, mark, comments):
    assert_whole(parse(*(mark + c for c in comments), *joined(separator, [NAMES, *ROWS])))


@few
@given(
    separators,
    st.sampled_from(["", "# "]),
    st.sampled_from(
        ["{} = its value", "{}: the {} (0.1 m)", "{0}{1}{0}", "{0}{1}m{1}{0}", "{} - x"]
    ),
    st.permutations(NAMES),
    st.booleans(),
)
def test_a_list_of_variables_is_not_the_header(separator, mark, form, order, blank):
    listed = [mark + form.format(name, separator) for name in order]
    assert_whole(parse(*listed, *[""] * blank, *joined(separator, [NAMES, *ROWS])))


@few
@given(separators, marks, st.booleans(), st.booleans())
def test_a_commented_header(separator, mark, titled, ruled):
    above, below = [f"{mark}The wind and the wave, by time"] * titled, [mark] * ruled
    assert_whole(parse(*above, mark + separator.join(NAMES), *below, *joined(separator)))


@few
@given(
    real_separators,
    st.sampled_from(["", "Height", "height (m)", "m", "Sensor height [m]", "z"]),
    st.integers(2, 300),
    st.sampled_from(["", "-", "0"]),
    st.sampled_from([None, 0, 1]),
)
def test_a_second_row_of_heights(separator, label, height, none, units_at):
    below = [[label, str(height), none, none]]
    if units_at is not None:
        below.insert(units_at, ["UTC", "kn", "ft", "1"])
    table = parse(*joined(separator, [NAMES, *below, *ROWS]))
    assert cells_of(table) == ROWS
    assert f"({height} m)" in table.headings[1]
    assert ("(kn)" in table.headings[1]) == (units_at is not None)
    assert table.headings[2:] == ["wave" + " (ft)" * (units_at is not None), "extra"]


@few
@given(separators, st.sampled_from(["", "#", "# "]), st.sampled_from(["m/s", "knots", "km/h"]))
def test_a_second_row_of_units(separator, mark, unit):
    top = joined(separator, [NAMES, ["UTC", unit, "ft", "deg"]])
    table = parse(*(mark + line for line in top), *joined(separator))
    assert_whole(table, ["time (UTC)", f"wind ({unit})", "wave (ft)", "extra (deg)"])


def test_units_between_spaces_skip_the_time():
    table = parse(*joined(" ", [NAMES, ["kn", "ft", "deg"], *ROWS]))
    assert_whole(table, ["time", "wind (kn)", "wave (ft)", "extra (deg)"])


@few
@given(separators, st.integers(0, 7), st.sampled_from(["MM", "NaN", "-", "n/a"]), st.integers(0, 9))
def test_a_row_of_missing_codes_is_data(separator, at, code, more):
    names, rows = NAMES + [f"x{i}" for i in range(more)], [row + ["1"] * more for row in ROWS]
    rows[at] = [rows[at][0]] + [code] * (3 + more)
    assert_whole(parse(*joined(separator, [names, *rows])), names, rows)


@few
@given(
    separators,
    st.sampled_from([[], [""], ["", "Daily"], ["", "# daily values", ""]]),
    st.sampled_from(["", "# "]),
    st.integers(1, 5),
    st.integers(1, 12),
)
def test_a_second_table_is_not_more_rows(separator, gap, mark, width, length):
    names = mark + separator.join(["time", *(f"peak{i}" for i in range(width))])
    second = [[f"2021-06-{day + 1:02}", *["9.9"] * width] for day in range(length)]
    table = parse(*joined(separator, [NAMES, *ROWS]), *gap, names, *joined(separator, second))
    assert_whole(table)
    assert f"line {10 + len(gap)}: skipped a second table" in table.notes[-1]


def test_a_second_table_that_could_be_more_data_is_not_lost_in_silence():
    first = joined(",", [NAMES, *ROWS])
    with pytest.raises(InputError, match="line 11: the headings or units change"):
        parse(*first, "", "time,wave,wind,extra", first[1])
    with pytest.warns(WindkeepWarning, match="line 11: a second table"):
        assert_whole(parse(*first, "", "time,wave", "2021-06-02T00:00,1.0"))


@pytest.mark.parametrize("remark", ["Serviced, new wind sensor", "a,b,c,d", "# time, and, so, on"])
def test_a_remark_between_rows_does_not_end_the_table(remark):
    lines = joined(",", [NAMES, *ROWS])
    assert_whole(parse(*lines[:4], "", remark, *lines[4:]))


@few
@given(st.sampled_from(["{}", "{:>6}", "{:<6}"]), st.integers(2, 8), st.booleans())
def test_rows_that_lack_their_last_unused_cell(cell, count, early):
    rows = [
        [*row[:3], ""] if (i < count if early else i >= 8 - count) else row
        for i, row in enumerate(ROWS)
    ]
    lines = [
        " ".join([row[0].ljust(16 * (cell != "{}")), *map(cell.format, row[1:])])
        for row in [NAMES, *rows]
    ]
    assert_whole(parse(*map(str.rstrip, lines)), rows=rows)


@few
@given(
    st.sampled_from(["{}", "{:>6}", "{:<6}"]), st.integers(0, 6), st.integers(1, 2), st.booleans()
)
def test_an_empty_cell_between_spaces_never_shifts_its_neighbours(cell, at, column, dated):
    rows = [[row[0].replace("T", " " if dated else "T"), *row[1:]] for row in ROWS]
    rows[at][column] = rows[at + 1][column] = ""
    with pytest.raises(InputError, match=f"line {at + 2}: has 3 cells"):
        parse(*(" ".join(map(cell.format, row)) for row in [NAMES, *rows]))


def test_unknown_headings_are_listed_rather_than_a_comment_taken_for_them():
    lines = ["# Turbine: Northbank 1", "#", *joined(",", [NAMES, *ROWS])]
    with pytest.raises(InputError, match="has the columns time, wind, wave, extra in line 3"):
        parse(*lines, known=["turbine"])


@pytest.mark.parametrize(
    "above",
    [
        ["# Exported at 2022-01-01 10:00:00.", "#", "# Turbine: North 1", "# Latitude: 54.5"],
        ["Turbine = North 1; Latitude = 54.5"],
        ["Latitude=54.5  Turbine=North 1,,,"],
        ["Turbine,North 1", "Latitude,54.5"],
        ["Turbine:,North 1,,", "Latitude (deg):,54.5,,"],
        ["Turbine,North 1,Latitude,54.5"],
        ["latitude,elevation,turbine", "54.5,0,North 1", ""],
    ],
)
def test_facts_above_the_table(above):
    table = parse(*above, *joined(",", [NAMES, *ROWS]))
    assert_whole(table)
    assert (table.fact("name", "turbine"), table.fact("latitude")) == ("North 1", "54.5")
    assert table.fact("longitude") is None


@pytest.mark.parametrize(
    ("above", "hours"),
    [
        ("# Time zone: UTC", 0),
        ("# Time zone: Europe/Berlin", 2),
        ("# Time zone: (UTC+01:00) Amsterdam, Berlin", 1),
        ("All times are UTC+5.5", 5.5),
        ("Lat=54.0  Timezone=01.0  Hub-Height=100", 1),
        ("Offset from UTC = -300 min", -5),
        ("UTC offset: +0930", 9.5),
        ("Site Timezone,-5,Data Timezone,0", 0),
        ("utc_offset_seconds,timezone,x\n-18000,America/New_York,GMT-5\n", -5),
    ],
)
def test_a_stated_zone(above, hours):
    table = parse(above, *joined(",", [NAMES, *ROWS]))
    zone = table.stated_zone(["time"], table.stamps("time"))
    ahead = table.times("time") - table.times("time", time_zone=zone)
    assert zone is not None
    np.testing.assert_array_equal(ahead / pd.Timedelta("1h"), hours)


def test_equal_columns_under_different_labels_are_both_kept():
    table = parse(",Minor,Major", "time,wind,wind", "1,3,3", "2,4,4")
    assert list(table.groups.values()) == ["", "Minor", "Major"]


def test_a_small_number_keeps_its_point_beside_a_unit_or_in_wide_digits():
    table = parse("time,wave (m)", "20210601.0,1.250 m", "20210602.0,１．５００")
    assert table.numbers("wave (m)", below_thousand=True).tolist() == [1.25, 1.5]
    assert table.times("time").day.tolist() == [1, 2]
