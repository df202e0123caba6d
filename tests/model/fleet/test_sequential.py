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
from windkeep.model import simulate

WEATHER = stormy(1)


def simulated(case, lifetime, table):
    failures = table[table.kind == "failure"]
    times = {
        mode: (HOUR * own).astype(int).tolist() for mode, own in failures.groupby("mode").start_hour
    }
    return Farm(case, WEATHER, lifetime, table.attrs["start_year"], times).run()


def assert_same(what, traced, plain):
    """Each is a list of tuples that begin with a time. The first difference causes the others."""
    traced, plain = Counter(traced), Counter(plain)
    only = sorted(traced - plain)[:4], sorted(plain - traced)[:4]
    assert traced == plain, f"{what}\n  only traced: {only[0]}\n  only plain: {only[1]}"


def assert_events_agree(table, plain):
    end = plain.end / HOUR

    def turbine(job):
        return -1 if job.is_plant else job.asset

    def rows(where, *columns):
        return list(zip(*(table[where][name].tolist() for name in columns), strict=True))

    traced, expected = [], []
    works = (table.work_start_hour < table.work_end_hour) & (table.work_start_hour < end)
    times = "departure_hour", "work_start_hour", "work_end_hour", "return_hour"
    for departs, start, stop, back, *job in rows(
        works, *times, "turbine", "mode", "phase", "vessel"
    ):
        traced.append(
            (departs, start, stop, back, *job) if job[-1] else (start, start, stop, stop, *job)
        )
    for job in plain.all_jobs:
        for x in (trip for trip in job.trips if trip.start < plain.end):
            hours = (time / HOUR for time in (x.departs, x.start, x.end, x.returns))
            expected.append(
                (*hours, turbine(job), job.name, x.phase, x.crew.unit.vessel if x.crew else "")
            )

    mobilises = (table.kind == "vessel") & (table.vessel_mobilisation > 0)
    for what, where in (
        ("call", table.cost_mobilisation > 0),
        ("leave", table.cost_mobilisation == 0),
    ):
        traced += [
            (*row, what) for row in rows(mobilises & where, "start_hour", "end_hour", "vessel")
        ]
    for name, hire in plain.hires.items():
        for unit in hire.all:
            spans = {"call": (unit.called, unit.arrives), "leave": (unit.leaves, unit.back)}
            expected += [
                (max(start, 0) / HOUR, min(stop / HOUR, end), name, what)
                for what, (start, stop) in spans.items()
                if start < min(stop, plain.end)
            ]
    assert_same(
        "trips and hires", [(x[0], str(x)) for x in traced], [(x[0], str(x)) for x in expected]
    )

    repairs = table[table.kind.isin(["failure", "resumed"])].groupby("outage")
    outages = repairs.agg(
        {"start_hour": "min", "end_hour": "max", "turbine": "first", "mode": "first"}
    )
    assert_same(
        "outages",
        list(outages[outages["mode"].isin(plain.s.components)].itertuples(index=False, name=None)),
        [
            (job.requested / HOUR, min(job.ended / HOUR, end), job.asset, job.name)
            for job in plain.all_jobs
            if job.name in plain.s.components
        ],
    )


def assert_totals_agree(table, plain):
    bills, turbines = Bills(plain), range(plain.turbines)
    down = table.groupby("turbine").downtime_hours.sum().reindex(turbines, fill_value=0)
    assert down.tolist() == [bills.hours(bills.stops(n)) for n in turbines]
    own = sum(bills.hours(bills.own_stops(n)) for n in turbines)
    assert table.get("downtime_balance_of_plant", np.zeros(1)).sum() == down.sum() - own
    assert table.failures.sum() == sum(job.work == "corrective" for job in plain.all_jobs)

    names = ["parts", "fixed", "mobilisation", "lost_production"]
    # The product spreads a trip's cost evenly over its time, if the end of life cuts it short.
    cut = {x.crew.unit.vessel for x in bills.trips if x.returns > plain.end}
    cut |= {
        name
        for x in bills.trips
        if x.mission and x.returns > plain.end
        for name in x.mission.afloat
    }
    names += ["labour"] * (not cut)
    traced = {name: table[f"cost_{name}"].sum() for name in names}
    expected = {name: getattr(bills, name)() for name in names}
    for name, cost in bills.vessels().items():
        if name not in cut:
            traced[name], expected[name] = table.cost_vessels[table.vessel == name].sum(), cost
    assert traced == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("family", ["from_port", "called", "offshore"])
def test_every_event_agrees_with_a_sequential_simulator(family):
    for seed in range(6):
        case = getattr(random_farms, family)(seed)
        table = events(case, WEATHER, seed % 3)
        plain = simulated(case, seed % 3, table)
        assert_events_agree(table, plain)
        assert_totals_agree(table, plain)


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
