"""A file or a sheet for each turbine, given one by one, as a folder or as an archive."""

import shutil

import pandas as pd
import pytest

from record_files import HEADER, YEAR_2021, analysed, greenbyte, with_warnings, written
from windkeep.errors import InputError
from windkeep.operations.api import analyse_records
from windkeep.operations.datasets import rows


def stops(count, month=1):
    days = [f"2021-{month:02}-{day + 1:02}" for day in range(count)]
    return [f"{day} 08:00,{day} 10:00,Stop" for day in days]


def failures(result):
    return rows(result, "turbines")["failures"].to_dict()


def test_a_folder_an_archive_a_pattern_and_a_list_are_alike(tmp_path):
    folder = tmp_path / "export"
    steps = pd.date_range("2021", periods=12_000, freq="10min")
    for turbine in (1, 2):
        name = f"Bank {turbine}"
        greenbyte(folder / f"Status_{turbine}.csv", name, "Start,End,Status", stops(turbine))
        data = [f"{time},7.5,812" for time in steps[: 30 if turbine == 1 else None]]
        greenbyte(folder / f"Data_{turbine}.csv", name, "# Date and time,Wind,Power (kW)", data)
    written(folder / "Status_meter.csv", "# Device: Grid meter", "Start,End,Status", *stops(3))
    written(folder / "README.txt", "Exported for the annual report.")
    written(folder / "._Status_1.csv", "Start,End,Status", *stops(5))
    archive = shutil.make_archive(tmp_path / "export", "zip", folder)
    pattern = folder / "Status_?.csv"
    for files in (sorted(folder.glob(pattern.name)), pattern, folder, archive):
        result, said = with_warnings(analyse_records, files)
        assert failures(result) == {"Bank 1": 1, "Bank 2": 2}
    assert "Data_1.csv and 2 more: passed over" in said and "meter.csv: passed over" in said
    with pytest.raises(InputError, match=r"Data_1\.csv: has a row at every step"):
        analysed([folder / "Status_1.csv", folder / "Data_1.csv"])


@pytest.mark.parametrize(
    ("names", "wanted"),
    [
        (["log_WTG01_2021-01", "log_WTG01_2021-02", "log_WTG 2_2021"], {"WTG01": 3, "WTG 2": 3}),
        (["A07 alarms 202101", "A07 alarms 202102", "B02 alarms 2021"], {"A07": 3, "B02": 3}),
        (["T1/january", "T1/february", "T2/march"], {"T1": 3, "T2": 3}),
        (["north/2021-01", "north/2021-02", "south/2021-03"], {"north": 3, "south": 3}),
    ],
)
def test_turbines_are_named_after_their_files(tmp_path, names, wanted):
    for month, name in enumerate(names, start=1):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        written(tmp_path / f"{name}.csv", "Start,End,Status", *stops(month, month))
    result, said = with_warnings(analyse_records, tmp_path)
    assert failures(result) == wanted and "no column names the turbine" in said


def test_a_log_that_names_no_turbine_is_of_one_only_if_the_farm_is(tmp_path):
    path = written(tmp_path / "log.csv", "Start,End,Status", *stops(2))
    assert failures(analysed(path, turbines=1)) == {"log": 2}
    with pytest.raises(InputError, match="no column 'turbine'"):
        analysed(path, turbines=5)


def test_a_workbook_with_sheets_of_data_and_of_logs_for_each_turbine(tmp_path):
    with pd.ExcelWriter(tmp_path / "farm.xlsx") as book:
        for turbine in (1, 2):
            data = {"Timestamp": pd.date_range("2021", periods=30, freq="10min"), "Power": 5}
            pd.DataFrame(data).to_excel(book, sheet_name=f"WT0{turbine}_data", index=False)
            own = [line.split(",") for line in stops(turbine)]
            table = pd.DataFrame(own, columns=["Detected", "Reset/Run", "Event type"])
            table.to_excel(book, sheet_name=f"WT0{turbine}_logs", index=False)
    assert failures(analysed(tmp_path / "farm.xlsx")) == {"WT01": 1, "WT02": 2}


def test_years_that_overlap_and_spell_names_differently(tmp_path):
    shared = "2,2.2,WT-01,Yaw,2021-06-01,2021-06-02"
    written(tmp_path / "a.csv", HEADER, "1,2.2,WT-01,Yaw,2021-03-01,2021-03-02", shared)
    written(tmp_path / "b.csv", HEADER, shared.lower(), "1,2.2,wt 1,yaw,2021-09-01,2021-09-02")
    result = analysed(tmp_path, **YEAR_2021)
    assert failures(result) == {"WT-01": 3}
    assert rows(result, "systems")["failures"].to_dict() == {"Yaw": 3}
    assert rows(result, "findings")["problem"].tolist() == ["repeats an earlier row"]


def test_a_bad_cell_in_a_folder_is_not_passed_over(tmp_path):
    written(tmp_path / "T1.csv", "Start,End,Status", *stops(2))
    written(tmp_path / "T2.csv", "Start,End,Status", *stops(2), "soon,2021-05-01 08:00,Stop")
    with pytest.raises(InputError, match=r"T2\.csv, line 4: Start 'soon'"):
        analysed(tmp_path)


def test_a_folder_without_a_log_says_what_is_missing(tmp_path):
    with pytest.raises(InputError, match="holds no CSV"):
        analysed(tmp_path)
    written(tmp_path / "a.csv", "turbine,when", "T1,2021-03-01")
    with pytest.raises(InputError, match=r"a\.csv: has no column 'start'"):
        analysed(tmp_path)
