"""OPEX is every cost but lost production, and is never discounted."""

import numpy as np
import pytest

import windkeep
from running import SMALL

BREAKDOWNS = {"breakdown": {"by_year": True, "by_mode": True}}
SERVICE_VESSEL = {"case": "far_offshore", "farm.turbines": 10, "crew.technicians": 12}


@pytest.mark.parametrize(
    "farm", [{}, pytest.param(SERVICE_VESSEL, marks=pytest.mark.slow)], ids=["unlimited", "fleet"]
)
def test_opex_and_lost_production_add_up_to_the_undiscounted_total(farm):
    rates = {"economics.interest_rate": [0, 0.1]}
    both = windkeep.run(SMALL | farm | BREAKDOWNS, sweep=rates, lifetimes=32).astype(float)
    plain, discounted = (both.isel({"economics.interest_rate": at}) for at in (0, 1))
    assert plain["opex"].mean() > 0 and plain["cost_lost_production"].mean() > 0

    def check(actual, expected):
        np.testing.assert_allclose(actual, expected, rtol=1e-4)

    check(plain["opex"] + plain["cost_lost_production"], plain["cost_total"])
    check(plain["opex_by_year"] + plain["lost_production_by_year"], plain["cost_by_year"])
    for dim in ("year", "mode", "category"):
        check(plain[f"opex_by_{dim}"].sum(dim), plain["opex"])
    check(discounted["opex_by_year"].sum("year"), discounted["opex"])
    check(discounted["opex"], plain["opex"])
    assert discounted["cost_total"].mean() < plain["cost_total"].mean()
