"""Vessels and other equipment: what they can stand, how they are had, and what they cost."""

import itertools
import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windkeep.scenario.dates import Date, day_of_year, month_of
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import (
    KeyProblem,
    NonNegative,
    Number,
    Positive,
    Probability,
    Section,
    Whole,
)
from windkeep.scenario.loops import Loop, Resource
from windkeep.scenario.seasons import Closed, Slow
from windkeep.scenario.site import wind_column

Count = Annotated[Whole, Field(ge=0, le=10_000)]
Activity = Literal["travel", "transfer", "positioning", "hoisting", "towing", "mooring"]
VesselKind = Literal["access", "helicopter", "support", "crane", "internal_crane", "tug"]
VesselState = Literal[
    "travel", "working", "standby", "overnight", "waiting", "mobilisation", "towing", "idle"
]
StartHour = Annotated[Whole, Field(ge=0, le=23)]
EndHour = Annotated[Whole, Field(ge=1, le=24)]
Year = Annotated[Whole, Field(ge=1)]  # of operation, counted from the end of any warm-up
PlannedKind = Literal["calendar_work", "campaigns"]
PriceName = Literal[
    "day_rate",
    "hourly_rate",
    "waiting_day_rate",
    "waiting_hourly_rate",
    "mission_rate",
    "fuel_per_trip",
    "mobilisation_cost",
]

NO_TIME = Distribution(distribution="fixed", mean=0)
MAX_CALLED_UNITS = 32
KM_PER_NAUTICAL_MILE = 1.852
_MOTHER_KEYS = ("shifts", "port_call", "max_wave_to_stay_m")


class Limits(Resource):
    """The worst weather that is still workable. A value at its limit is within it."""

    max_wave_m: Annotated[NonNegative | None, Loop.EITHER] = None
    """The highest significant wave height. Null is no limit."""
    max_wind_ms: Annotated[NonNegative | None, Loop.EITHER] = None
    """The highest wind speed. Null is no limit."""
    wind_height_m: Annotated[Annotated[Number, Field(ge=1, le=1000)] | None, Loop.EITHER] = None
    """The height at which `max_wind_ms` holds. Null is the vessel's own, or else the hub's."""
    max: Annotated[dict[str, Number], Loop.EITHER] = Field(default_factory=dict)
    """The highest value of any other column of the weather file, by its name."""
    min: Annotated[dict[str, Number], Loop.EITHER] = Field(default_factory=dict)
    """The lowest value of any other column of the weather file, such as visibility."""

    def bounds(self, wind_height_m: float | None = None) -> set[tuple[str, int, float]]:
        """Each as (column, sign, bound), which holds where sign·value ≤ sign·bound."""
        wind = wind_column(self.wind_height_m or wind_height_m)
        usual = [("wave_height", self.max_wave_m), (wind, self.max_wind_ms)]
        highest = {(column, 1, x) for column, x in [*usual, *self.max.items()] if x is not None}
        return highest | {(column, -1, x) for column, x in self.min.items()}


class Prices(Resource):
    """They add up. A waiting rate that is null is the working rate."""

    day_rate: Annotated[NonNegative, Loop.EITHER] = 0
    """For each calendar day with any travel, work or stand-by."""
    hourly_rate: NonNegative = 0
    """For each hour of travel, work or stand-by. A helicopter's are those in the air."""
    waiting_day_rate: Annotated[NonNegative | None, Loop.EITHER] = None
    """For each other day of a hire. Null is `day_rate`."""
    waiting_hourly_rate: Annotated[NonNegative | None, Loop.EITHER] = None
    """For each other hour of a hire, and nights on site. Null is `hourly_rate`."""
    mission_rate: Annotated[NonNegative, Loop.FARM_OR_WAITING] = 0
    """For each phase of work that it serves."""
    fuel_per_trip: NonNegative = 0
    """For each return trip."""
    mobilisation_cost: NonNegative = 0
    """For each call. A vessel that is always at hand pays it once, and a reserved one for each
    season."""


