"""The vessel table, the calendar's shape, and the terms of hire."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from windkeep.model.inputs.arrays import columns, i32
from windkeep.model.inputs.fleet.durations import durations, in_ticks
from windkeep.scenario import Scenario
from windkeep.scenario.dates import day_of_year
from windkeep.scenario.vessels import Prices
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.fleet.calendar import Calendar
from windkeep_kernels.fleet.hire import Hires, Terms
from windkeep_kernels.fleet.vessels import Vessel

Use = tuple[str, str]  # a vessel's name, and "corrective" or a kind of planned work

_REMEMBERED_UNITS = 4  # of a called vessel that is unlimited; later jobs can join these


class Roster:
    """Numbers the uses of vessels that a scenario makes."""

    def __init__(self, scenario: Scenario, uses: Iterable[Use], most_crews: int) -> None:
        self.scenario = scenario
        self.uses = list(dict.fromkeys(uses))
        vessels = scenario.vessels
        self.called = [n for n, work in self.uses if work == "corrective" and vessels[n].is_called]
        self._resources = list(dict.fromkeys(filter(None, map(self._resource, self.uses))))
        # Planes come in few sizes, so that a sweep over counts seldom needs another kernel.
        counts = [self._count(use) for use in self.uses if self._resource(use)]
        most_units = max((most_crews if n is None else n for n in counts), default=0)
        most_seats = max((self._seats(name) for name, _ in self.uses), default=1)
        self._seat_planes = 4 if most_seats <= 16 else 8
        technicians = (scenario.crew.technicians or 0) >> self._seat_planes
        self._unit_planes = max(4, -(-max(most_units, technicians).bit_length() // 4) * 4)

    def row(self, name: str | None, work: str) -> int:
        """0 for a vessel that has no such use, which nothing then reads."""
        return self.uses.index((name, work)) if name and (name, work) in self.uses else 0

    def vessels(self) -> Vessel:
        return columns(Vessel, [self._vessel(use) for use in self.uses] or [self._no_vessel()])

    def calendar(self, days: int) -> Calendar:
        technicians = self.scenario.crew.technicians
        on_charter = np.array([self._on_charter(*resource) for resource in self._resources])
        return Calendar(
            technicians=None if technicians is None else i32(technicians),
            on_charter=None if on_charter.all() else i32(on_charter),
            days=days,
            resources=max(1, len(self._resources)),
            unit_planes=self._unit_planes,
            seat_planes=self._seat_planes,
        )

    def hires(self) -> Hires | None:
        if not self.called:
            return None
        vessels = [self.scenario.vessels[name] for name in self.called]
        terms = []
        for name, vessel in zip(self.called, vessels, strict=True):
            charter = vessel.charter
            wait_days = charter.max_wait_days if charter else None
            terms.append(
                dict(
                    number=list(self.scenario.vessels).index(name),
                    units=vessel.count or 0,
                    charter_days=charter.days if charter else 0,
                    charter_day_rate=float(vessel.day_rate),
                    mobilisation_cost=float(vessel.mobilisation_cost),
                    requests_to_call=charter.after_requests if charter else 1,
                    longest_wait=NEVER if wait_days is None else in_ticks(24 * wait_days),
                )
            )
        most = max(vessel.count or _REMEMBERED_UNITS for vessel in vessels)
        return Hires(
            terms=columns(Terms, terms),
            mobilisation=durations([vessel.mobilisation_hours for vessel in vessels]),
            demobilisation=durations([vessel.demobilisation_hours for vessel in vessels]),
            units=max(_REMEMBERED_UNITS, 1 << (most - 1).bit_length()),
        )

    def _resource(self, use: Use) -> Use | None:
        """The calendar's row. Calendar work borrows what corrective work has at hand."""
        name, work = use
        if self.scenario.vessels[name].is_called:
            return None if work == "corrective" else use
        return (name, "corrective") if work == "calendar_work" else use

    def _count(self, use: Use) -> int | None:
        name, work = use
        vessel = self.scenario.vessels[name]
        reserved: int = 0 if work == "corrective" else getattr(vessel.reserved, work)
        if self._resource(use) == (name, "corrective"):
            return None if vessel.count is None else vessel.count + reserved
        return reserved or None

    def _seats(self, name: str) -> int:
        vessel = self.scenario.vessels[name]
        return vessel.seats if vessel.seats and vessel.kind == "access" else 1

    def _vessel(self, use: Use) -> dict[str, Any]:
        name, work = use
        vessel, resource, count = self.scenario.vessels[name], self._resource(use), self._count(use)
        prices = prices_of(self.scenario, use)
        travel = in_ticks(vessel.trip_hours(self.scenario.farm.distance_to_port_km))
        hourly, daily = prices.hourly_rate, prices.day_rate
        waiting_hourly, waiting_daily = waiting_rates(prices)
        stands_by = vessel.is_called and work != "corrective"
        if stands_by:  # its whole stay is paid as waiting, so a job adds only the difference
            hourly, daily = hourly - waiting_hourly, daily - waiting_daily
        elif vessel.charter and vessel.charter.dates:
            daily = 0  # the charter has paid for the day
        elif count is None and resource:
            daily += vessel.yearly_cost / 365  # with no count to own, it is had by the day
        if stands_by or vessel.charter:
            waiting_hourly = waiting_daily = 0
        return dict(
            number=list(self.scenario.vessels).index(name),
            resource=self._resources.index(resource) if resource else -1,
            hire=-1 if resource else self.called.index(name),
            units=(1 << self._unit_planes) - 1 if count is None else count,
            seats=self._seats(name),
            travel=travel,
            flies_back=vessel.kind == "helicopter" and travel > 0,
            stands_by=stands_by,
            stays_offshore=vessel.stays_offshore,
            hourly_rate=float(hourly),
            day_rate=float(daily),
            waiting_hourly_rate=float(waiting_hourly),
            waiting_day_rate=float(waiting_daily),
            mission_rate=float(prices.mission_rate),
            fuel_per_trip=float(prices.fuel_per_trip),
        )

    @staticmethod
    def _no_vessel() -> dict[str, Any]:
        """A row for remote work to point at, in a scenario that has nothing else."""
        whole = dict(number=0, resource=-1, hire=-1, units=0, seats=1, travel=0)
        return (
            dict.fromkeys(Vessel._fields, 0.0)
            | whole
            | dict(flies_back=False, stands_by=False, stays_offshore=False)
        )

    def _on_charter(self, name: str, work: str) -> np.ndarray:
        charter = self.scenario.vessels[name].charter
        if charter is None or not charter.dates or work != "corrective":
            return np.ones(365, bool)
        since = (np.arange(365)[:, None] - [day_of_year(date) for date in charter.dates]) % 365
        return np.asarray((since < charter.days).any(axis=1))


def prices_of(scenario: Scenario, use: Use) -> Prices:
    """The vessel's own, but for those that the kind of work has set."""
    vessel = scenario.vessels[use[0]]
    special = next((prices for work, prices in vessel.prices_for.items() if work == use[1]), None)
    return vessel.model_copy(update={str(k): x for k, x in special.items()}) if special else vessel


def waiting_rates(prices: Prices) -> tuple[float, float]:
    """By the hour and by the day."""
    hourly, daily = prices.waiting_hourly_rate, prices.waiting_day_rate
    return (
        prices.hourly_rate if hourly is None else hourly,
        prices.day_rate if daily is None else daily,
    )
