"""Tables of components, and failure sheets by subassembly and severity."""

import pandas as pd
import pytest

from weather_files import write
from windkeep.errors import InputError
from windkeep.io.tables import read_component_table
from windkeep.io.tables.component_headings import advice
from windkeep.io.tables.severities import split_severity
from windkeep.scenario.components import Component
from windkeep.scenario.fields import leaf_keys

KEYS = leaf_keys(Component)
RATE = "poisson.rate_per_year"
COMPONENTS = {
    "main_bearing": {"poisson.rate_per_year": 0.25, "repair.mean_days": 3, "parts_cost": 4250},
    "yaw": {"poisson.rate_per_year": 1.092, "parts_cost": 12000},
}


def read(path):
    return {name: row.cells for name, row in read_component_table(path, KEYS).items()}


@pytest.mark.parametrize(
    "text",
    [
        "name,poisson.rate_per_year,repair.mean_days,parts_cost\n"
        "main_bearing,0.25,3,4250\nyaw,1.092,,12000",
        "Failures\n\nComponent;Failure rate (per year);Repair time (days);Parts cost (€);Notes\n"
        "Main bearing;0,25;3;4.250;new\nYaw;1,092;;12.000;\nTotal;1,342;;;",
        'PARTS COST,MEAN DAYS,RATE PER YEAR,NAME\n"€4,250",3,0.25,MAIN BEARING\n12000,-,1.092,YAW',
    ],
)
def test_component_tables(tmp_path, text):
    assert read(write(tmp_path, text)) == COMPONENTS


def test_lists_and_percentages_in_a_component_table(tmp_path):
    path = write(tmp_path, 'name,vessels,Repair COV (%)\nyaw,"boat, helicopter",20')
    expected = {"repair.vessels": ["boat", "helicopter"], "repair.cov": 0.2}
    assert read(path) == {"yaw": expected}


def test_text_and_errors_in_a_workbook_are_not_taken_for_numbers(tmp_path):
    for cost, message in (
        ("4.250", "decimal or a thousands mark"),
        ("#REF!", "(cell C|row )2.*error"),
    ):
        frame = pd.DataFrame({"name": ["yaw"], "rate": [1.092], "parts_cost": [cost]})
        frame.to_excel(tmp_path / "a.xlsx", index=False)
        with pytest.raises(InputError, match=message):
            read(tmp_path / "a.xlsx")


