"""The kernel against a plain sequential simulator, and what must hold in any farm."""

import itertools

import numpy as np
import pytest

import random_farms
from agreement import WEATHER, assert_events_agree, assert_totals_agree, simulated
from farms import PHASED, assert_books_balance, events, farm, stormy
from marks import partly_slow
from windkeep.model import simulate

# Each family's seeds, and what must happen in them if their agreement is to mean anything.
FAMILIES = {
    "from_port": (
        range(10),
        "a campaign; a hop; a later phase; a later vessel of a list gives more work; "
        "a plant fault; a reserved unit; a second job; a smaller crew overtakes; "
        "a third crew aboard; a winter shift; another crew is at the turbine; by helicopter; "
        "by launch; causes of an outage; max_crews; part in stock; priority first; remote work; "
        "service on a failed turbine; stock-out; through midnight",
    ),
    "called": (
        [*range(10), 25, 32],
        "a campaign; a fixed charter; a replacement calls two vessels; "
        "a replacement of several days; a replacement waits for weather; a second job; "
        "an internal crane; by diver; called by gathered jobs; called by the deadline; "
        "called for jobs left over; called for the plant; causes of an outage; "
        "fails at its restart; further unit; in mid-shift; leaves before a job; "
        "no further unit; stays for a job; waits for more jobs",
    ),
    "offshore": (
        range(8, 16),
        "a crew drawn up; a later vessel of a list gives more work; a night shift; "
        "a second job; by craft; cut by a port call; cut by high seas; in mid-shift; "
        "shortest first; through midnight",
    ),
    "whole_days": (
        range(10),
        "a job of whole days is planned again; a planned replacement in phases; "
        "a planned replacement of whole days; another vessel stands in; booked ahead; "
        "causes of an outage; failure puts off a replacement; further unit",
    ),
}


def features(plain):
    """The names of all that has happened in a life."""
    site, found = plain.site, +plain.seen
    for job in plain.all_jobs:
        for x in job.trips:
            happened = {
                "remote work": not x.crew,
                "a later phase": x.phase > 0,
                "a plant fault": job.is_plant,
                "a campaign": job.work == "campaigns",
                "a planned replacement in phases": job.is_preventive and not job.days,
                "a planned replacement of whole days": job.is_preventive and job.days,
                "a job of whole days is planned again": job.days_missed,
                "a second job": x.is_second,
                "a third crew aboard": x.place >= 2,
                "through midnight": x.is_carried,
                "a replacement of several days": x.mission and x.mission.nights(),
                "a replacement calls two vessels": x.mission and len(x.mission.afloat) > 2,
                "an internal crane": x.mission and len(x.mission.afloat) < len(x.mission.visits),
                "service on a failed turbine": job.work == "calendar_work"
                and any(
                    other.asset == job.asset and other.stopped_at < x.start < other.ended
                    for other in plain.all_jobs
                ),
            }
            if x.shift:
                name, day = x.shift.vessel, x.shift.day
                vessel, hours = site.vessels[name], range(24 * day, 24 * day + 24)
                happened |= {
                    f"by {name}": True,
                    "in mid-shift": x.offered > x.shift.start,
                    "a night shift": x.shift.number,
                    "a hop": x.place and plain.s.farm.hop_km,
                    "max_crews": x.place + 1 == vessel.max_crews,
                    "a winter shift": site.season(day) != site.season(180),
                    "a crew drawn up": x.size > job.phases[x.phase].technicians and not x.is_second,
                    "a reserved unit": x.crew.unit in plain.harbour.owned[name, "calendar_work"],
                    "a fixed charter": vessel.charter and not vessel.charter.dates,
                    "cut by a port call": any(site.in_port(name, hour) for hour in hours),
                    "cut by high seas": any(site.shelters(name, hour) for hour in hours),
                }
            found.update(name for name, holds in happened.items() if holds)
    return set(found)


@pytest.mark.parametrize("family", partly_slow(FAMILIES, quick=1))
def test_every_event_agrees_with_a_sequential_simulator(family):
    seeds, wanted = FAMILIES[family]
    seen = set()
    for seed in seeds:
        print(f"seed {seed}")  # shown if it fails
        case = getattr(random_farms, family)(seed)
        table = events(case, WEATHER, seed % 3)
        plain = simulated(case, seed % 3, table)
        assert_events_agree(table, plain)
        assert_totals_agree(table, plain)
        seen |= features(plain)
    assert set(wanted.split("; ")) - seen == set()


@pytest.mark.slow
@pytest.mark.parametrize("family", ["from_port", "called", "offshore", "whole_days"])
def test_closed_and_slow_seasons_agree_with_it_too(family):
    for seed in range(6):
        print(f"seed {seed}")
        case = random_farms.with_seasons(getattr(random_farms, family)(seed))
        table = events(case, WEATHER, seed % 3)
        plain = simulated(case, seed % 3, table)
        assert_events_agree(table, plain)
        assert_totals_agree(table, plain)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_books_balance_and_no_vessel_has_more_hours_than_the_life(seed):
    case = random_farms.from_port(seed)
    traced, totals = assert_books_balance(case, WEATHER)
    # Idle time is what is left over, so it must not be overdrawn, and the rest is in the trace.
    by_state = totals.vessel_hours_by_state
    assert by_state.min() > -0.05
    for name in ("boat", "helicopter"):
        busy = traced.vessel_hours_by_state[traced.vessel == name].sum()
        idle = by_state.sel(vessel=name, state="idle")
        assert float(busy + idle) == pytest.approx(case.vessels[name].units * 8760, rel=1e-5)


@pytest.mark.slow
def test_a_life_can_end_in_mid_repair_and_mid_charter():
    case = farm(
        PHASED,
        components__hired__poisson__rate_per_year=1e5,
        components__hired__parts_cost=777,
        components__hired__repair__phases=[{"hours": 8000, "technicians": 1, "vessel": "tender"}],
        vessels__tender__charter={"days": 1000},
        vessels__tender__day_rate=240,
    )
    _, totals = assert_books_balance(case, stormy(1))
    # Called at 06:00 on the first day, it is there 48 hours on, and paid to the end of life.
    assert totals.cost_by_category.sel(category="vessels") == pytest.approx(
        240 * 1000 * (17520 - 54) / (1002 * 24 - 54), rel=1e-5
    )
    assert totals.cost_by_category.sel(category="parts") == 0
    assert (totals.failures, totals.unfinished_jobs) == (1, 1)
    assert totals.availability_time == pytest.approx(0, abs=1e-4)


@pytest.mark.slow
def test_lifetimes_do_not_depend_on_their_batch():
    case = random_farms.from_port(3)
    whole = simulate(case, WEATHER, 0, 300)
    assert whole.isel(lifetime=slice(250, 262)).identical(simulate(case, WEATHER, 250, 12))


@pytest.mark.slow
def test_a_longer_distance_to_port_costs_more():
    def cost(km):
        keys = {f"components__{name}__poisson__rate_per_year": 3 for name in ("big", "small")}
        boat = {"count": 1, "seats": 12, "speed_knots": 20, "max_wave_m": 1.5, "hourly_rate": 200}
        case = farm(
            PHASED, farm__turbines=8, farm__distance_to_port_km=km, vessels__boat=boat, **keys
        )
        return simulate(case, WEATHER, 0, 256).cost_total.astype(float)

    for near, far in itertools.pairwise(map(cost, (10, 50, 100))):
        extra = far - near
        assert extra.mean() > 4 * extra.std() / np.sqrt(extra.size)
