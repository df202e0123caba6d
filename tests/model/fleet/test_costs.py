"""What stock, vessels and technicians cost and how much they are used, worked by hand."""

import pytest

from farms import CALM, MODERN, by_boat, farm, shifts
from windkeep.model import simulate

pytestmark = pytest.mark.usefixtures("same_room")


def year(**keys):
    """Four turbines, each serviced once: 18 h by a crew of 2, which is two days by boat."""
    service = {"phases": [by_boat(18, 2)], "start": "05-01", "parts_cost": 500}
    case = farm(MODERN, **{"farm__turbines": 4, "calendar_work__service": service} | keys)
    return simulate(case, CALM, 0, 1).isel(lifetime=0)


def by(values):
    return values.to_series().to_dict()


PRICES = {
    "crew__technicians": 14,
    "crew__wage_per_hour": 50,
    "crew__cost_per_day": 70,
    "crew__yearly_cost_per_technician": 60_000,
    "vessels__boat__day_rate": 1000,
    "vessels__boat__hourly_rate": 100,
    "vessels__boat__fuel_per_trip": 300,
    "vessels__boat__yearly_cost": 40_000,
    "vessels__sov__yearly_cost": 9e6,
}


@pytest.mark.parametrize("interest_rate", [0, 0.1])
def test_opex_is_all_but_lost_production_and_is_not_discounted(interest_rate):
    result = year(economics__interest_rate=interest_rate, **PRICES)
    # The boat is out for 12 h and then 10 h, with all four crews.
    boat = 2 * 1000 + 22 * 100 + 2 * 300
    labour = 4 * 2 * 22 * 50 + 4 * 2 * 70 + 14 * 60_000
    expected = {"vessels": boat, "labour": labour, "parts": 4 * 500, "fixed": 40_000 + 9e6}
    assert {k: x for k, x in by(result.opex_by_category).items() if x} == pytest.approx(expected)
    assert result.opex == pytest.approx(sum(expected.values()))
    assert result.opex_per_mwh == pytest.approx(result.opex / result.energy_mwh)
    assert result.downtime_hours == 4 * 18
    assert by(result.cost_by_vessel) == pytest.approx(
        {"boat": boat + 40_000, "sov": 9e6, "craft": 0, "contractor": 0, "ship": 0}
    )


def test_utilisation_is_the_share_of_the_shifts_spent_out():
    result = year(vessels__boat__count=2, vessels__boat__day_rate=1, crew__technicians=14)
    assert result.vessel_utilisation.sel(vessel="boat") == pytest.approx(22 / (2 * 12 * 365))
    assert result.vessel_utilisation.drop_sel(vessel="boat").sum() == 0
    assert result.technician_utilisation == pytest.approx(4 * 2 * 22 / (14 * 12 * 365))


def test_utilisation_counts_both_shifts_of_a_service_vessel():
    result = year(
        calendar_work__service__phases=[by_boat(22, 2, vessel="sov")],
        vessels__sov__shifts=shifts(8, 8),
        crew__technicians=20,
        calendar_work__service__jobs=1,
    )
    # From midnight it takes 5, 11 and 6 h of three shifts, each with two transfers of 0.5 h.
    assert result.vessel_utilisation.sel(vessel="sov") == pytest.approx(25 / 8760)
    assert result.technician_utilisation == pytest.approx(2 * 25 / (20 * 12 * 365))


def test_a_contractor_s_hours_are_not_those_of_the_farm_s_technicians():
    result = year(calendar_work__service__phases=[by_boat(16, 2, vessel="contractor")])
    assert result.person_hours.sel(vessel="contractor") == 4 * 2 * 24
    assert result.technician_utilisation == 0


def test_a_season_s_technicians_are_paid_and_counted_pro_rata():
    result = year(
        crew__technicians=10,
        crew__seasons={"summer": {"months": [5, 6, 7], "technicians": 20}},
        crew__yearly_cost_per_technician=36_500,
    )
    technician_days = 10 * 365 + 10 * 92
    assert result.opex_by_category.sel(category="labour") == pytest.approx(100 * technician_days)
    assert result.technician_utilisation == pytest.approx(4 * 2 * 22 / (12 * technician_days))


@pytest.mark.parametrize("buy_stock", [False, True])
def test_a_stock_costs_its_lump_sum_its_upkeep_and_if_bought_its_price(buy_stock):
    spare = {"stock": 3, "reorder_hours": 1, "yearly_cost": 700, "yearly_cost_per_part": 2000}
    result = year(
        components__stocked__spare=spare | {"buy_stock": buy_stock},
        components__stocked__parts_cost=50_000,
        calendar_work__service__parts_cost=0,
        economics__interest_rate=0.1,
    )
    assert result.opex_by_category.sel(category="fixed") == pytest.approx(700 + 3 * 2000)
    # It is bought on the first day, so discounting takes nothing off.
    assert result.cost_by_category.sel(category="parts") == pytest.approx(150_000 * buy_stock)
