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
    """Inclusive. `max` and `min` limit any other column of the weather file."""

    max_wave_m: Annotated[NonNegative | None, Loop.EITHER] = None
    max_wind_ms: Annotated[NonNegative | None, Loop.EITHER] = None
    # At which max_wind_ms holds. Null is the vessel's, and otherwise the farm's hub height.
    wind_height_m: Annotated[Annotated[Number, Field(ge=1, le=1000)] | None, Loop.EITHER] = None
    max: Annotated[dict[str, Number], Loop.EITHER] = Field(default_factory=dict)
    min: Annotated[dict[str, Number], Loop.EITHER] = Field(default_factory=dict)

    def bounds(self, wind_height_m: float | None = None) -> set[tuple[str, int, float]]:
        """Each as (column, sign, bound), which holds where sign·value ≤ sign·bound."""
        wind = wind_column(self.wind_height_m or wind_height_m)
        usual = [("wave_height", self.max_wave_m), (wind, self.max_wind_ms)]
        highest = {(column, 1, x) for column, x in [*usual, *self.max.items()] if x is not None}
        return highest | {(column, -1, x) for column, x in self.min.items()}


class Prices(Resource):
    """They add up. A waiting rate that is null is the working rate."""

    day_rate: Annotated[NonNegative, Loop.EITHER] = 0
    hourly_rate: NonNegative = 0
    waiting_day_rate: Annotated[NonNegative | None, Loop.EITHER] = None
    waiting_hourly_rate: Annotated[NonNegative | None, Loop.EITHER] = None
    mission_rate: Annotated[NonNegative, Loop.FARM_OR_WAITING] = 0
    fuel_per_trip: NonNegative = 0
    mobilisation_cost: NonNegative = 0


class Charter(Section):
    """A hire of fixed length: from each of `dates` every year, or else when jobs call for it."""

    days: Annotated[Whole, Field(ge=1, le=3650)]
    dates: Annotated[tuple[Date, ...], Field(min_length=1)] | None = None
    after_requests: Annotated[Whole, Field(ge=1)] = 1
    max_wait_days: NonNegative | None = None
    # It is called by the first request that finds the farm's output at this share or below.
    below_level: Probability | None = None
    finishes_job: bool = False  # it stays past its days, at its day rate, for work that it began
    first_year: Year | None = None  # in which a charter on `dates` begins; null is no limit
    last_year: Year | None = None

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

    day_rate: NonNegative = 0  # for each day on hire
    hourly_rate: NonNegative = 0  # for each hour of transfer and work


class Reserved(Section):
    calendar_work: Count = 0
    campaigns: Count = 0


class VesselShift(Section):
    """It may pass midnight. Its technicians are part of `crew.technicians`."""

    start_hour: StartHour
    hours: Annotated[Whole, Field(ge=1, le=24)]
    technicians: Count


class PortCall(Section):
    """It begins with the first shift, every so many days from commissioning."""

    every_days: Annotated[Whole, Field(ge=1, le=3650)]
    hours: Annotated[Positive, Field(le=8760)]  # with the sailing

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.hours >= 24 * self.every_days:
            raise KeyProblem("hours", "leave no time at sea between two calls")
        return self


class Vessel(Limits, Prices):
    kind: Annotated[VesselKind, Loop.EITHER] = "access"
    count: Count | None = None
    reserved: Annotated[Reserved, Loop.EITHER] = Reserved()
    seats: Annotated[Whole, Field(ge=1, le=128)] | None = None
    limits_for: Annotated[dict[Activity, Limits], Loop.EITHER] = Field(default_factory=dict)

    speed_knots: Annotated[Positive | None, Loop.EITHER] = None
    tow_speed_knots: Positive | None = None  # of a tug with a turbine
    travel_hours: Annotated[Annotated[NonNegative, Field(le=1000)] | None, Loop.EITHER] = None
    transfer_hours: Annotated[NonNegative, Field(le=12), Loop.EITHER] = 0
    stays_offshore: Annotated[bool, Loop.EITHER] = False
    round_the_clock: Annotated[bool, Loop.EITHER] = False
    shift_start_hour: StartHour | None = None  # in place of the crew's, all year
    shift_end_hour: EndHour | None = None
    distance_to_port_km: Annotated[NonNegative, Field(le=2000)] | None = None  # null is the farm's
    closed: Closed = ()  # as well as the site's
    slow: Slow = ()

    field_speed_knots: Positive | None = None  # between turbines; null is `speed_knots`
    max_crews: Annotated[Count, Field(ge=1)] | None = None  # on one unit
    jobs_per_crew: Annotated[Whole, Field(ge=1)] | Literal["auto"] | None = "auto"  # in a shift
    own_crew: bool = False

    shifts: Annotated[tuple[VesselShift, ...], Field(min_length=1, max_length=4)] | None = None
    port_call: PortCall | None = None
    max_wave_to_stay_m: NonNegative | None = None
    based_on: str | None = None  # the mother ship of a daughter craft

    mobilisation_hours: Distribution = NO_TIME
    demobilisation_hours: Distribution = NO_TIME
    charter: Charter | None = None
    yearly_cost: NonNegative = 0
    labour: Labour = Labour()
    fuel_t_per_hour: dict[VesselState, NonNegative] = Field(default_factory=dict)  # of one unit
    co2_t_per_t: Annotated[NonNegative, Loop.EITHER] = 3.206  # the IMO's, for marine gas oil
    prices_for: Annotated[dict[PlannedKind, dict[PriceName, NonNegative]], Loop.EITHER] = Field(
        default_factory=dict
    )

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
