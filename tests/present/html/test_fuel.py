"""Fuel and emissions in the report and the terminal, and the remark on illustrative prices."""

import pytest

import windkeep
from reporting import make_store, report_of
from windkeep.analysis.derived import config_of
from windkeep.present.terminal.summary import summary_text

SETTINGS = {"vessels.boat.fuel_t_per_hour.travel": 0.3, "economics.illustrative": True}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return make_store(tmp_path_factory.mktemp("fuel") / "a.zarr", SETTINGS)


def test_fuel_and_co2_are_given_by_vessel_and_for_each_kwh(store):
    report, result = report_of(store), windkeep.open_results(store).compute()
    assert "Fuel and emissions" in report.titles
    table = report.table("fuel-and-co-by-vessel")
    years = config_of(result)["farm"]["years"]
    assert table.iloc[:, 1].tolist() == pytest.approx(result.fuel_t.mean("lifetime").values / years)
    for text in (report.text, summary_text(result)):
        assert "g for each kWh that the farm produces" in " ".join(text.split())
    assert "Fuel burnt under way" in report.text


@pytest.mark.slow
def test_only_a_case_that_says_so_has_illustrative_prices_or_fuel(store, tmp_path):
    assert "The prices are illustrative" in report_of(store).text
    plain = report_of(make_store(tmp_path / "b.zarr"))
    assert "illustrative, and" not in plain.text
    assert "Fuel and emissions" not in plain.titles
