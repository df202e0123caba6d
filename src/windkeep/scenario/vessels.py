"""Vessels and other equipment: what they can stand, how they are had, and what they cost."""

import itertools
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windkeep.scenario.dates import Date, day_of_year
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import KeyProblem, NonNegative, Number, Positive, Section, Whole

Count = Annotated[Whole, Field(ge=0, le=10_000)]
Activity = Literal["travel", "transfer", "positioning", "hoisting"]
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
_KM_PER_NAUTICAL_MILE = 1.852


class Limits(Section):
    """Inclusive. `max` and `min` limit any other column of the weather file."""

    max_wave_m: NonNegative | None = None
    max_wind_ms: NonNegative | None = None
    max: dict[str, Number] = Field(default_factory=dict)
    min: dict[str, Number] = Field(default_factory=dict)

    def bounds(self) -> set[tuple[str, int, float]]:
        """Each as (column, sign, bound), which holds where sign·value ≤ sign·bound."""
        usual = [("wave_height", self.max_wave_m), ("wind_speed", self.max_wind_ms)]
        highest = {(column, 1, x) for column, x in [*usual, *self.max.items()] if x is not None}
        return highest | {(column, -1, x) for column, x in self.min.items()}


class Prices(Section):
    """They add up. A waiting rate that is null is the working rate."""

    day_rate: NonNegative = 0
    hourly_rate: NonNegative = 0
    waiting_day_rate: NonNegative | None = None
    waiting_hourly_rate: NonNegative | None = None
    mission_rate: NonNegative = 0
    fuel_per_trip: NonNegative = 0
    mobilisation_cost: NonNegative = 0


class Charter(Section):
    """A hire of fixed length: from each of `dates` every year, or else when jobs call for it."""

    days: Annotated[Whole, Field(ge=1, le=3650)]
    dates: Annotated[tuple[Date, ...], Field(min_length=1)] | None = None
    after_requests: Annotated[Whole, Field(ge=1)] = 1
    max_wait_days: NonNegative | None = None


class Reserved(Section):
    calendar_work: Count = 0
    campaigns: Count = 0


class Vessel(Limits, Prices):
    kind: Literal["access", "helicopter", "support", "crane", "internal_crane"] = "access"
    count: Count | None = None
    reserved: Reserved = Reserved()
    seats: Annotated[Whole, Field(ge=1, le=128)] | None = None
    limits_for: dict[Activity, Limits] = Field(default_factory=dict)

    speed_knots: Positive | None = None
    travel_hours: Annotated[NonNegative, Field(le=1000)] | None = None
    transfer_hours: Annotated[NonNegative, Field(le=12)] = 0
    stays_offshore: bool = False
    round_the_clock: bool = False

    mobilisation_hours: Distribution = NO_TIME
    demobilisation_hours: Distribution = NO_TIME
    charter: Charter | None = None
    yearly_cost: NonNegative = 0
    prices_for: dict[PlannedKind, dict[PriceName, NonNegative]] = Field(default_factory=dict)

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
        return self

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
        return self.kind != "internal_crane" and not self.is_called and self.charter is None

    def sailing_hours(self, distance_km: float) -> float:
        if self.speed_knots is not None:
            return distance_km / _KM_PER_NAUTICAL_MILE / self.speed_knots
        return self.travel_hours or 0.0

    def trip_hours(self, distance_km: float) -> float:
        """From the start of a day's trip to the start of work."""
        return self.transfer_hours + (0 if self.stays_offshore else self.sailing_hours(distance_km))

    def bounds_for(self, *activities: str) -> frozenset[tuple[str, int, float]]:
        """Its own limits, tightened by those of the activities."""
        own = (limits.bounds() for name, limits in self.limits_for.items() if name in activities)
        return frozenset(self.bounds().union(*own))
