"""The terms on which vessels are called."""

import numpy as np

from windkeep.model.inputs.arrays import columns, f32, flags, i32
from windkeep.model.inputs.fleet.durations import durations, in_ticks
from windkeep.model.inputs.fleet.missions import timetables
from windkeep.model.inputs.fleet.phases import Step
from windkeep.model.inputs.fleet.transports import Role, Transports
from windkeep.model.inputs.production import mean_turbine
from windkeep.model.inputs.site import SiteTables
from windkeep.model.quantiles import mean
from windkeep.model.tariffs import waiting_rates
from windkeep.scenario import Scenario
from windkeep.scenario.ports import leg_parts
from windkeep.scenario.vessels import Vessel
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.fleet.hires import Hires, Terms


def hires(
    scenario: Scenario,
    site: SiteTables,
    steps: list[Step],
    transports: Transports,
    units: int,
    places: int,
) -> Hires | None:
    names = transports.called
    if not names:
        return None
    vessels, shape = [scenario.vessels[name] for name in names], (len(steps), len(names))
    length, slowest = np.zeros((2, len(steps)), int)
    transport, lead = np.zeros(shape, int), np.zeros(shape, int)
    for row, step in enumerate(steps):
        called = step.called(scenario)
        for name in called:
            carrier, hours, lead_hours = _engagement(scenario, step, name)
            transport[row, names.index(name)] = transports.row(Role(carrier, "corrective"))
            lead[row, names.index(name)] = in_ticks(lead_hours)
            length[row] = max(length[row], in_ticks(hours))
        if len(called) > 1:
            slowest[row] = max(
                in_ticks(mean(scenario.vessels[x].mobilisation_hours)) for x in called
            )
    mean_kw = mean_turbine(scenario, site).kwh_at_midnight[site.days] / (24 * site.days)
    terms = columns(Terms, [_terms(scenario, name) for name in names])
    finishes = [bool(vessel.charter and vessel.charter.finishes_job) for vessel in vessels]
    at_once = [step.config.tugs if step.config else 1 for step in steps]
    levels = [
        max(map(_below_level, (scenario.vessels[x] for x in step.called(scenario))), default=-1)
        for step in steps
    ]
    return Hires(
        terms=terms._replace(finishes=flags(finishes) if any(finishes) else None),
        at_once=i32(at_once) if max(at_once) > 1 else None,
        below_level=f32(levels) if max(levels) >= 0 else None,
        mobilisation=durations([vessel.mobilisation_hours for vessel in vessels]),
        demobilisation=durations([vessel.demobilisation_hours for vessel in vessels]),
        length=i32(length),
        slowest=i32(slowest),
        transport=i32(transport),
        lead=i32(lead),
        revenue_per_hour=f32(mean_kw * scenario.economics.price_per_kwh),
        units=units,
        places=places,
    )


def _below_level(vessel: Vessel) -> float:
    level = vessel.charter.below_level if vessel.charter else None
    return -1 if level is None else level


def _engagement(scenario: Scenario, step: Step, name: str) -> tuple[str, float, float]:
    """The vessel whose shifts the job keeps, the hours for which it takes `name` in calm weather,
    and those from the start of its first shift until it needs that vessel."""
    assert step.config is not None
    if step.config.kind == "tow":
        return name, sum(x.hours for x in leg_parts(scenario, step.config, step.outward, np.inf)), 0
    if not step.config.steps:
        start, end = scenario.crew.shifts(scenario.vessels[name])[0]
        return name, mean(step.config.work_hours) * 24 / (end - start), 0
    spans = [
        (duty.spans[-1][1] - duty.spans[0][0], duty.spans[0][0] - shift[0])
        for shift, plan in timetables(scenario, step.config)
        for duty in plan.duties
        if duty.name == name
    ]
    return step.config.carriers[0], spans[0][0], min(lead for _, lead in spans)


def _terms(scenario: Scenario, name: str) -> dict[str, int | float]:
    vessel = scenario.vessels[name]
    charter, (hourly, daily) = vessel.charter, waiting_rates(vessel)
    wait_days = charter.max_wait_days if charter else None
    requests = charter.after_requests if charter else 1
    if requests == 1 and _below_level(vessel) >= 0:  # the level alone calls it
        requests = NEVER
    return dict(
        vessel=list(scenario.vessels).index(name),
        units=vessel.count or 0,
        charter_days=charter.days if charter else 0,
        charter_day_rate=float(vessel.day_rate),
        waiting_hourly_rate=float(hourly),
        waiting_day_rate=float(daily),
        mobilisation_cost=float(vessel.mobilisation_cost),
        requests_to_call=requests,
        longest_wait=NEVER if wait_days is None else in_ticks(24 * wait_days),
    )
