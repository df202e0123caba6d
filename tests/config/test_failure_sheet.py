"""A failure sheet as an analyst has it, against its translation into YAML.

far_offshore/carroll_components.yaml is that translation. It rounds the crews, and adds lead times
and stock. The rates are those of Carroll, McDonald and McMillan (2016), at second hand.
"""

import math
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml

from windkeep import InputError, WindkeepWarning
from windkeep.config import load_config
from windkeep.scenario.components import Component

FILES = Path(__file__).with_name("far_offshore")
SHEET = pd.read_csv(FILES / "failures.csv")
QUANTITIES = list(SHEET.columns[2:])
ALONE = {"case": "far_offshore", "components": None}


def components(path, **settings):
    return load_config(ALONE | {"component_table": path} | settings).scenario().components


@pytest.fixture(scope="module")
def expected():
    return components(FILES / "failures.csv")


@pytest.fixture
def sheet(tmp_path):
    def sheet(text):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        return tmp_path / "s.csv"

    return sheet


def test_the_sheet_is_read_as_it_is(expected):
    assert components(FILES / "failures.xlsx") == expected
    assert len(expected) == (SHEET[QUANTITIES[0]] > 0).sum() == 50
    total = math.fsum(own.poisson.rate_per_year.mean for own in expected.values())
    assert total == pytest.approx(SHEET[QUANTITIES[0]].sum())
    own = expected["gearbox_replacement"]
    (phase,) = own.repair.phases
    assert (phase.hours, phase.technicians, phase.vessel) == (72, 17.2, "jack_up")
    assert (own.parts_cost, own.spare) == (920_000, None)


def test_with_the_same_lead_times_stock_and_crews_it_is_its_translation(tmp_path):
    frame = SHEET.copy()
    replaced, by_jack_up = frame["Severity"] == "Replacement", frame["Vessel"] == "Jack-up"
    frame["Technicians"] = (frame["Technicians"] + 0.01).round().mask(by_jack_up, 0)
    frame["Lead time (days)"] = frame["Severity"].map({"Major repair": 2, "Replacement": 14})
    frame["Organisation time (h)"] = 48 * replaced
    gearbox = replaced & (frame["Subassembly"] == "Gearbox")
    frame.loc[gearbox, ["Lead time (days)", "Stock", "Delivery time (h)"]] = 182.5, 4, 72
    frame.loc[gearbox, "spare.yearly_cost"] = 90_000
    frame.to_csv(tmp_path / "s.csv", index=False)
    written = yaml.safe_load((FILES / "carroll_components.yaml").read_text(encoding="utf-8"))
    translation = {k: Component.model_validate(v) for k, v in written["components"].items()}
    assert components(tmp_path / "s.csv") == translation


@pytest.mark.filterwarnings("error")
def test_over_the_shipped_case_it_changes_only_the_crews():
    def without_crews(settings):
        text = load_config({"case": "far_offshore"} | settings).scenario().model_dump_json()
        return re.sub(r'"technicians":[\d.]+', "", text)

    assert without_crews({"component_table": FILES / "failures.csv"}) == without_crews({})


def wide(order):
    frame = SHEET.pivot(index="Subassembly", columns="Severity", values=QUANTITIES)
    frame = frame.rename_axis(columns=[None, None])
    return frame if order == "quantity" else frame.swaplevel(axis=1).sort_index(axis=1)


def in_one_row(order, pattern):
    frame = wide(order)
    frame.columns = [pattern.format(*labels) for labels in frame.columns]
    return frame.reset_index()


LAYOUTS = {
    "long": lambda: SHEET,
    "severity first": lambda: in_one_row("severity", "{}: {}"),
    "severity last": lambda: in_one_row("quantity", "{} - {}"),
    "quantities above": lambda: wide("quantity").reset_index(),
    "severities above": lambda: wide("severity").reset_index(),
    "by quantity": lambda: (
        wide("quantity").stack(0).rename_axis(["Subassembly", "Quantity"]).reset_index()
    ),
}


