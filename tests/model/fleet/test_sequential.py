"""The kernel against a plain sequential simulator, and what must hold in any farm."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from farms import PHASED, assert_books_balance, by_boat, events, farm, replacement, step, stormy
from scenarios import scenario
from sequential_farm import Farm
from windkeep.model import simulate

WEATHER = stormy(1)
TICK = 1 / 256


def random_farm(seed, turbines=None, **more):
    rng = np.random.default_rng(seed)

    def quarters(low, high):
        return float(rng.integers(4 * low, 4 * high + 1) / 4)

    def whole(low, high):
        return int(rng.integers(low, high + 1))

    def organised():
        return {"organisation_hours": quarters(0, 30) * whole(0, 1)}

    tender = {
        "kind": "support",
        "count": whole(1, 2),
        "travel_hours": quarters(0, 2),
        "max_wave_m": 1.4,
        "round_the_clock": bool(whole(0, 1)),
        "mobilisation_hours": quarters(1, 300),
        "demobilisation_hours": quarters(0, 50),
        "day_rate": 9000,
        "charter": {"days": whole(2, 15)} if whole(0, 1) else None,
    }
    keys = {
        "seed": seed,
        "farm__turbines": turbines or whole(2, 12),
        "economics__interest_rate": 0.05,
        "crew__technicians": whole(4, 14),
        "crew__min_useful_hours": quarters(1, 3),
        "crew__shift_end_hour": whole(16, 19),
        "crew__wage_per_hour": 60,
        "vessels__boat__count": whole(1, 3),
        "vessels__boat__seats": whole(4, 8),
        "vessels__boat__travel_hours": quarters(0, 2),
        "vessels__boat__hourly_rate": 200,
        "vessels__boat__yearly_cost": 1e5,
        "vessels__boat__reserved": {"calendar_work": whole(0, 1)},
        "vessels__crane__count": whole(1, 2),
        "vessels__crane__mobilisation_hours": quarters(1, 500),
        "vessels__crane__mobilisation_cost": 1e5,
        "vessels__crane__demobilisation_hours": quarters(0, 100),
        "vessels__crane__max_wave_m": 2.5,
        "vessels__crane__limits_for": {"hoisting": {"max_wind_ms": 11}},
        "vessels__tender": tender,
        "components__big__repair__phases": [by_boat(quarters(1, 30), whole(2, 4), **organised())],
        "components__big__spare": {"delivery_hours": quarters(0, 100)},
        "components__small__repair__phases": [by_boat(quarters(1, 4), whole(1, 2))],
        "components__reset__repair__phases": [{"kind": "remote", "hours": 2, **organised()}],
        "components__stocked__spare": {
            "stock": whole(0, 3),
            "reorder_hours": quarters(100, 1000),
            "delivery_hours": quarters(0, 30),
        },
        "components__swap__repair__phases": [
            replacement(step("hoisting", quarters(2, 24), "crane"), technicians=whole(2, 4))
            | organised()
        ],
        "calendar_work__service": {
            "phases": [by_boat(quarters(4, 60), whole(2, 3))],
            "start": "05-01",
            "end": "06-15",
            "parts_cost": 500,
        },
    }
    most = {"big": 8, "hired": 2, "reset": 4, "small": 30, "stocked": 4, "swap": 1}
    for name, rate in most.items():
        keys[f"components__{name}__poisson__rate_per_year"] = rate * rng.uniform(0.2, 1)
        keys[f"components__{name}__priority"] = whole(0, 2)
        keys[f"components__{name}__parts_cost"] = 1000
    return farm(PHASED, **keys | more)


def assert_agrees(case, lifetime):
    table = events(case, WEATHER, lifetime)
    plain = Farm(case, WEATHER, lifetime, table.attrs["start_year"]).run()

    stops = table[table.kind.isin(["failure", "resumed"]) & table["mode"].isin(case.components)]
    found = sorted(
        (rows.turbine.iloc[0], rows.start_hour.min(), rows["mode"].iloc[0], rows)
        for _, rows in stops.groupby("outage")
    )
    expected = sorted(plain.outages, key=lambda outage: (outage.turbine, outage.start))
    assert [(t, mode) for t, _, mode, _ in found] == [(x.turbine, x.mode) for x in expected]
    # Failure times are float32 in the kernel, so a remote reset hands a few ticks on to the next.
    for (_, start, _, rows), outage in zip(found, expected, strict=True):
        assert start == pytest.approx(outage.start, abs=8 * TICK)
        assert rows.end_hour.max() == pytest.approx(min(outage.end, plain.end), abs=8 * TICK)
        if outage.end < plain.end:
            waits = {cause: rows[f"downtime_{cause}"].sum() for cause in outage.waits}
            assert waits == pytest.approx(outage.waits, abs=8 * TICK)

    trips = table[table.person_hours > 0]
    split = trips[trips["mode"] != "swap"]
    assert sorted(
        zip(split.turbine, split.vessel, split.departure_hour, split.return_hour, strict=True)
    ) == sorted(
        (job.turbine, *trip[:3])
        for job in plain.outages + plain.planned
        for trip in job.trips
        if job.mode != "swap"
    )
    return table, plain


@pytest.mark.parametrize("seed", range(24))
def test_every_event_agrees_with_a_sequential_simulator(seed):
    case = random_farm(seed)
    _, plain = assert_agrees(case, lifetime=seed % 3)
    totals = simulate(case, WEATHER, seed % 3, 1).isel(lifetime=0)
    assert len(plain.outages) > 40
    assert totals.stock_outs.item() == plain.stock_outs
    for name in ("crane", "tender"):
        assert totals.vessel_mobilisations.sel(vessel=name) == plain.mobilisations[name]
    late = [job for job in plain.planned if job.end > job.start + 46 * 24]
    assert totals.late_jobs == len(late)
    assert totals.unfinished_jobs == sum(x.end > plain.end for x in plain.outages + plain.planned)


@pytest.mark.slow
def test_the_reference_farm_agrees_with_it_too():
    """Its clocks run through outages, and its vessels stay offshore on fixed charters."""
    case = scenario(
        "case=reference_farm",
        farm__turbines=16,
        farm__years=2,
        farm__failure_rate_factor=1,
        crew__technicians=6,
        components__major_replacement__poisson__rate_per_year=0.4,
        components__major_repair__poisson__rate_per_year=0.4,
        vessels__ctv__speed_knots=None,
        vessels__ctv__travel_hours=1.25,
    )
    _, plain = assert_agrees(case, lifetime=0)
    assert min(plain.mobilisations["hlv"], plain.mobilisations["fsv"]) > 2


@settings(max_examples=20)
@given(seed=st.integers(100, 10**6), turbines=st.sampled_from([1, 2, 4, 16]))
def test_nobody_is_in_two_places_and_the_books_balance(seed, turbines):
    case = random_farm(seed, turbines)
    rows, totals = assert_books_balance(case, WEATHER)
    table, horizon = events(case, WEATHER), 2 * 8760

    aboard, deployed = Counter(), Counter()
    trips = table[(table.person_hours > 0) & (table["mode"] != "swap")]
    for trip in trips.itertuples():
        crew = round(trip.person_hours / (trip.return_hour - trip.departure_hour))
        for quarter in range(int(4 * trip.departure_hour), int(4 * trip.return_hour)):
            deployed[quarter] += crew
            aboard[trip.vessel, quarter] += crew if trip.vessel == "boat" else 1
    lifts = table[(table.vessel == "crane") & (table.vessel_working > 0)]
    for lift in lifts.itertuples():
        aboard.update(("crane", q) for q in range(int(4 * lift.start_hour), int(4 * lift.end_hour)))
    room = {name: vessel.units * (vessel.seats or 1) for name, vessel in case.vessels.items()}
    assert max(deployed.values()) <= case.crew.technicians
    assert all(taken <= room[name] for (name, _), taken in aboard.items())

    # Idle time is what is left over, so it must not be overdrawn, and the rest is in the trace.
    by_state = totals.vessel_hours_by_state
    assert by_state.min() > -0.05
    for name, vessel in case.vessels.items():
        traced = rows.vessel_hours_by_state[rows.vessel == name].sum()
        idle = by_state.sel(vessel=name, state="idle")
        assert float(traced + idle) == pytest.approx(vessel.units * horizon, rel=1e-5)

    for _, own in table[(table.downtime_hours > 0) & (table["mode"] != "service")].groupby(
        "turbine"
    ):
        assert all(a <= b for a, b in zip(own.end_hour, own.start_hour[1:], strict=False))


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
    case = random_farm(3)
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


@pytest.mark.slow
@pytest.mark.parametrize("turbines", [1, 2, 4])
def test_no_turbine_stays_stuck_over_25_years(turbines):
    for seed in range(3):
        case = random_farm(seed, turbines, farm__years=25)
        table = events(case, WEATHER, seed)
        failures = table[table.kind == "failure"]
        years = failures.groupby("turbine").start_hour.agg(lambda hours: set(hours // 8760))
        assert years.tolist() == [set(range(25))] * turbines
