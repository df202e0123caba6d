"""What must hold in any farm, tried on random ones with every kind of vessel."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from farms import (
    JOBS,
    MODERN,
    assert_books_balance,
    by_boat,
    events,
    farm,
    fault,
    replacement,
    shifts,
    step,
    stormy,
)
from windkeep.model import simulate
from windkeep.model.inputs.model import inputs_for, with_more_room
from windkeep.scenario.sharing import phases_of, unassigned_technicians
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.fleet.tables import Room

pytestmark = pytest.mark.usefixtures("same_room")

WEATHER = stormy(4)
CARRIERS = ["boat", "sov", "craft", "contractor", "ship", ["craft", "sov"], ["boat", "contractor"]]


def random_keys(seed):
    """A busy farm, as keys of MODERN that leave its structure alone."""
    rng = np.random.default_rng(seed)

    def whole(low, high):
        return int(rng.integers(low, high + 1))

    def quarters(low, high):
        return whole(4 * low, 4 * high) / 4

    def one_of(*options):
        return options[rng.integers(len(options))]

    def phase(vessel, **more):
        return [by_boat(quarters(1, 30), whole(1, 4), vessel=vessel, **more)]

    aboard = whole(4, 6), whole(0, 4)
    keys = {
        "seed": seed,
        "farm__turbines": whole(2, 12),
        "farm__hop_km": one_of(0, 4.63),
        "crew__shift_end_hour": whole(15, 20),
        "crew__technicians": sum(aboard) + whole(4, 12),
        "crew__seasons": {"s": {"months": [1, 2, 6], "technicians": sum(aboard) + whole(0, 12)}},
        "crew__wage_per_hour": 50,
        "economics__interest_rate": one_of(0, 0.07),
        "vessels__sov__shifts": shifts(*aboard),
        "vessels__sov__port_call": {"every_days": whole(5, 30), "hours": whole(6, 48)},
        "vessels__sov__max_wave_to_stay_m": one_of(None, 3.5),
        "vessels__boat__count": whole(1, 2),
        "vessels__boat__seats": whole(4, 8),
        "vessels__boat__max_crews": one_of(None, 1, 2),
        "vessels__ship__max_wave_m": 2,
        "vessels__ship__mobilisation_hours": quarters(1, 300),
        "vessels__ship__demobilisation_hours": quarters(0, 50),
        "vessels__ship__mobilisation_cost": one_of(1, 1e6),
        "vessels__ship__charter": one_of(None, None, {"days": whole(6, 20)}),
        "components__any__poisson__rate_per_year": 3,
        "components__stocked__poisson__rate_per_year": 3,
        "components__stocked__spare": {"stock": whole(0, 3), "reorder_hours": whole(1, 600)},
        "components__swap__poisson__rate_per_year": 0.7,
        "components__swap__repair__phases": [
            replacement(step("hoisting", quarters(2, 20), "ship"))
        ],
        "balance_of_plant__cable__rate_per_year": 4,
        "calendar_work__service": {"phases": phase(one_of("boat", "sov")), "start": "03-01"},
    }
    for name in MODERN["vessels"]:
        keys[f"vessels__{name}__day_rate"] = one_of(0, 2000)
        keys[f"vessels__{name}__transfer_hours"] = one_of(0, 0.25, 0.5)
        keys[f"vessels__{name}__jobs_per_crew"] = one_of("auto", 2, None)
    keys["vessels__contractor__jobs_per_crew"] = 1  # a farm with no such vessel has its own kernel
    for name in JOBS:
        organisation = one_of(0, quarters(0, 30))
        keys[f"components__{name}__poisson__rate_per_year"] = quarters(1, 8)
        keys[f"components__{name}__priority"] = whole(0, 1)
        keys[f"components__{name}__parts_cost"] = 900
        keys[f"components__{name}__repair__phases"] = phase(
            one_of(*CARRIERS), organisation_hours=organisation
        )
    return keys


seeds = st.integers(0, 10**6)


def spells(table):
    """Each crew's work at a turbine or an item of plant."""
    return table.query("work_end_hour > work_start_hour and person_hours > 0")