class Charter(Section):
    """A hire of fixed length: from each of `dates` every year, or else when jobs call for it."""

    days: Annotated[Whole, Field(ge=1, le=3650)]
    """Calendar days, all of which are paid at the `day_rate`."""
    dates: Annotated[tuple[Date, ...], Field(min_length=1)] | None = None
    """It comes on these every year, wanted or not. Null is when jobs call for it."""
    after_requests: Annotated[Whole, Field(ge=1)] = 1
    """It is called once so many organised jobs want it."""
    max_wait_days: NonNegative | None = None
    """Or once the first of those has waited so long."""
    below_level: Probability | None = None
    """Or by a request that finds the farm's output at this share or below."""
    finishes_job: bool = False
    """It stays past its days, at its day rate, for work that it has begun."""
    first_year: Year | None = None
    """The first year of operation, counted from 1, in which a charter on `dates` begins. Null is no
    limit."""
    last_year: Year | None = None
    """The last such year. A charter that runs over New Year is seen out. Null is no limit."""

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        for key in ("first_year", "last_year"):
            if getattr(self, key) and not self.dates:
                raise KeyProblem(key, "applies only to a charter on fixed dates")
        if self.below_level is not None and self.dates:
            raise KeyProblem("below_level", "does not apply to a charter on fixed dates")
        if self.first_year and self.last_year and self.last_year < self.first_year:
            raise KeyProblem("last_year", "is before first_year")
        return self

    @property
    def stays_on(self) -> bool:
        """Past fixed dates, for work that it began."""
        return self.finishes_job and bool(self.dates)

    @property
    def months(self) -> set[int]:
        """Those that it can touch, from 0."""
        if not self.dates:
            return set(range(12))
        return {month_of(day_of_year(x) + day) for x in self.dates for day in range(self.days)}


class Labour(Section):
    """The pay of all who come with one unit of a vessel."""

    day_rate: NonNegative = 0
    """For each day on hire."""
    hourly_rate: NonNegative = 0
    """For each hour of transfer and work."""


class Reserved(Section):
    """Units of a vessel that only planned work may use."""

    calendar_work: Count = 0
    """For calendar work, which may borrow the others too."""
    campaigns: Count = 0
    """For campaigns, which have only these."""


class VesselShift(Section):
    """A shift aboard. It may pass midnight, but not overlap another."""

    start_hour: StartHour
    """When it begins."""
    hours: Annotated[Whole, Field(ge=1, le=24)]
    """How long it lasts."""
    technicians: Count
    """On all units together. They are part of `crew.technicians`."""


