"""A lender's levels, against NumPy and against years counted by hand."""

import json

import numpy as np
import pytest
import xarray as xr

import windkeep
from running import SMALL
from windkeep.analysis import exceedance


def result_of(by_year, years, **coords):
    """From the availability of each year [..., lifetime, year]. OPEX mirrors it."""
    dims = (*coords, "lifetime", "year")
    yearly = xr.DataArray(np.asarray(by_year, np.float32), coords, dims)
    life = yearly.mean("year")
    variables = {"availability_time": life, "availability_time_by_year": yearly}
    variables |= {"opex": 1 - life, "opex_by_year": 1 - yearly, "cost_total": 1 - life}
    attrs = {"config": json.dumps({"farm": {"years": years}}), "point_dims": '["any"]'}
    described = {n: x.assign_attrs(units="1", long_name=n) for n, x in variables.items()}
    return xr.Dataset(described, attrs=attrs)


@pytest.mark.parametrize("held", [2**22, 64])
def test_gains_are_exceeded_and_costs_are_not(monkeypatch, held):
    monkeypatch.setattr(exceedance, "HELD_ENTRIES", held)
    monkeypatch.setattr(exceedance, "SLAB_ENTRIES", held)
    yearly = np.random.default_rng(0).beta(40, 2, (2, 400, 5)).astype(np.float32)
    found = windkeep.exceedance(result_of(yearly, 5, boats=[1, 2]))
    for period, values in {"life": yearly[1].mean(axis=1), "year": yearly[1].ravel()}.items():
        own = found.sel(boats=2, period=period)
        expected = np.quantile(values, [0.5, 0.25, 0.1, 0.01])
        np.testing.assert_allclose(own["availability_time_at_least"], expected, 1e-6)
        np.testing.assert_allclose(own["opex_at_most"], 1 - expected, 1e-4)
        exceeded = (values[:, None] > own["availability_time_at_least"].values).mean(axis=0)
        np.testing.assert_allclose(exceeded, found["probability"], atol=1 / 400)


def test_a_warranty_counts_whole_years_of_finished_lifetimes():
    yearly = [[0.90, 0.93, 0], [0.96, 0.99, 0], [0.94, 0.97, 0], [0.98, 0.98, 0], [np.nan] * 3]
    with pytest.warns(windkeep.WindkeepWarning, match="1 of 5 lifetimes"):
        found = windkeep.exceedance(result_of(yearly, 2.1), 0.95)
    assert found["availability_time_below_warranty"].values.tolist() == [2 / 4, 3 / 8]
    assert found["availability_time_at_least"].sel(period="year").min() > 0.9


def test_each_point_of_a_sweep_has_its_own_length_of_life():
    yearly = [[[0.9, 0.1, np.nan]] * 2, [[0.9, 0.9, 0.1]] * 2]
    found = windkeep.exceedance(result_of(yearly, 1.5, **{"farm.years": [1.5, 3]}), 0.5)
    chances = found["availability_time_below_warranty"].sel(period="year")
    assert chances.values.tolist() == [0, 1 / 3]


def test_a_warranty_is_answered_or_refused():
    result = result_of([[0.9]], 1)
    with pytest.raises(windkeep.InputError, match=r"such as 0\.95; got 95"):
        windkeep.exceedance(result, 95)
    with pytest.raises(windkeep.InputError, match=r"breakdown\.by_year=true"):
        windkeep.exceedance(result.drop_dims("year"), 0.95)


def test_p90_availability_of_a_run_is_below_p50_and_a_year_spreads_more_than_a_life():
    settings = SMALL | {"breakdown.by_year": True, "economics.investment_per_kw": 3000}
    result = windkeep.run(settings, lifetimes=256)
    found, summary = windkeep.exceedance(result), windkeep.summarise(result)
    for name in ("availability_time", "availability_energy", "energy_mwh", "net_present_value"):
        life = found[f"{name}_at_least"].sel(period="life")
        assert (life.diff("level") < 0).all()
        assert life.sel(level="P90") == pytest.approx(float(summary[name].sel(statistic="p10")))
    assert (found["opex_at_most"].diff("level") > 0).all()
    life, year = found["availability_time_at_least"].sel(level="P90")
    assert year < life
