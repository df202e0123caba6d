"""A layout as a spreadsheet saves it, and what is refused with its file and row."""

import io

import pandas as pd
import pytest

from windkeep.config import load_config
from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario.layout import plant_items, ratings_kw

LAYOUT = """\
id,kind,type,feeds,cable,cable_km,x_m,y_m,rating_mw
OSS,substation,platform,grid,export,42.5,412000,5980000,50
T1,turbine,small,OSS,array,1.25,412900.5,5980800,
T2,turbine,small,T1,array,,412900.5,5982300,
T3,turbine,big,OSS,array,1.875,410200,5979100,
"""
TYPES = {"turbine_types": {"small": {}, "big": {"hub_height_m": 150}}}
HEADER, *ROWS = LAYOUT.splitlines()


def loaded(folder, text=LAYOUT, settings=()):
    path = folder / "layout.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_config(TYPES | {"farm.layout": path} | dict(settings)).scenario()


def workbook():
    data = io.BytesIO()
    pd.read_csv(io.StringIO(LAYOUT)).to_excel(data, index=False, startrow=2)
    return data.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        LAYOUT.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        LAYOUT.replace(",", "\t").encode("utf-16"),
        f"Our farm\n\n{LAYOUT}\nSource: the marine survey\n",
        "\n".join([HEADER, ",,,,,km,m,m,-", *ROWS]),
        "\n".join(
            ["ID,Kind,Type,Feeds,Cable type,Cable length (km),X (m),Y (m),Rating (MW)", *ROWS]
        ),
        LAYOUT.replace("rating_mw", "rating_kw").replace(",50\n", ",50000\n"),
        LAYOUT.replace("turbine,", "Turbine ,"),
        workbook(),
    ],
    ids=["semicolons", "utf-16", "titles", "units", "words", "kilowatts", "capitals", "excel"],
)
def test_every_way_of_saving_gives_one_farm(tmp_path, saved):
    own = loaded(tmp_path, saved)
    assert own == loaded(tmp_path) and own.farm.turbines == 3
    assert [item.km for item in plant_items(own)] == [None, 42.5, 1.25, 1.5, 1.875]


def test_a_cell_and_a_types_curve_can_be_set_after_the_files(tmp_path):
    curve = tmp_path / "big.csv"
    curve.write_text("wind_speed,power_kw\n3,0\n12,15000\n25,15000\n", "utf-8")
    settings = {"farm.layout.2.type": "big", "turbine_types.big.power_curve": curve}
    assert ratings_kw(loaded(tmp_path, settings=settings)) == [6000, 15_000, 15_000]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("small,OSS", "small,T2", r"T1 → T2 → T1 is a loop.*layout\.csv, line 3"),
        ("T3,", "T2,", r"T2 is also the id of an earlier row.*layout\.csv, line 5"),
        ("small,T1", "small,T9", r"T2 feeds T9, which is neither.*layout\.csv, line 4"),
        ("big", "huge", r"T3 is of type huge.*layout\.csv, line 5"),
        ("T2,", ",", r"layout\.csv, line 4: id is blank"),
        ("small,T1", "small,", r"layout\.csv, line 4: feeds is blank"),
        ("T2,turbine", "T2,", r"layout\.csv, line 4: kind is blank"),
        ("big", "", r"layout\.csv, line 5: type is blank"),
        ("T1,array", "T1,", r"layout\.csv, line 4: cable is blank"),
        ("5982300", "", r"layout\.csv, line 4: y_m is blank"),
        ("42.5", "#REF!", r"layout\.csv, line 2: cable_km holds a spreadsheet's error"),
        ("x_m", "x (ft)", r"'x \(ft\)' has no known unit"),
        ("feeds", "to", "has no column feeds"),
    ],
)
def test_a_bad_cell_is_refused_with_its_file_and_row(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, LAYOUT.replace(old, new))


def test_a_misspelt_column_is_not_passed_over(tmp_path):
    with pytest.warns(WindkeepWarning, match="'cabel_km' is not used; did you mean cable_km"):
        loaded(tmp_path, LAYOUT.replace("cable_km", "cabel_km"))


def test_another_number_of_turbines_is_refused_if_it_is_typed(tmp_path):
    with pytest.raises(InputError, match=r"farm\.turbines: is 80, but farm\.layout has 3"):
        loaded(tmp_path, settings={"farm.turbines": 80})