class PortCall(Section):
    """It begins with the first shift, every so many days from commissioning."""

    every_days: Annotated[Whole, Field(ge=1, le=3650)]
    """From one call to the next."""
    hours: Annotated[Positive, Field(le=8760)]
    """For which the vessel and its craft are away, with the sailing."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.hours >= 24 * self.every_days:
            raise KeyProblem("hours", "leave no time at sea between two calls")
        return self


class Vessel(Limits, Prices):
    """A kind of vessel, helicopter or crane. All its prices add up."""

    kind: Annotated[VesselKind, Loop.EITHER] = "access"
    """An access vessel carries several crews at once. The others serve one job at a time, except an
    internal crane, which only adds its weather limits to a job."""
    count: Count | None = None
    """How many there are for repairs. Null is as many as are wanted."""
    reserved: Annotated[Reserved, Loop.EITHER] = Reserved()
    """Further units, for planned work alone."""
    seats: Annotated[Whole, Field(ge=1, le=128)] | None = None
    """Seats for technicians, which limit the size of a crew. Several crews share those of an access
    vessel. Null is one crew on each unit."""
    limits_for: Annotated[dict[Activity, Limits], Loop.EITHER] = Field(default_factory=dict)
    """Tighter limits for travel, transfer, positioning, hoisting, mooring or towing."""

    speed_knots: Annotated[Positive | None, Loop.EITHER] = None
    """Between port and farm."""
    tow_speed_knots: Positive | None = None
    """Of a tug with a turbine in tow."""
    travel_hours: Annotated[Annotated[NonNegative, Field(le=1000)] | None, Loop.EITHER] = None
    """One way between port and farm, in place of `speed_knots`."""
    transfer_hours: Annotated[NonNegative, Field(le=12), Loop.EITHER] = 0
    """To set one crew down, or to fetch it."""
    stays_offshore: Annotated[bool, Loop.EITHER] = False
    """It does not go home at night, and takes jobs as they become ready."""
    round_the_clock: Annotated[bool, Loop.EITHER] = False
    """Its shift is the whole day, and midnight interrupts nothing."""
    shift_start_hour: StartHour | None = None
    """When it may leave port, all year. Null is the crew's."""
    shift_end_hour: EndHour | None = None
    """When it must be back. Null is the crew's."""
    distance_to_port_km: Annotated[NonNegative, Field(le=2000)] | None = None
    """From its own port, which needs `speed_knots`. Null is the farm's."""
    closed: Closed = ()
    """Seasons in which it may not sail, as well as the site's."""
    slow: Slow = ()
    """Seasons in which it must sail slowly, as well as the site's."""

    field_speed_knots: Positive | None = None
    """Between turbines. Null is `speed_knots`."""
    max_crews: Annotated[Count, Field(ge=1)] | None = None
    """The most crews on one unit at a time. Null is as many as have seats."""
    jobs_per_crew: Annotated[Whole, Field(ge=1)] | Literal["auto"] | None = "auto"
    """The most jobs that a crew takes in one shift. Null is no limit. With auto, there is none on a
    vessel that stays offshore, and otherwise it is 1."""
    own_crew: bool = False
    """Its jobs take nobody from `crew.technicians`."""

    shifts: Annotated[tuple[VesselShift, ...], Field(min_length=1, max_length=4)] | None = None
    """Of a service operation vessel, each with its own technicians."""
    port_call: PortCall | None = None
    """When a service operation vessel goes in to change its crew."""
    max_wave_to_stay_m: NonNegative | None = None
    """Higher seas drive a service operation vessel and its craft off."""
    based_on: str | None = None
    """The mother ship, which makes this a daughter craft."""

    mobilisation_hours: Distribution = NO_TIME
    """From a call until it is there."""
    demobilisation_hours: Distribution = NO_TIME
    """From its release until it can be called again."""
    charter: Charter | None = None
    """A hire of fixed length. Without one, a called vessel stays while jobs keep it."""
    yearly_cost: NonNegative = 0
    """For each unit. With no `count`, each day of use pays a 365th."""
    labour: Labour = Labour()
    """The pay of the people who come with it."""
    fuel_t_per_hour: dict[VesselState, NonNegative] = Field(default_factory=dict)
    """What one unit burns, by state: travel, working, standby, idle and so on."""
    co2_t_per_t: Annotated[NonNegative, Loop.EITHER] = 3.206
    """From a tonne of its fuel. The default is the IMO's, for marine gas oil."""
    prices_for: Annotated[dict[PlannedKind, dict[PriceName, NonNegative]], Loop.EITHER] = Field(
        default_factory=dict
    )
    """Its prices for calendar_work or campaigns, where those differ, as in
    `prices_for.campaigns.day_rate`. Any price but `yearly_cost` can be given."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        # Or else a misspelt name would add a vessel that works for nothing.
        prices = {"day_rate", "hourly_rate", "mission_rate", "yearly_cost"}
        if self.kind != "internal_crane" and not prices & self.model_fields_set:
            raise KeyProblem("day_rate", "is required, or else another price")
        if self.speed_knots is not None and self.travel_hours is not None:
            raise KeyProblem("travel_hours", "and speed_knots are both set; make one null")
        delayed = not (self.mobilisation_hours.is_zero and self.demobilisation_hours.is_zero)
        on_request = self.charter is not None and not self.charter.dates
        if self.kind in ("access", "internal_crane") and (delayed or on_request):
            raise KeyProblem("kind", f"{self.kind} is always at hand; to call it, make it support")
        if self.charter and self.charter.dates:
            if self.count is None:
                raise KeyProblem("count", "is required for a charter on fixed dates")
            unused = {
                "charter.after_requests": self.charter.after_requests > 1,
                "charter.max_wait_days": self.charter.max_wait_days is not None,
                "mobilisation_hours": delayed,
                "reserved": self.units > self.count,
            }
            if key := next((key for key, is_set in unused.items() if is_set), None):
                raise KeyProblem(key, "does not apply to a charter on fixed dates")
            if self.charter.stays_on and self.kind == "tug":
                raise KeyProblem("charter.finishes_job", "does not apply to a tug on fixed dates")
            days = sorted(map(day_of_year, self.charter.dates))
            if any(
                b - a < self.charter.days for a, b in itertools.pairwise([*days, days[0] + 365])
            ):
                raise KeyProblem(
                    "charter.dates", f"are less than its {self.charter.days} days apart"
                )
        if self.is_called and (self.count or 0) > MAX_CALLED_UNITS:
            problem = f"is limited to {MAX_CALLED_UNITS} for a vessel that is called; or use null"
            raise KeyProblem("count", problem)
        self._check_base()
        self._check_own_timetable()
        towing = {"tow_speed_knots": self.tow_speed_knots is not None}
        towing |= {f"limits_for.{x}": x in self.limits_for for x in ("towing", "mooring")}
        if self.kind != "tug" and (key := next((k for k, x in towing.items() if x), None)):
            raise KeyProblem(key, "applies only to a vessel of kind tug")
        return self

    def _check_own_timetable(self) -> None:
        for key in ("shift_start_hour", "shift_end_hour"):
            for other in ("round_the_clock", "shifts", "based_on"):
                if getattr(self, key) is not None and getattr(self, other):
                    raise KeyProblem(key, f"does not apply with {other}, which sets its hours")
        if self.distance_to_port_km is not None and self.based_on:
            problem = "does not apply: a daughter craft starts in the farm"
            raise KeyProblem("distance_to_port_km", problem)
        if self.distance_to_port_km is not None and self.speed_knots is None:
            raise KeyProblem("distance_to_port_km", "needs speed_knots")
        if self.slow and self.kind == "helicopter":
            raise KeyProblem("slow", "is a speed limit at sea, so does not apply to a helicopter")

    def _check_base(self) -> None:
        """The keys of a service operation vessel and its daughter craft."""
        for key in _MOTHER_KEYS:
            if getattr(self, key) is not None and not self.can_be_mother:
                raise KeyProblem(key, "applies only to an access vessel that stays_offshore")
        if self.based_on and (self.kind != "access" or self.round_the_clock or self.charter):
            problem = "needs kind access, and neither charter nor round_the_clock: it keeps its "
            raise KeyProblem("based_on", problem + "mother ship's dates and first shift")
        if self.based_on and self.travel_hours:
            raise KeyProblem("travel_hours", "does not apply: a daughter craft starts in the farm")
        if (self.max_crews or 1) > 1 and not self.shares_seats:
            raise KeyProblem("max_crews", "needs an access vessel with seats; others take one crew")
        if self.shifts and (self.round_the_clock or self.own_crew):
            key = "round_the_clock" if self.round_the_clock else "own_crew"
            raise KeyProblem(key, "and shifts are both set; shifts state its hours and technicians")
        hours = [(s.start_hour + h) % 24 for s in self.shifts or () for h in range(s.hours)]
        if twice := {hour for hour in hours if hours.count(hour) > 1}:
            raise KeyProblem("shifts", f"overlap at {min(twice):02}:00")

    @property
    def can_be_mother(self) -> bool:
        return self.kind == "access" and self.stays_offshore and self.based_on is None

    @property
    def keeps_own_timetable(self) -> bool:
        """It is a service operation vessel, or a daughter craft, and so serves only split work."""
        return any(getattr(self, key) is not None for key in (*_MOTHER_KEYS, "based_on"))

    @property
    def is_offshore(self) -> bool:
        return self.stays_offshore or self.based_on is not None

    @property
    def shares_seats(self) -> bool:
        """Whether a unit can carry several crews at once."""
        return self.kind == "access" and self.seats is not None

    @property
    def jobs_a_shift(self) -> int | None:
        """For one crew. None is no limit."""
        if self.jobs_per_crew == "auto":
            return None if self.is_offshore else 1
        return self.jobs_per_crew

    @property
    def is_called(self) -> bool:
        """Whether it has to be mobilised for corrective work."""
        if self.charter is not None:
            return not self.charter.dates
        delayed = not (self.mobilisation_hours.is_zero and self.demobilisation_hours.is_zero)
        at_hand = self.kind in ("access", "internal_crane")
        return not at_hand and (delayed or self.mobilisation_cost > 0)

    @property
    def units(self) -> int:
        """All that are counted, reserved ones too."""
        return (self.count or 0) + self.reserved.calendar_work + self.reserved.campaigns

    @property
    def takes_day_jobs(self) -> bool:
        """Plans for jobs of whole days assume a vessel that is there all year."""
        hired = self.is_called or self.charter is not None
        return self.kind != "internal_crane" and not hired and not self.keeps_own_timetable

    def sailing_hours(self, distance_km: float) -> float:
        """From its port. `distance_km` is the farm's, and holds unless it has its own."""
        if self.distance_to_port_km is not None:
            distance_km = self.distance_to_port_km
        if self.speed_knots is not None:
            return distance_km / KM_PER_NAUTICAL_MILE / self.speed_knots
        return self.travel_hours or 0.0

    def held_to(self, knots: float, distance_km: float) -> Self:
        """The same vessel under a speed limit, which may be infinite."""
        if math.isinf(knots):
            return self
        speeds = {key: getattr(self, key) for key in ("speed_knots", "field_speed_knots")}
        slowed = {key: min(own, knots) for key, own in speeds.items() if own}
        if self.travel_hours:
            hours = distance_km / KM_PER_NAUTICAL_MILE / knots
            slowed["travel_hours"] = max(self.travel_hours, hours)
        return self.model_copy(update=slowed)

    def trip_hours(self, distance_km: float) -> float:
        """From the start of a day's trip to the start of work."""
        return self.transfer_hours + (0 if self.is_offshore else self.sailing_hours(distance_km))

    def hop_hours(self, hop_km: float) -> float:
        """From one turbine to the next."""
        knots = self.field_speed_knots or self.speed_knots
        return hop_km / KM_PER_NAUTICAL_MILE / knots if knots else 0.0

    def bounds_for(self, *activities: str) -> frozenset[tuple[str, int, float]]:
        """Its own limits, tightened by those of the activities."""
        own = (limits for name, limits in self.limits_for.items() if name in activities)
        return frozenset(self.bounds().union(*(x.bounds(self.wind_height_m) for x in own)))