def test_a_component_table_from_a_workbook(tmp_path):
    pd.DataFrame(COMPONENTS).T.rename_axis("name").to_excel(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx") == COMPONENTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,parts_cst\nyaw,1", "did you mean parts_cost"),
        ("name,Repair time\nyaw,1", r"give its unit as \(h\) or \(days\)"),
        ("name,Repair time (weeks)\nyaw,1", "give its unit"),
        ("name,Failure rate (per MW)\nyaw,1", "the rate for each turbine"),
        ("name,Failure rate per farm and year\nyaw,1", "the rate for each turbine"),
        ("name,Parts cost (EUR per year)\nyaw,1", "the cost of one failure"),
        ("name,cov\nyaw,1", "repair.cov or .*paris.coefficient.cov"),
        ("name,MTBF (h)\nyaw,1\nhub,0", "line 3: .* should be above 0"),
        ("name,Derating (%)\nyaw,1\nhub,0.5", "line 2: .* may be a share or per cent"),
        (
            "name,rate,MTBF (years)\nyaw,1,2",
            "line 2: poisson.rate_per_year of 'yaw' is given twice",
        ),
        ("name,severity,rate\nyaw,minor,1\nyaw,Minor repair,2", "line 3: 'yaw_minor' is listed tw"),
        ("name,severity,rate\nyaw,minor,1\nhub,,2", "line 3: hub has no severity"),
        ("name,rate\nyaw,1\n\nPart,Size\nyaw,2", "line 4: a second table begins"),
        ("name,Minor,Major\nyaw,1,2", "its columns are severities, but of what"),
        ("name,Quantity,Minor,Major\nyaw,rate,1,2\nyaw,Luck,1,2", "line 3: 'Luck' is not a key"),
        ("name,parts_cost\nYaw,1\nyaw,2", "line 3: 'yaw' is listed twice"),
        ("name,parts_cost\n,1", "line 2: the component has no name"),
        ("name,parts_cost\nyaw,1\nhub,about 2", "line 3.*not a number"),
        ("name,parts_cost\nyaw,1\nhub,#REF!", "line 3.*error"),
    ],
)
def test_bad_component_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, text))


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Failure rate (per turbine-year)", "0.5", RATE, 0.5),
        ("Failures/turbine/year", "0.5", RATE, 0.5),
        ("λ [yr⁻¹]", "0.5", RATE, 0.5),
        ("Annual failure rate (%)", "5", RATE, 0.05),
        ("Failure rate (per month)", "0.5", RATE, 6),
        ("Failure rate (1/day)", "0.01", RATE, 3.65),
        ("Failure rate per 100 turbine-years", "4", RATE, 0.04),
        ("Failures per 10^6 h", "100", RATE, 0.876),
        ("Failure rate (per 1 000 hours)", "1", RATE, 8.76),
        ("MTBF (years)", "4", RATE, 0.25),
        ("Mean time between failures [h]", "4380", RATE, 2),
        ("Average repair time (hrs)", "9", "repair.hours", 9),
        ("Repair time [h] (h)", "9", "repair.hours", 9),
        ("MTTR (min)", "90", "repair.hours", 1.5),
        ("Repair time (d)", "2", "repair.mean_days", 2),
        ("Required technicians", "2.3", "repair.technicians", 2.3),
        ("No. of technicians", "2", "repair.technicians", 2),
        ("Material cost (k€)", "8.2", "parts_cost", 8200),
        ("Material cost (kEUR)", "8.2", "parts_cost", 8200),
        ("Material cost (£'000)", "8.2", "parts_cost", 8200),
        ("Repair cost per failure [M€]", "0.92", "parts_cost", 920_000),
        ("Lead time (weeks)", "2", "lead_hours", 336),
        ("Spare part lead time (days)", "2", "lead_hours", 48),
        ("lead days", "2", "lead_days", 2),
        ("Reorder time (months)", "6", "spare.reorder_hours", 4380),
        ("Stock", "4", "spare.stock", 4),
        ("Derating (%)", "100", "derating", 1),
        ("Derating", "50 %", "derating", 0.5),
        ("Derating", "0.5", "derating", 0.5),
        ("Vessel", "CTV or SOV", "vessel", ["CTV", "SOV"]),
    ],
)
def test_units_in_headings_are_converted(tmp_path, heading, cell, key, value):
    assert read(write(tmp_path, f"name,{heading}\nyaw,{cell}")) == {"yaw": {key: value}}


@pytest.mark.parametrize(
    "heading",
    [
        "Downtime (h)",
        "mean hours off",
        "lead_months_",
        "scale months",
        "Parts cost (k$/yr)",
        "Age (d)",
    ],
)
def test_advice_names_no_key_in_another_unit(heading):
    assert not any(word in advice(heading, KEYS) for word in ("_days", "_years", "parts_cost"))


@pytest.mark.parametrize(
    "text",
    [
        "Subassembly,Failure type,Rate\nYaw,Minor repair,2\n,Major replacement,1\n,Total,3",
        "Subassembly,Severity,Rate\nYaw,,\n,Minor,2\n,Replacement,1\nYaw total,,3\nSource: ours",
        "Subassembly,Minor failure rate,Replacement rate,Total\nYaw,2,1,3",
        "Table 2. Failure rate (per year)\n\n,Minor repair,Major replacement,Total\nYaw,2,1,3",
    ],
)
def test_merged_cells_totals_and_titles(tmp_path, text):
    assert read(write(tmp_path, text)) == {"yaw_minor": {RATE: 2}, "yaw_replacement": {RATE: 1}}


def test_severities_of_the_whole_turbine(tmp_path):
    text = "Parameter,Manual reset,Minor repair\nRepair time (h),3,7.5\nFailure rate,7.5,3"
    assert read(write(tmp_path, text)) == {
        "manual_reset": {"repair.hours": 3, RATE: 7.5},
        "minor": {"repair.hours": 7.5, RATE: 3},
    }


def test_a_name_splits_into_its_subassembly_and_severity():
    assert split_severity("pitch_hydraulics_minor") == ("pitch_hydraulics", "minor")
    assert split_severity("hub_major_replacement") == ("hub", "replacement")
    assert split_severity("main_bearing") == ("main_bearing", None)
