"""Subtotals, the flat table, and what the stores of earlier releases imply."""

import numpy as np
import pytest
import xarray as xr

import windkeep
from reporting import CLASSED, make_store
from running import PRICE, SMALL
from windkeep.analysis.derived import completed, config_of, split_mode, subtotals

CONFIG = {
    "components": {"gear": {}, "gear.box": {}, "blade": {"markov": {"stages": 3}}},
    "calendar_work": {"service.a": {}},
}


@pytest.mark.parametrize(
    ("label", "parts"),
    [
        ("gear.minor", ("gear", "minor")),
        ("main_bearing_major_repair", ("main_bearing", "major")),
        ("gear.box", ("gear.box", "unclassed")),
        ("gear.box.major.2", ("gear.box", "major.2")),
        ("blade.erosion", ("blade", "unclassed")),
        ("service.a", ("service.a", "planned_work")),
        ("shared", ("shared", "shared")),
        ("elsewhere.minor", ("elsewhere", "minor")),
    ],
)
def test_a_mode_belongs_to_a_subassembly_and_a_severity(label, parts):
    assert split_mode(label, CONFIG) == parts


def test_subtotals_add_the_modes_that_a_point_has():
    values = [[1, 2, 4], [8, 16, np.nan], [np.nan] * 3]
    costs = xr.Variable(("lifetime", "mode"), values, {"long_name": "Cost by failure mode"})
    result = xr.Dataset({"cost_by_mode": costs}, {"mode": ["gear.minor", "gear.major", "x.minor"]})
    found = subtotals(result, CONFIG)
    np.testing.assert_equal(
        found["cost_by_subassembly"].values, [[3, 4], [24, np.nan], values[2][:2]]
    )
    np.testing.assert_equal(found["cost_by_severity"].values[:2], [[5, 2], [8, 16]])
    assert found["severity"].values.tolist() == ["minor", "major"]


def test_an_older_store_implies_what_a_run_now_stores():
    settings = {"farm.years": 2.5, "economics.interest_rate": 0, "breakdown.by_year": True}
    result = windkeep.run(SMALL | settings | {"breakdown.by_month": True}, lifetimes=16)
    new = ["opex", "opex_per_kw_year", "opex_per_mwh", "opex_by_category"]
    new += ["availability_time_by_year", "availability_time_by_month"]
    implied = completed(result.drop_vars(new), config_of(result))
    for name in new:
        own = implied[name].sel({dim: result[dim] for dim in result[name].dims})
        xr.testing.assert_allclose(own.astype("f4"), result[name], rtol=1e-4)
        assert own.attrs["units"] == result[name].attrs["units"]
    discounted = config_of(result) | {"economics": {"interest_rate": 0.05}}
    assert "opex" not in completed(result.drop_vars(new), discounted)


def test_the_flat_table_has_a_row_for_each_point_variable_and_label(tmp_path):
    sweep = {PRICE: [0.08, 0.1], "farm.years": [2, 3]}
    result = windkeep.open_results(make_store(tmp_path / "s", CLASSED, sweep))
    table, summary = windkeep.summary_table(result), windkeep.summarise(result)
    assert set(table.columns[:2]) == set(sweep)
    assert list(table)[2:] == ["variable", "label", "units", *summary["statistic"].values]
    assert table.set_index(list(result["cost_total"].dims[:-1])).index.is_monotonic_increasing
    rows = table.set_index([*sweep, "variable", "label"]).sort_index()
    assert rows.index.is_unique
    assert rows.loc[(0.1, 3, "cost_total", ""), "mean"] == pytest.approx(12e6)
    expected = summary["cost_by_year"].sel({PRICE: 0.08, "farm.years": 3, "year": 2})
    np.testing.assert_allclose(rows.loc[(0.08, 3, "cost_by_year", "2")][1:].astype(float), expected)
    assert list(rows.loc[(0.08, 2, "cost_by_year")].index) == ["1", "2"]
    assert rows.loc[(0.1, 2, "cost_by_severity"), "mean"].sum() == pytest.approx(12e6)
    alone = windkeep.summary_table(result.sel({PRICE: 0.1, "farm.years": 3}))
    assert len(alone) == len(rows.loc[(0.1, 3)])


def test_the_flat_table_of_a_study_lists_its_candidates(tmp_path):
    settings = {
        "study.method": "optimise",
        "study.parameters": {"strategy": ["monitoring", "corrective"]},
    }
    table = windkeep.summary_table(windkeep.open_results(make_store(tmp_path / "s", settings)))
    assert list(table["strategy"]) == ["monitoring", "corrective"]
    np.testing.assert_allclose(table["objective"], [11e6, 10e6])