@settings(max_examples=15)
@given(seeds)
def test_the_books_balance_and_each_turbine_hour_counts_once(seed):
    case = farm(MODERN, **random_keys(seed))
    _, totals = assert_books_balance(case, WEATHER)
    stops = events(case, WEATHER).query("downtime_hours > 0")
    np.testing.assert_array_equal(stops.downtime_hours, stops.end_hour - stops.start_hour)
    for _, own in stops.groupby("turbine"):
        assert (own.end_hour.values[:-1] <= own.start_hour.values[1:]).all()
    assert totals.vessel_hours_by_state.min() > -0.01
    assert 0 < totals.technician_utilisation <= 1


@settings(max_examples=15)
@given(seeds)
def test_no_seat_technician_or_turbine_is_booked_twice(seed):
    case = farm(MODERN, **random_keys(seed))
    work = spells(events(case, WEATHER))
    for _, own in work.query("turbine >= 0").sort_values("work_start_hour").groupby("turbine"):
        assert (own.work_end_hour.values[:-1] <= own.work_start_hour.values[1:]).all()

    sizes = {key.split(".")[1]: int(phase.technicians) for key, _, phase in phases_of(case)}
    size, vessel = work["mode"].map(sizes).values, work.vessel.values
    start, end = work.work_start_hour.values, work.work_end_hour.values
    at_work = (start[None] <= start[:, None]) & (start[:, None] < end[None])  # [instant, crew]
    for name, own in case.vessels.items():
        most_crews = own.max_crews or own.seats or 1
        assert (at_work @ ((vessel == name) * 1) <= own.count * most_crews).all(), name
        assert (at_work @ ((vessel == name) * size) <= own.count * (own.seats or 99)).all(), name
    by_day, by_night = (shift.technicians for shift in case.vessels["sov"].shifts)
    teams = {
        ("sov", "craft"): np.where((start - 6) % 24 < 12, by_day, by_night),
        ("boat", "ship"): np.take(unassigned_technicians(case), MONTH_OF_DAY[np.int_(start // 24)]),
    }
    for names, head_count in teams.items():
        member = np.isin(vessel, names)
        assert (at_work @ (member * size) <= head_count)[member].all(), names


@pytest.mark.slow
@settings(max_examples=15)
@given(seeds, st.sampled_from([*JOBS, "stocked", "swap"]))
def test_no_decision_depends_on_a_failure_that_has_not_happened_yet(seed, mode):
    """Two farms that differ only in whether `mode` ever fails act alike until it first does."""
    keys = random_keys(seed)
    rates = 0, 4 / keys["farm__turbines"]
    without, fails = (
        events(farm(MODERN, **keys | {f"components__{mode}__poisson__rate_per_year": x}), WEATHER)
        for x in rates
    )
    first = min([8760, *fails.query("mode == @mode and failures > 0").start_hour])

    def decided(table):
        columns = ["turbine", "mode", "vessel", "departure_hour", "work_start_hour", "return_hour"]
        trips = spells(table)[lambda x: x.departure_hour < first][columns]
        calls = table[(table.cost_mobilisation > 0) & (table.start_hour < first)]
        return sorted(trips.itertuples(index=False)), calls.end_hour.tolist()

    assert decided(without) == decided(fails)


MORE = {
    "shift": lambda keys: {"crew__shift_end_hour": keys["crew__shift_end_hour"] + 3},
    "boat": lambda keys: {"vessels__boat__count": keys["vessels__boat__count"] + 1},
    "technicians": lambda keys: {"crew__technicians": keys["crew__technicians"] + 4},
    "stock": lambda keys: {
        "components__stocked__spare__stock": keys["components__stocked__spare"]["stock"] + 1
    },
}


@settings(max_examples=3)
@given(seeds)
def test_more_of_anything_never_lowers_availability(seed):
    keys = random_keys(seed)
    base = simulate(farm(MODERN, **keys), WEATHER, 0, 64)
    assert base.late_jobs.mean() < 0.02 * keys["farm__turbines"]  # it keeps up with its service
    gains = {}
    for name, more in MORE.items():
        result = simulate(farm(MODERN, **keys | more(keys)), WEATHER, 0, 64)
        gain = (result.availability_time - base.availability_time).astype(float)
        gains[name] = gain.mean().item() / max(gain.std().item() / 8, 1e-9)  # in standard errors
    assert min(gains.values()) > -3, gains
    assert max(gains.values()) > 3, gains


def test_results_do_not_depend_on_how_a_run_is_cut():
    case = farm(MODERN, **random_keys(1))
    parts = [simulate(case, WEATHER, first, count) for first, count in [(0, 1), (1, 29), (30, 50)]]
    xr.testing.assert_equal(xr.concat(parts, "lifetime"), simulate(case, WEATHER, 0, 80))


@pytest.mark.slow
def test_results_do_not_depend_on_the_width_of_a_batch_or_on_the_room_for_crews(monkeypatch):
    case = farm(MODERN, **random_keys(2))
    usual = simulate(case, WEATHER, 0, 40)
    monkeypatch.setenv("WINDKEEP_LANES", "5")
    with_more_room(
        inputs_for(case, WEATHER), Room.CREWS | Room.REQUESTS
    )  # which the next run takes up
    xr.testing.assert_equal(simulate(case, WEATHER, 0, 40), usual)


@pytest.mark.slow
def test_a_farm_with_more_ships_out_than_was_guessed_delays_no_job():
    offshore = {"round_the_clock": True, "stays_offshore": True}
    lift = {"phases": [{"hours": 2500, "vessel": "ship"}]}
    crowded = {
        "farm": {"turbines": 7, "years": 1.4},
        "vessels": {"ship": {"kind": "crane", "mobilisation_hours": 24, **offshore}},
        "components": {"gear": {"weibull": {"shape": 50, "scale_years": 0.75}, "repair": lift}},
    }
    case = farm(crowded)
    assert inputs_for(case, WEATHER).sharing.hires.units < 7
    ships = simulate(case, WEATHER, 0, 16)
    assert (ships.vessel_mobilisations.sel(vessel="ship") == 7).all()
    assert (ships.downtime_hours == 7 * (24 + 2500)).all()


@pytest.mark.slow
def test_a_farm_with_more_requests_than_was_guessed_forgets_none(little_room):
    ship = {
        "kind": "crane",
        "count": 1,
        "mobilisation_hours": 24,
        "charter": {"days": 30, "after_requests": 20},
    }
    lift = {"phases": [{"hours": 1, "vessel": "ship"}]}
    worn_out = {
        "farm": {"turbines": 20, "years": 1.4},
        "vessels": {"ship": ship | {"round_the_clock": True, "stays_offshore": True}},
        "components": {"gear": {"weibull": {"shape": 50, "scale_years": 0.75}, "repair": lift}},
    }
    case = farm(worn_out)
    assert inputs_for(case, WEATHER).sharing.hires.places < 20
    result = simulate(case, WEATHER, 0, 16)
    assert (result.vessel_mobilisations.sel(vessel="ship") == 1).all()
    assert (result.failures == 20).all()
    assert (result.unfinished_jobs == 0).all()


def test_a_farm_with_more_crews_out_than_was_guessed_delays_no_job():
    crowded = {
        "farm": {"turbines": 20, "years": 1},
        "crew": {"technicians": 20},
        "vessels": {"boat": {"count": 1, "seats": 20, "jobs_per_crew": 2}},
        "components": {"gear": fault(by_boat(1, 1))},
        "calendar_work": {"check": {"phases": [by_boat(12, 1)], "end": "01-01"}},
    }
    case = farm(crowded)
    assert inputs_for(case, WEATHER).sharing.fleet.crews < 20
    result = simulate(case, WEATHER, 0, 2)
    assert (result.planned_jobs == 20).all()
    assert (result.late_jobs == 0).all()
