"""The kernel against a plain sequential simulator, and what must hold in any farm."""

import itertools
from collections import Counter

import numpy as np
import pytest

import random_farms
from farms import PHASED, assert_books_balance, events, farm, stormy
from sequential_farm.bills import Bills
from sequential_farm.farm import Farm
from sequential_farm.site import HOUR
from sequential_farm.waits import waits
from windkeep.model import simulate

WEATHER = stormy(1)
WAITS = [f"downtime_{cause}" for cause in ("logistics", "weather", "resources")]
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


def simulated(case, lifetime, table):
    failures = table[table.kind == "failure"]
    times = {
        mode: (HOUR * own).astype(int).tolist() for mode, own in failures.groupby("mode").start_hour
    }
    return Farm(case, WEATHER, lifetime, table.attrs["start_year"], times).run()


def rows(table, *columns):
    return list(zip(*(table[name].tolist() for name in columns), strict=True))


def assert_same(traced, plain):
    """Lists of events that begin with an hour. The earliest difference causes the others."""
    traced, plain = Counter(traced), Counter(plain)
    only = [sorted(own, key=lambda x: x[0])[:4] for own in (traced - plain, plain - traced)]
    assert not any(only), f"only traced: {only[0]}\nonly plain: {only[1]}"


def assert_events_agree(table, plain):
    """Each trip, each call and release of a vessel, and each outage, to the tick."""
    end = plain.end / HOUR

    def trip(departs, start, stop, back, turbine, mode, phase, vessel):
        departs, back = (departs, back) if vessel else (start, stop)  # remote work has no journey
        return (
            departs,
            start,
            min(stop, end),
            back if stop < end else end,
            turbine,
            mode,
            phase,
            vessel,
        )

    works = table[(table.work_start_hour < table.work_end_hour) & (table.work_start_hour < end)]
    times = "departure_hour", "work_start_hour", "work_end_hour", "return_hour"
    traced = [trip(*row) for row in rows(works, *times, "turbine", "mode", "phase", "vessel")]
    expected = [
        trip(
            *(time / HOUR for time in (x.departs, x.start, x.end, x.returns)),
            *(-1 if job.is_plant else job.asset, job.name, x.phase),
            x.crew.unit.vessel if x.crew else "",
        )
        for job in plain.all_jobs
        for x in job.trips
        if x.start < plain.end
    ]

    sailing = table[(table.kind == "vessel") & (table.vessel_mobilisation > 0)]
    sailing = sailing.assign(what=np.where(sailing.cost_mobilisation > 0, "comes", "goes"))
    traced += rows(sailing, "start_hour", "end_hour", "vessel", "what")
    for unit in (unit for hire in plain.hires.values() for unit in hire.all):
        spans = {"comes": (unit.called, unit.arrives), "goes": (unit.leaves, unit.back)}
        expected += [
            (max(start, 0) / HOUR, min(stop / HOUR, end), unit.vessel, what)
            for what, (start, stop) in spans.items()
            if start < min(stop, plain.end)
        ]
    assert_same(traced, expected)

    assert_same(
        rows(outages(table, plain), "start_hour", "end_hour", "turbine", "mode"),
        [
            (job.stopped_at / HOUR, min(job.ended / HOUR, end), job.asset, job.name)
            for job in plain.all_jobs
            if job.name in plain.s.components
        ],
    )


def outages(table, plain):
    own = table[(table.kind != "vessel") & table["mode"].isin(plain.s.components)]
    how = {"start_hour": "min", "end_hour": "max", "turbine": "first", "mode": "first"}
    return own.groupby("outage").agg(how | dict.fromkeys(WAITS, "sum"))


def assert_totals_agree(table, plain):
    """Each turbine's downtime, each outage's causes, and costs by category and vessel."""
    bills, turbines = Bills(plain), range(plain.turbines)
    down = table.groupby("turbine").downtime_hours.sum().reindex(turbines, fill_value=0)
    assert down.tolist() == [bills.hours(bills.stops(n)) for n in turbines]
    own = sum(bills.hours(bills.own_stops(n)) for n in turbines)
    assert table.get("downtime_balance_of_plant", np.zeros(1)).sum() == down.sum() - own
    assert table.failures.sum() == sum(job.is_failure for job in plain.all_jobs)

    expected = [
        (job.requested / HOUR, job.asset, *(x / HOUR for x in causes.values()))
        for job in plain.closed
        if job.is_failure and not job.is_plant and (causes := waits(plain.site, job))
    ]
    known = {outage[:2] for outage in expected}
    traced = rows(outages(table, plain), "start_hour", "turbine", *WAITS)
    assert_same([outage for outage in traced if outage[:2] in known], expected)
    plain.seen["causes of an outage"] += len(expected)

    # Where the end of life cuts a trip short, the product spreads its cost evenly over its time.
    cut = {name for trip in bills.trips if trip.returns > plain.end for name in trip.came}
    names = ["parts", "fixed", "mobilisation", "lost_production"] + ["labour"] * (not cut)
    traced = {name: table[f"cost_{name}"].sum() for name in names}
    expected = {name: getattr(bills, name)() for name in names}
    for name, cost in bills.vessels().items():
        if name not in cut:
            traced[name], expected[name] = table.cost_vessels[table.vessel == name].sum(), cost
    assert traced == pytest.approx(expected, rel=1e-5)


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


@pytest.mark.parametrize("family", FAMILIES)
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


def test_lifetimes_do_not_depend_on_their_batch():
    case = random_farms.from_port(3)
    whole = simulate(case, WEATHER, 0, 300)
    assert whole.isel(lifetime=slice(250, 262)).identical(simulate(case, WEATHER, 250, 12))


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
