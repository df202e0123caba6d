"""Each vessel in each of its shifts and for each kind of work, with its units and technicians."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from jax import Array

from windkeep.model.inputs.arrays import columns, i32
from windkeep.model.inputs.fleet.durations import in_ticks
from windkeep.model.tariffs import prices_for, waiting_rates
from windkeep.model.workability import charter_days, day_offset_hours
from windkeep.scenario import Scenario
from windkeep.scenario.layout import hop_km
from windkeep.scenario.sharing import mother_of, shifts_of, unassigned_technicians
from windkeep.scenario.vessels import Vessel
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.fleet.roster import MOST_FURTHER_JOBS
from windkeep_kernels.fleet.tables import Transport

_PLENTY = 0x7FFD  # of seats, crews or ticks, in 16 bits
_ANY_NUMBER = 1 << 28  # of technicians
_GENERAL, _OWN_CREW = ("general", 0), ("own crew", 0)


class Role(NamedTuple):
    name: str  # of the vessel
    work: str  # "corrective", or a kind of planned work
    shift: int = 0


class Transports:
    """Numbers the roles that a scenario gives its vessels. Those for split work come first.

    There are units for `crews` out at once, and `called_units` of each vessel that is called.
    """

    def __init__(
        self,
        scenario: Scenario,
        split: Iterable[Role],
        others: Iterable[Role],
        crews: int,
        called_units: int,
    ) -> None:
        self._scenario, vessels = scenario, scenario.vessels
        for_split = list(dict.fromkeys(map(self._plainest, split)))
        self.split = len(for_split)
        self.roles = list(dict.fromkeys([*for_split, *map(self._plainest, others)]))
        called = (
            u.name for u in self.roles if u.work == "corrective" and vessels[u.name].is_called
        )
        self.called = list(dict.fromkeys(called))
        self._teams = list(dict.fromkeys(map(self._team, self.roles))) or [_GENERAL]

        self._units: dict[tuple[str, str], range] = {}
        for number, name in enumerate(self.called):
            first = number * called_units
            self._units[name, "corrective"] = range(
                first, first + (vessels[name].count or called_units)
            )
        end, self.most_crews = len(self.called) * called_units, _ANY_NUMBER
        for name in dict.fromkeys(role.name for role in self.roles):
            counts = {"corrective": vessels[name].count} | vessels[name].reserved.model_dump()
            for work, count in counts.items():
                if work != "corrective" or not vessels[name].is_called:
                    # One more than there can be crews, so that those run out first, and say so.
                    if count is None or count > crews + 1:
                        count, self.most_crews = crews + 1, crews
                    first, end = end, end + count
                    self._units[name, work] = range(first, end)
        self.units = end + -end % 8 or 8

    def row(self, role: Role) -> int:
        return self.roles.index(self._plainest(role))

    def table(self) -> Transport:
        nobody = Role(next(iter(self._scenario.vessels)), "corrective")
        return columns(Transport, [self._transport(role) for role in self.roles or [nobody]])

    def shifts(self) -> Array:
        """As `Fleet.shifts`."""
        scenario, rows = self._scenario, []
        for name, _, shift in self.roles:
            vessel = scenario.vessels[name]
            offset = day_offset_hours(scenario, vessel, shift)
            rows.append(np.array(shifts_of(scenario, vessel)[shift]) - offset)
        rows.append(np.array(scenario.crew.shifts(None)))
        by_month = np.array([own[:, 0] | own[:, 1] << 8 for own in rows])
        return i32(by_month[:, MONTH_OF_DAY if np.ptp(by_month, axis=1).any() else [0]])

    def charter_days(self) -> Array:
        """Also without dated charters, so that those and yearly hires share a kernel."""
        names = [role.name for role in self.roles] or list(self._scenario.vessels)[:1]
        return i32([charter_days(self._scenario, self._scenario.vessels[x]) for x in names])

    def head_counts(self) -> Array:
        rows = []
        for team in self._teams:
            monthly = unassigned_technicians(self._scenario) if team == _GENERAL else None
            if team not in (_GENERAL, _OWN_CREW):
                shifts = self._scenario.vessels[team[0].removeprefix("vessels.")].shifts or ()
                monthly = [shifts[team[1]].technicians] * 12
            rows.append(np.array(monthly or [_ANY_NUMBER] * 12)[MONTH_OF_DAY])
        return i32(rows)

    def whole_crews(self) -> list[list[int]]:
        """For each team, the transports for split work whose every job takes a crew from ashore."""
        vessels, split = self._scenario.vessels, list(enumerate(self.roles[: self.split]))
        return [
            [n for n, x in split if self._team(x) == team and vessels[x.name].jobs_a_shift == 1]
            for team in self._teams
        ]

    def _plainest(self, role: Role) -> Role:
        """Planned work with no units or prices of its own travels as corrective work does."""
        vessel = self._scenario.vessels[role.name]
        if role.work == "corrective" or vessel.is_called or role.work in vessel.prices_for:
            return role
        borrows = role.work == "calendar_work" or vessel.count is None
        return (
            role._replace(work="corrective")
            if borrows and not getattr(vessel.reserved, role.work)
            else role
        )

    def _team(self, role: Role) -> tuple[str, int]:
        vessel = self._scenario.vessels[role.name]
        mother = mother_of(self._scenario, vessel)
        if vessel.own_crew or mother.own_crew:
            return _OWN_CREW
        return (
            (f"vessels.{vessel.based_on or role.name}", role.shift) if mother.shifts else _GENERAL
        )

    def _range(self, role: Role) -> range:
        """Calendar work borrows what corrective work has at hand. So may a campaign, if there are
        as many as are wanted."""
        vessel, own = self._scenario.vessels[role.name], self._units.get(role[:2], range(0))
        if role.work == "corrective" or vessel.is_called or role not in self.roles:
            return own
        corrective = self._units[role.name, "corrective"]
        if role.work == "calendar_work":
            return range(corrective.start, own.stop)
        return own if own or vessel.count is not None else corrective

    def _transport(self, role: Role) -> dict[str, Any]:
        scenario, vessel = self._scenario, self._scenario.vessels[role.name]
        prices, units = prices_for(vessel, role.work), self._range(role)
        hourly, daily = prices.hourly_rate, prices.day_rate
        waiting_hourly, waiting_daily = waiting_rates(prices)
        stands_by = vessel.is_called and role.work != "corrective"
        unlimited = vessel.count is None and not vessel.is_called
        if stands_by:  # its whole stay is paid as waiting, so a job adds only the difference
            hourly, daily = hourly - waiting_hourly, daily - waiting_daily
        elif vessel.charter:
            daily = 0  # the charter has paid for the day
        elif unlimited and (role.work != "campaigns" or not vessel.reserved.campaigns):
            daily += vessel.yearly_cost / 365  # with no count to own, it is had by the day
        travel = in_ticks(vessel.trip_hours(scenario.farm.distance_to_port_km))
        hours = {end - start for start, end in shifts_of(scenario, vessel)[role.shift]}
        called = role.name in self.called and role.work == "corrective"
        jobs = min(vessel.jobs_a_shift or _PLENTY, MOST_FURTHER_JOBS + 1)
        return dict(
            vessel=list(scenario.vessels).index(role.name),
            hire=self.called.index(role.name) if called else -1,
            team=self._teams.index(self._team(role)) if self.roles else 0,
            paid_by_use=bool(unlimited or daily or hourly or prices.fuel_per_trip),
            offshore=vessel.is_offshore,
            one_job=not vessel.shares_seats,
            flies_back=vessel.kind == "helicopter" and travel > 0,
            stands_by=stands_by,
            counts_days=not (called and vessel.charter),
            round_the_clock=hours == {24},
            first_unit=units.start,
            end_unit=units.stop,
            seats=vessel.seats or _PLENTY,
            max_crews=vessel.max_crews or (_PLENTY if vessel.shares_seats else 1),
            transfer=in_ticks(vessel.transfer_hours),
            hop=hop_ticks(vessel, hop_km(scenario)),
            further_jobs=jobs - 1,
            travel=travel,
            day_offset=day_offset_hours(scenario, vessel, role.shift) * HOUR,
            hourly_rate=float(hourly),
            day_rate=float(daily),
            waiting_hourly_rate=0.0 if stands_by or vessel.charter else float(waiting_hourly),
            mission_rate=float(prices.mission_rate),
            fuel_per_trip=float(prices.fuel_per_trip),
        )


def hop_ticks(vessel: Vessel, km: float) -> int:
    return min(in_ticks(vessel.hop_hours(km)), _PLENTY)


def split_roles(scenario: Scenario, carriers: Iterable[str], work: str) -> list[Role]:
    """Each of them in each of its shifts."""
    shifts = ((name, len(shifts_of(scenario, scenario.vessels[name]))) for name in carriers)
    return list(
        itertools.chain(*([Role(name, work, n) for n in range(count)] for name, count in shifts))
    )
