"""Net present value and levelised cost, worked by hand.

Two 6 MW turbines run at full power for three years, at 10% interest.
"""

import numpy as np
import pytest

from scenarios import weather
from studying import DAY_RATE, RATE, pump_farm
from windkeep.config import load_config
from windkeep.model import simulate

PRICE, KW = 0.1, 12_000
# Energy flows evenly, so a year's worth counts (1 − 1.1⁻³)/ln 1.1 = 2.6092 times.
KWH = KW * 8760 * (1 - 1.1**-3) / np.log(1.1)
CAPITAL = KW * (2000 + 133.1 / 1.331)  # decommissioning is paid after three years


@pytest.fixture(scope="module")
def lives():
    economics = {"price_per_kwh": PRICE, "interest_rate": 0.1}
    economics |= {"investment_per_kw": 2000, "decommissioning_per_kw": 133.1}
    config = load_config(pump_farm() | {"economics": economics})
    record = weather(wind_ms=20, years=4)
    return lambda changes: simulate(config.scenario(changes), record, 0, 512).astype(float)


def test_a_farm_that_never_fails(lives):
    result = lives({RATE: 1e-9})
    np.testing.assert_allclose(result["net_present_value"], 2_228_000, rtol=1e-3)
    np.testing.assert_allclose(result["net_present_value"], PRICE * KWH - CAPITAL, rtol=1e-4)
    np.testing.assert_allclose(result["levelised_cost_per_kwh"], CAPITAL / KWH, rtol=1e-5)


def test_repairs_and_lost_income_each_count_once(lives):
    result = lives({DAY_RATE: 5000, "crew.cost_per_day": 3000})
    by_category = result["cost_by_category"]
    spent = by_category.sel(category=["parts", "vessels", "labour"]).sum("category")
    sold_kwh = KWH - by_category.sel(category="lost_production") / PRICE
    value = PRICE * sold_kwh - CAPITAL - spent
    np.testing.assert_allclose(result["net_present_value"], value, atol=1e-5 * PRICE * KWH)
    np.testing.assert_allclose(result["levelised_cost_per_kwh"], (CAPITAL + spent) / sold_kwh, 1e-5)

    # A failure costs 9,000 and stops 6 MW for 30 hours, once in 1/2 + 1.25/365 years.
    failures = 2 / (0.5 + 1.25 / 365) * (1 - 1.1**-3) / np.log(1.1)
    expected = PRICE * KWH - CAPITAL - failures * (9000 + 6000 * 30 * PRICE)
    assert abs(value.mean() - expected) < 4 * value.std() / np.sqrt(512)


def test_selling_at_the_levelised_cost_breaks_even(lives):
    price = float(lives({})["levelised_cost_per_kwh"][7])
    value = lives({"economics.price_per_kwh": price})["net_present_value"][7]
    assert abs(value) < 1e-6 * CAPITAL


def test_a_stranded_farm_earns_only_until_it_fails(lives):
    result = lives({RATE: 100, "vessels.boat.max_wave_m": 0.1})
    # It runs for a few days, in which discounting is next to nothing.
    error = result["energy_discounted_mwh"] - result["energy_mwh"]
    assert abs(error).max() < 1e-4 * KWH / 1000
