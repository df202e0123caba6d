"""Ports, and the legs of the tows to them."""

from typing import Any

import numpy as np

from windkeep.model.inputs.arrays import columns, i32
from windkeep.model.inputs.fleet.durations import in_ticks
from windkeep.model.inputs.fleet.phases import Step
from windkeep.model.inputs.site import SiteTables
from windkeep.model.towing import daily_parts, leg_hours
from windkeep.scenario import Scenario
from windkeep.scenario.ports import quay_shift
from windkeep.scenario.seasons import closed_days
from windkeep.scenario.work import Phase
from windkeep.weather.windows import steps_until
from windkeep_kernels.clocks import HOUR, NEVER
from windkeep_kernels.fleet.ports import Leg, Ports
from windkeep_kernels.fleet.tables import Stage

_Route = tuple[
    str, str | None, float, bool
]  # the tug, the port, the hours of mooring, and which way


def ports(scenario: Scenario, site: SiteTables, steps: list[Step], room: int) -> Ports | None:
    legs = [
        (step.config, step.outward) for step in steps if step.stage == Stage.TOW and step.config
    ]
    if not legs:
        return None
    routes = {_route(*leg): leg for leg in legs}
    daily = [daily_parts(scenario, *leg) for leg in routes.values()]

    def ticks(activity: str) -> list[list[int]]:
        return [[in_ticks(dict(parts)[activity]) for parts in own] for own in daily]  # type: ignore[index]

    waits = [steps_until(leg_hours(scenario, site.weather, *leg)) for leg in routes.values()]
    all_ = list(scenario.ports.values())
    is_open = ~np.array([closed_days(port.closed) for port in all_])
    berths = [port.berths for port in all_]
    return Ports(
        legs=columns(Leg, [_leg(scenario, *leg, list(routes).index(_route(*leg))) for leg in legs]),
        travel=i32(ticks("travel")),
        towing=i32(ticks("towing")),
        hours_to_window=i32(np.minimum(waits, NEVER // HOUR)),
        berths=i32(np.repeat(range(len(all_)), berths)),
        crews=i32(np.repeat(range(len(all_)), [port.crews or port.berths for port in all_])),
        open_before=i32(np.pad(is_open.cumsum(axis=1), ((0, 0), (1, 0)))),
        open_days=i32(np.argsort(~is_open, axis=1, kind="stable")),
        bookings=2 * room * sum(berths),
    )


def _route(phase: Phase, outward: bool) -> _Route:
    mooring = phase.reconnect_hours if outward else phase.disconnect_hours
    return phase.carriers[0], phase.port, mooring, outward


def _leg(scenario: Scenario, phase: Phase, outward: bool, route: int) -> dict[str, Any]:
    port = scenario.ports[phase.port or ""]
    start, end = quay_shift(scenario, port)
    return dict(
        outward=outward,
        cuts_string=phase.cuts_string,
        tugs=phase.tugs,
        route=route,
        mooring=in_ticks(_route(phase, outward)[2]),
        technicians=float(phase.technicians),
        port=list(scenario.ports).index(phase.port or ""),
        shift_start=start * HOUR,
        shift=(end - start) * HOUR,
        wage_per_hour=float(port.wage_per_hour),
        day_fee=float(port.day_fee),
        berth_day_fee=float(port.berth_day_fee),
    )
