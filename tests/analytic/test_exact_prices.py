"""The exact answers take their prices from the model's own tariffs."""

import pytest

from windkeep.analytic import exact_age_replacement, exact_inspection
from windkeep.errors import InputError, WindkeepWarning

TRANSFERS = {f"vessels.{name}.transfer_hours": 12 for name in ("ctv", "jack_up", "crane")}


@pytest.mark.parametrize(
    ("settings", "run_gives"),
    [({"economics.price_factors.vessels.level": 3}, 3_395_000), (TRANSFERS, 1_887_000)],
)
def test_the_converter_costs_what_a_run_gives(settings, run_gives):
    exact = exact_age_replacement({"case": "converter"} | settings, 10)
    assert exact.cost_total.item() == pytest.approx(run_gives, rel=1e-3)


def test_a_warm_up_is_the_start_of_a_longer_life_left_unpaid():
    def cost(**farm):
        settings = {f"farm.{key}": value for key, value in farm.items()}
        return exact_age_replacement({"case": "converter"} | settings, 10).cost_total.item()

    assert cost(warm_up_years=10) == pytest.approx(cost(years=35) - cost(years=10), rel=1e-4)


def test_prices_that_change_with_time_are_refused_by_name():
    settings = {"case": "blade", "economics.price_factors.parts.by_year": [1, 2]}
    with pytest.raises(InputError, match=r"price_factors\.parts\.by_year: has no exact answer"):
        exact_inspection(settings)


def test_prices_given_outright_need_nothing_of_the_logistics():
    gear = {"weibull": {"shape": 1, "scale_years": 4}, "repair": {"hours": 1}}
    settings = {"case": "reference_farm", "components.gear": gear}
    exact = exact_age_replacement(settings, 5, planned_cost=1, failure_cost=5)
    assert exact.run_to_failure_cost_total == pytest.approx(80 * 5 * 10 / 4, rel=1e-3)


def test_long_stops_bring_a_warning():
    with pytest.warns(WindkeepWarning, match="stop the turbine for 7% of the time"):
        exact_inspection({"case": "pitch_system", "components.pitch.lead_days": 365})