@pytest.mark.parametrize("saved", ["plain", "continental"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_components(tmp_path, expected, layout, saved):
    text = LAYOUTS[layout]().to_csv(index=False, sep="," if saved == "plain" else ";")
    if saved == "continental":
        lines = re.sub(r"(?<=\d)\.(?=\d)", ",", text).upper().splitlines()
        text = "\r\n".join(
            ["Ausfälle der Anlage", "", *lines[:9], ";" * lines[0].count(";"), *lines[9:]]
        )
    (tmp_path / "s.csv").write_bytes(text.encode("utf-8" if saved == "plain" else "utf-16"))
    assert components(tmp_path / "s.csv") == expected


@pytest.mark.parametrize("order", ["quantity", "severity"])
def test_a_workbook_with_merged_headings(tmp_path, expected, order):
    wide(order).to_excel(tmp_path / "s.xlsx")
    assert components(tmp_path / "s.xlsx") == expected


HEADER = "Subassembly,Severity,Rate,Repair time (h),Technicians,Vessel"


def test_a_lead_time_delays_the_job_or_else_refills_the_stock(sheet):
    rows = "a,minor,1,2,2,access,10,\nb,minor,1,2,2,access,10,3\nc,minor,1,2,2,access,10,0"
    path = sheet(f"{HEADER},Lead time (h),Stock\n{rows}")

    def spares(**settings):
        found = (own.spare for own in components(path, **settings).values())
        return [(x.stock, x.delivery_hours.mean, x.reorder_hours.mean) for x in found]

    assert spares() == [(None, 10, 0), (3, 0, 10), (None, 10, 0)]
    assert spares(**{"components.a_minor.spare.stock": 2})[0] == (2, 0, 10)


def test_days_are_working_days_and_a_vessel_may_be_left_out_or_remote(sheet):
    rows = "a,minor,1,2,\nb,major,1,2,Jack up\nc,reset,1,0.25,remote"
    found = components(sheet(f"Subassembly,Severity,Rate,Repair time (days),Vessel\n{rows}"))
    phases = [own.repair.phases[0] for own in found.values()]
    assert [(x.kind, x.hours, x.vessel) for x in phases] == [
        ("repair", 24, "access"),
        ("repair", 48, "jack_up"),
        ("remote", 3, None),
    ]


def test_a_rate_of_zero_removes_the_cases_mode_and_typed_keys_change_a_cell(sheet):
    path = sheet(f"{HEADER}\nGearbox,Major repair,0,,,\nGearbox,Minor repair,1,2,3,Access")
    key = "components.gearbox_minor.repair.phases.0.hours"
    found = load_config({"case": "far_offshore", key: 5, "component_table": path}).scenario()
    assert "gearbox_major" not in found.components
    (phase,) = found.components["gearbox_minor"].repair.phases
    assert (phase.hours, phase.technicians) == (5, 3)


def test_a_plain_list_keeps_its_jobs_of_whole_days(sheet):
    path = sheet("name,Repair time (h),vessels,Lead time (days)\ncontrol,30,Boat,2")
    own = load_config({"component_table": path}).scenario().components["control"]
    assert (own.repair.hours, own.repair.mean_days, own.repair.phases) == (30, None, None)
    assert (own.repair.vessels, own.lead_days) == (("boat",), 2)


def test_another_currency_an_empty_crew_and_double_counting_are_pointed_out(sheet):
    path = sheet(f"{HEADER},Material cost (£)\nPump,Minor,1,2,,Access,5")
    with pytest.warns(WindkeepWarning) as warned:
        load_config({"case": "far_offshore", "component_table": path}).scenario()
    currency, crew, added = (str(warning.message) for warning in warned)
    assert "costs in GBP, but economics.currency is EUR" in currency
    assert "line 2: repair.technicians is empty, and is taken as 0" in crew
    assert "and 47 more; to use the sheet alone, set components=null" in added


WIDE = "Subassembly,Minor rate,Major rate,Repair time (h),Technicians,Vessel"


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER},Derating (%)\na,minor,1,2,2,access,35\na,major,1,2,2,access,100",
        f"{HEADER},Derating\na,minor,1,2,2,access,0.35\na,major,1,2,2,access,",
        f"{HEADER},Power loss\na,minor,1,2,2,access,35 %\na,major,1,2,2,access,100%",
        f"{WIDE},Minor derating (%),Major derating (%)\na,1,1,2,2,access,35,100",
        f"{WIDE},Minor derating,Major derating\na,1,1,2,2,access,0.35,1",
        "Subassembly;Quantity;Minor;Major\na;Rate;1;1\n;Repair time (h);2;2\n;Technicians;2;2\n"
        ";Vessel;access;access\n;Derating;35,0%;100%",
    ],
)
def test_a_sheet_with_deratings_is_its_yaml(sheet, text):
    written = yaml.safe_load(
        """
        a_major: &stop
          poisson: {rate_per_year: 1}
          repair: {phases: [{hours: 2, technicians: 2, vessel: access}]}
        a_minor: {<<: *stop, derating: 0.35}
        """
    )
    assert components(sheet(text)) == {k: Component.model_validate(v) for k, v in written.items()}


def test_a_derating_of_zero_is_kept_and_an_impossible_one_names_its_row(sheet):
    rows = f"{HEADER},Derating (%)\na,minor,1,2,2,access,0\nb,minor,1,2,2,access,"
    assert components(sheet(rows + "40"))["a_minor"].derating == 0
    with pytest.raises(InputError, match="line 3: the derating should be from 0% to 100%, got 140"):
        components(sheet(rows + "140"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,minor,1,2,2,CTV", "line 3: there is no vessel 'CTV'; the scenario has .*jack_up"),
        ("b,minor,,2,2,access", "line 3: has no failure rate"),
        ("b,minor,-1,2,2,access", r"should not be negative, got -1 \(from .*s.csv, line 3\)"),
        ("b,minor,1,,2,access", "line 3: has no repair time"),
        ("b,minor,1,0,2,access", r"hours: .*\(from .*line 3\)"),
        ("b,minor,1,2,99,access", r"99.*\(from .*line 3\)"),
        ("b,minor,1,2,two,access", "line 3: Technicians 'two' is not a number"),
    ],
)
def test_an_error_names_the_row(sheet, row, message):
    with pytest.raises(InputError, match=message) as raised:
        components(sheet(f"{HEADER}\na,minor,1,2,2,access\n{row}"))
    assert "mean_days" not in str(raised.value)
