"""Naming any column with --column, and any cell with --alias."""

import numpy as np
import pandas as pd
import pytest

from record_files import HEADER, YEAR_2021, analysed, with_warnings, written
from windkeep.errors import InputError
from windkeep.operations.api import analyse_records, sea_state_parameters
from windkeep.operations.datasets import rows

NUMBERED = [f"{n},{n % 2 + 1},{n},yaw,2021-0{n}-01,2021-0{n}-02" for n in range(1, 5)]
DANISH = [
    "Mølle;Slags;Del;Dag;Kl;Slut",
    "M1;fejl;krøje;13-03-2021;08:00;13-03-2021 10:00",
    "M2;eftersyn;;14-03-2021;08:00;14-03-2021 13:00",
]
NAMED = {"turbine": "Mølle", "type": "Slags", "system": "Del", "start": "Dag+Kl", "end": "Slut"}


def test_an_alias_that_hits_two_columns_is_refused(tmp_path):
    path = written(tmp_path / "log.csv", HEADER, *NUMBERED)
    with pytest.raises(InputError, match=r"columns type and turbine.*--alias type:1=corrective"):
        analysed(path, aliases={"1": "corrective", "2": "corrective"})
    result = analysed(path, aliases={"type:1": "corrective", "type:2": "corrective"})
    assert rows(result, "turbines")["failures"].to_dict() == dict.fromkeys("1234", 1)
    result = analysed(path, aliases={"turbine:1": "2", "turbine: 3": "4"})
    assert rows(result, "turbines").index.tolist() == ["2", "4"] and result["failures"] == 2


def test_events_and_actions_share_an_alias_for_a_word_but_not_for_a_number(tmp_path):
    for code in ("CM", "9"):
        path = written(tmp_path / "log.csv", HEADER, f"1,{code},T1,yaw,2021-03-01,2021-03-03")
        actions = written(
            tmp_path / "a.csv", "event,type,start,end", f"1,{code},2021-03-01,2021-03-02"
        )
        options = {"actions": actions, "aliases": {code: "corrective"}}
        if code == "CM":
            assert rows(analysed(path, **options), "actions")["phase"].tolist() == ["repair"]
    with pytest.raises(InputError, match="columns type and action_type"):
        analysed(path, **options)


def test_an_alias_that_hits_nothing_is_reported(tmp_path):
    path = written(tmp_path / "log.csv", HEADER, *NUMBERED)
    _, said = with_warnings(analyse_records, path, aliases={"Machine": "turbine"})
    assert "--alias changes nothing for 'Machine'" in said


def test_a_log_under_headings_of_its_own(tmp_path):
    path = written(tmp_path / "log.csv", *DANISH)
    with pytest.raises(InputError, match=r"Mølle, Slags.*--column NAME=HEADING"):
        analysed(path)
    listed = written(tmp_path / "farm.csv", "turbine,Hold", "M1,a", "M2,a", "M3,b")
    aliases = {"fejl": "fault", "eftersyn": "preventive"}
    columns = NAMED | {"group": "Hold"}
    result = analysed(path, columns=columns, aliases=aliases, turbines=listed, **YEAR_2021)
    assert rows(result, "systems")["downtime_hours"].to_dict() == {"krøje": 2}
    assert rows(result, "groups")["failures"].to_dict() == {"a": 1, "b": 0}
    assert result["availability"] == pytest.approx(1 - 7 / 3 / 8760)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"turbin": "Mølle"}, "'turbin' is not one of the names; did you mean turbine"),
        (NAMED | {"start": "Dagg"}, "no column 'Dagg'; did you mean Dag"),
        (NAMED | {"type": "", "end": "Slutt"}, "--column end=Slutt: no file has that heading"),
        ({"start": "Dag+Kl"}, "no column 'turbine'.*--column turbine=HEADING"),
    ],
)
def test_a_named_column_is_honoured_or_refused(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        analysed(written(tmp_path / "log.csv", *DANISH), columns=columns, turbines=2)


def test_a_named_column_settles_a_doubt_and_a_blank_one_is_done_without(tmp_path):
    lines = ["WTG,Asset,Type,Start", "1,North,V90,2021-03-01", "2,North,V90,2021-04-01"]
    path = written(tmp_path / "log.csv", *lines)
    with pytest.raises(InputError, match="could each be turbine; say which with --column"):
        analysed(path)
    with pytest.raises(InputError, match=r"only 'V90'.*--column type="):
        analysed(path, columns={"turbine": "WTG"})
    result = analysed(path, columns={"turbine": "WTG", "type": ""})
    assert rows(result, "turbines")["failures"].to_dict() == {"1": 1, "2": 1}


def test_an_operator_s_own_numbers_are_not_taken_for_the_standard_types(tmp_path):
    lines = [f"T1,2021-0{n}-01,{code}" for n, code in enumerate([1, 3, 310], start=1)]
    path = written(tmp_path / "log.csv", "turbine,start,Category", *lines)
    assert analysed(path)["failures"] == 3
    result = analysed(path, columns={"type": "Category"}, aliases={"type:3": "fault"})
    assert result["failures"] == 1 and result.attrs["rows_left_out"] == 2


def test_waves_under_headings_of_their_own(tmp_path):
    seconds = np.arange(600) / 2
    table = pd.DataFrame({"Tid": seconds, "Hævning (cm)": 100 * np.sin(seconds * np.pi / 5 + 0.1)})
    table.to_csv(tmp_path / "buoy.csv", index=False)
    columns = {"time": "Tid", "elevation": "Hævning"}
    states = rows(sea_state_parameters(tmp_path / "buoy.csv", columns=columns), "states")
    assert states["wave_height_m"].item() == pytest.approx(8**0.5)
    assert states["peak_period_s"].item() == pytest.approx(10)
