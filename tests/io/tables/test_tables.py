"""The table reader, power curves and text."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from weather_files import write
from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables import read_power_curve, read_table, read_text


def table(folder, text, **options):
    return read_table(write(folder, text), lambda cell: cell in ("a", "b"), **options)


def test_rows_keep_their_lines_and_skipped_rows_leave_notes(tmp_path):
    found = table(tmp_path, 'Title\n\na,b\n#1,2\n\n"x\ny",3\n# note\na,b\nz,4\nTotal,9\n')
    assert found.text("a").tolist() == ["#1", "x\ny", "z"]
    assert found.lines.tolist() == [4, 6, 10]
    assert [note.partition("line ")[2] for note in found.notes] == [
        "8: skipped a comment",
        "9: skipped a repeated header",
        "11: skipped a row of totals",
    ]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "1.234", "1.234,5"], [1.5, 1234, 1234.5]),
        (["1.5", "1,234", "1,234,567"], [1.5, 1234, 1234567]),
        (["0,847", "1,092"], [0.847, 1.092]),
        (["187", "1.234"], [187, 1234]),
        (["1\u00a0234,5", "1'000", "\u22122", "１２", "€ 5"], [1234.5, 1000, -2, 12, 5]),
        (["-", "n/a", "1e3"], [np.nan, np.nan, 1000]),
    ],
)
def test_numbers(tmp_path, cells, expected):
    found = table(tmp_path, "a;b\n" + "\n".join(f"7;{cell}" for cell in cells))
    np.testing.assert_array_equal(found.numbers("b"), expected)


def test_a_doubtful_mark_is_settled_by_other_columns_or_by_the_user(tmp_path):
    assert table(tmp_path, "a;b\n0,5;4.250").numbers("b") == [4250]
    assert table(tmp_path, "a;b\n1;4.250", decimal="point").numbers("b") == [4.25]
    assert table(tmp_path, "a;b\n1;4.250", decimal="comma").numbers("b") == [4250]
    with pytest.raises(InputError, match=r"line 2: b '4.250' could have .* set --decimal"):
        table(tmp_path, "a;b\n1;4.250", setting="--{}").numbers("b")


@given(st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=9), st.booleans())
def test_grouped_numbers_round_trip(tmp_path_factory, cents, german):
    marks = str.maketrans(",.", ".," if german else ",.")
    text = "a;b\n" + "\n".join(f"1;{cent / 100:,.2f}".translate(marks) for cent in cents)
    found = table(tmp_path_factory.mktemp("numbers"), text).numbers("b")
    assert found.tolist() == [cent / 100 for cent in cents]


def test_the_order_of_dates_is_settled_across_columns(tmp_path):
    times = table(tmp_path, "a,b\n01/02/2020,13/02/2020\n,14/02/2020").times("a")
    assert times.equals(pd.DatetimeIndex(["2020-02-01", None]))


def test_times_with_and_without_offsets_do_not_mix_unasked(tmp_path):
    mixed = table(tmp_path, "a,b\n2020-06-01 12:00+02:00,1\n2020-06-01 13:00,1")
    with pytest.raises(InputError, match=r"line 3.*no offset"):
        mixed.times("a")
    assert mixed.times("a", time_zone="Europe/Paris").hour.tolist() == [10, 11]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_text_saved_on_windows(tmp_path, encoding):
    assert read_text(write(tmp_path, "port: Rømø\r\n".encode(encoding))) == "port: Rømø\n"


def test_a_guessed_code_page_is_mentioned_only_if_it_matters(tmp_path, recwarn):
    assert read_text(write(tmp_path, "a: 1  # €".encode("cp1252"))) == "a: 1  # €"
    assert not recwarn
    with pytest.warns(WindkeepWarning, match="line 1: read as Windows-1252"):
        assert read_text(write(tmp_path, "port: Rømø".encode("cp1252"))) == "port: Rømø"


def test_reading_text_imports_no_large_library():
    code = "import sys; from windkeep.io.tables import read_text; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


CURVE = [3.5, 10, 25], [100, 2500, 3000]


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffwindspeed_ms,power_kw\n3.5,100\n10,2500\n25,3000",
        "Wind Speed [M/S],Power [K W],Cp [-]\n3.5,100,.3\n10,2500,.4\n25,3000,.1",
        "Power curve\n\nWind;Power coefficient;Power\nm/s;-;MW\n25;0,1;3\n10;0,4;2,5\n3,5;0;0,1",
        'wind speed (km/h),power (W)\n12.6,"100,000"\n36,"2,500,000"\n90,"3,000,000"',
        "v;P\n3,5;100\n10;2.500\n25;3.000\nSource: the maker",
        "wind,power\n0,0\n3.5,0\n3.5,100\n10,2500\n25,3000\n25,0\n30,0",
    ],
)
def test_power_curves(tmp_path, text):
    np.testing.assert_allclose(read_power_curve(write(tmp_path, text)), CURVE)


def test_a_power_curve_from_a_workbook(tmp_path):
    frame = pd.DataFrame({"Wind speed": CURVE[0], "Power (kW)": CURVE[1]})
    frame.to_excel(tmp_path / "a.xlsx", index=False, startrow=3, startcol=2)
    assert read_power_curve(tmp_path / "a.xlsx") == CURVE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3,100\n10,2500", "needs wind_speed and power_kw"),
        ("wind,cp\n3,.3\n10,.4", "no power column"),
        ("wind,power\n3,0.1\n10,3", r"peaks at 3.*\(MW\)"),
        ("wind,power\n3,100\n10,\n12,900", "line 3: power is missing"),
        ("wind,power\n3,100\n3,200\n12,900", "line 3: a second"),
        ("wind,power\n3,-500\n12,900", "line 2: power cannot be"),
        ("wind,power 1.225,power 1.1\n3,100,90\n12,900,800", "could each be the power"),
    ],
)
def test_bad_power_curves(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_power_curve(write(tmp_path, text))
