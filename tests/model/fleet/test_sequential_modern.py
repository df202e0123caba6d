"""Derating, layouts and tows against the plain sequential simulator."""

import numpy as np
import pytest

import random_modern_farms
from agreement import WEATHER, assert_same, assert_totals_agree, assert_trips_agree, rows, simulated
from farms import events
from sequential_farm.bills import Bills, merged
from sequential_farm.site import HOUR
from windkeep.model import simulate

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("same_room")]

# Each family's seeds, and what must happen in them if their agreement is to mean anything.
FAMILIES = {
    "derating": (
        range(7),
        "a component that is not fitted; a derated turbine is cut off; a failure during a visit; "
        "a later fault is mended first; a limit on plant binds; a running fault under way at "
        "midnight; a stopped turbine is cut off; called by gathered jobs; called by the deadline; "
        "called by the level; derated to the end of life; does not recur; further unit; limits "
        "add up to a cut; recurs; service that calls a vessel; takes hold after another job's "
        "restart; three faults derate one turbine; two cuts overlap; weakened plant in a row; "
        "work in overtime; repair of a turbine during_work; repair of a turbine never; repair of "
        "a turbine throughout; repair of plant during_work; repair of plant never; repair of "
        "plant throughout; service of a turbine during_work; service of a turbine never; service "
        "of a turbine throughout; service of plant during_work; service of plant never; service "
        "of plant throughout",
    ),
    "towing": (
        range(12),
        "a closed port; a failure during a visit; a failure while a crew is on its way; a late "
        "leg out; a leg in waits for tugs; a leg out is booked behind another; a leg past its "
        "charter; a leg waits for weather; a second tug is called; a stopped turbine is towed for "
        "another fault; a tow cuts its string; a tow waits for a berth; a tug waits to be called "
        "with another; a wait for the quay's crew; called for a leg out; fails at its restart; "
        "further unit; leaves before a job; life ends in port; stays for a job; tugs are kept for "
        "a leg out; two cuts overlap; two tugs",
    ),
}


def assert_stops_agree(table, plain):
    """Each failure, each stop and cut with the mode that it is put down to, and each stay."""
    failures = [job for job in plain.all_jobs if job.is_failure]
    traced = table[table.failures > 0]
    assert sorted(rows(traced, "turbine", "mode")) == sorted(
        (-1 if job.is_plant else job.asset, job.name) for job in failures
    )
    down = table[table.downtime_hours > 0]
    groups = down.groupby(["turbine", "mode", down.kind == "cut_off"])
    stops = [(*x, *key) for key, own in groups for x in merged(rows(own, "start_hour", "end_hour"))]
    assert_same(stops, plain.losses.stops)

    groups = table[table.kind == "in_port"].groupby("turbine")
    stays = [x for _, own in groups for x in merged(rows(own, "start_hour", "end_hour"))]
    expected = [(a / HOUR, min(b, plain.end) / HOUR) for a, b in Bills(plain).in_port()]
    assert_same(stays, [(start, end) for start, end in expected if start < end])


def assert_losses_agree(life, plain):
    losses, price = plain.losses, 1000 * plain.s.economics.price_per_kwh

    def same(found, expected):
        assert set(expected) <= set(found)
        assert found == pytest.approx({key: expected[key] for key in found}, rel=2e-4, abs=0.05)

    def labelled(variable):
        return variable.to_series().to_dict()

    same(labelled(life.lost_energy_mwh_by_turbine), losses.by("turbine"))
    same(labelled((life.cost_by_mode - life.opex_by_mode) / price), losses.by("mode"))
    causes = labelled(life.lost_energy_mwh_by_cause)
    causes["stop"] = sum(causes.pop(x) for x in set(causes) - {"derating", "balance_of_plant"})
    same(causes, losses.by("cause"))
    np.testing.assert_allclose(life.downtime_hours_by_turbine, losses.down_hours, rtol=1e-6)
    assert float(life.derated_hours) == pytest.approx(losses.derated_hours, rel=1e-5)
    possible_mwh = (losses.sound_kw * losses.hours).sum() / 1000
    lost = 1 - float(life.availability_energy)
    assert lost == pytest.approx(losses.mwh.total() / possible_mwh, rel=1e-4)


def features(plain):
    """The names of all that has happened in a life."""
    found = +plain.seen
    for job in plain.all_jobs:
        others = [x for x in plain.all_jobs if x.asset == job.asset and x is not job]
        visits = [x for other in others if other.stopping == "during_work" for x in other.trips]
        happened = {
            "a failure during a visit": job.stops_output
            and any(x.start < job.requested < x.end for x in visits),
            "a failure while a crew is on its way": job.stops_output
            and any(x.offered < job.requested < x.start for x in visits),
            "a later fault is mended first": job.is_failure
            and any(x.requested < job.requested and job.ended < x.ended for x in others),
            "derated to the end of life": job.lowers_output and job.ended > plain.end,
            "a running fault under way at midnight": job.is_failure
            and job.stopped_at > plain.end
            and any(x.is_carried for x in job.trips),
            "service that calls a vessel": job.trips and job.calls and job.work != "corrective",
            "work in overtime": any(
                x.shift and x.crew.unit.called is not None and _is_overtime(plain, x)
                for x in job.trips
            ),
            "a tow cuts its string": job.absences() and plain.network.behind(job.asset),
            "a stopped turbine is towed for another fault": job.stays
            and job.stopped_at > plain.end,
            "two tugs": any(x.leg_in.phase.tugs > 1 for x in job.stays),
            "life ends in port": job.is_in_port,
            "a leg past its charter": any(x.leg and _is_overtime(plain, x) for x in job.trips),
        }
        if job.trips and not job.stops_output:
            asset = "plant" if job.asset >= plain.turbines else "a turbine"
            happened[f"{'repair' if job.is_failure else 'service'} of {asset} {job.stopping}"] = (
                True
            )
        found.update(name for name, holds in happened.items() if holds)
    return set(found)


def _is_overtime(plain, trip):
    unit, charter = trip.crew.unit, plain.s.vessels[trip.crew.unit.vessel].charter
    return charter and trip.returns > (unit.arrives // (24 * HOUR) + charter.days) * 24 * HOUR


@pytest.mark.parametrize("family", FAMILIES)
def test_every_trip_and_stop_agrees_with_a_sequential_simulator(family):
    seeds, wanted = FAMILIES[family]
    seen = set()
    for seed in seeds:
        print(f"seed {seed}")  # shown if it fails
        case = getattr(random_modern_farms, family)(seed)
        table = events(case, WEATHER, seed % 3)
        plain = simulated(case, seed % 3, table)
        assert_trips_agree(table, plain)
        assert_stops_agree(table, plain)
        assert_totals_agree(table, plain)
        seen |= features(plain)
    assert set(wanted.split("; ")) - seen == set()


@pytest.mark.parametrize("seed", range(4))
def test_lost_energy_agrees_with_a_sum_over_every_hour(seed):
    case = random_modern_farms.derating(seed)
    plain = simulated(case, seed % 3, events(case, WEATHER, seed % 3))
    assert_losses_agree(simulate(case, WEATHER, seed % 3, 1).isel(lifetime=0), plain)
