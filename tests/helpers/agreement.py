"""Compare a lifetime's trace with the same life in the plain sequential simulator."""

from collections import Counter

import numpy as np
import pytest

from farms import stormy
from sequential_farm.bills import Bills
from sequential_farm.farm import Farm
from sequential_farm.site import HOUR
from sequential_farm.waits import waits

WEATHER = stormy(1)
WAITS = [f"downtime_{cause}" for cause in ("logistics", "weather", "resources")]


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


def assert_trips_agree(table, plain):
    """Each trip, and each call and release of a vessel, to the tick."""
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
            *(job.asset if job.asset < plain.turbines else -1, job.name, x.phase),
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


def assert_events_agree(table, plain):
    """Those, and each outage of a farm whose turbines stop at every failure."""
    assert_trips_agree(table, plain)
    end = plain.end / HOUR
    assert_same(
        rows(outages(table, plain), "start_hour", "end_hour", "turbine", "mode"),
        [
            (job.stopped_at / HOUR, min(job.ended / HOUR, end), job.asset, job.name)
            for job in plain.all_jobs
            if job.name in plain.s.components
        ],
    )


def outages(table, plain):
    kinds = ["vessel", "cut_off", "derated", "in_port"]
    own = table[~table.kind.isin(kinds) & table["mode"].isin(plain.s.components)]
    how = {"start_hour": "min", "end_hour": "max", "turbine": "first", "mode": "first"}
    return own.groupby(["outage", "mode"]).agg(how | dict.fromkeys(WAITS, "sum"))


def _meets_a_visit(plain, job):
    """Where turbines run on with faults, a visit that is under way keeps its hours."""
    stops = (x for other in plain.all_jobs if other.asset == job.asset for x in other.stops())
    return plain.s.farm.layout and any(sent < job.requested < end for sent, _, end in stops)


def assert_totals_agree(table, plain):
    """Each turbine's downtime, each outage's causes, and costs by category and vessel."""
    bills, turbines, losses = Bills(plain), range(plain.turbines), plain.losses
    down = table.groupby("turbine").downtime_hours.sum().reindex(turbines, fill_value=0)
    assert down.tolist() == losses.down_hours
    assert table.get("downtime_balance_of_plant", np.zeros(1)).sum() == losses.cut_hours
    assert table.failures.sum() == sum(job.is_failure for job in plain.all_jobs)

    expected = [
        (job.requested / HOUR, job.asset, job.name, *(x / HOUR for x in causes.values()))
        for job in plain.closed
        if job.is_failure and not job.is_plant and not _meets_a_visit(plain, job)
        if (causes := waits(plain.site, job))
    ]
    known = {outage[:3] for outage in expected}
    traced = rows(outages(table, plain), "start_hour", "turbine", "mode", *WAITS)
    assert_same([outage for outage in traced if outage[:3] in known], expected)
    plain.seen["causes of an outage"] += len(expected)

    # Where the end of life cuts a trip short, the product spreads its cost evenly over its time.
    cut = {name for trip in bills.trips if trip.returns > plain.end for name in trip.came}
    at_quay = any(x.quay_ends > plain.end for x in plain.ports.stays)
    names = ["parts", "fixed", "mobilisation", "lost_production"]
    names += ["labour"] * (not cut and not at_quay) + ["port"] * bool(plain.s.ports)
    traced = {name: table[f"cost_{name}"].sum() for name in names}
    expected = {name: getattr(bills, name)() for name in names}
    for name, cost in bills.vessels().items():
        if name not in cut:
            traced[name], expected[name] = table.cost_vessels[table.vessel == name].sum(), cost
    assert traced == pytest.approx(expected, rel=1e-5)
