"""The maintenance strategy: which policies apply, and with what settings."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from windkeep.scenario.distribution import PositiveDistribution
from windkeep.scenario.fields import NonNegative, Number, Probability, Section, Whole
from windkeep.scenario.remedy import Money

PolicyName = Literal[
    "inspection",
    "monitoring",
    "age_replacement",
    "block_replacement",
    "opportunistic",
    "risk_based",
]
INSPECTING = frozenset({"inspection", "monitoring", "risk_based"})
REPLACING = frozenset({"age_replacement", "block_replacement"})

Policies = Annotated[
    tuple[PolicyName, ...], BeforeValidator(lambda x: (x,) if isinstance(x, str) else x)
]
Years = Annotated[Number, Field(ge=0.001)]
Window = Annotated[NonNegative, Field(le=100)]
Level = Annotated[Probability, Field(gt=0)]
Months = Annotated[
    tuple[Annotated[Whole, Field(ge=1, le=12)], ...],
    BeforeValidator(lambda x: (x,) if isinstance(x, int) else x),
    Field(min_length=1),
]
AlarmRate = Annotated[NonNegative, Field(le=365)]
RateFactor = Annotated[Number, Field(ge=0.01, le=100)]

# Each policy's own keys, beyond those that all which inspect share.
SENSOR_KEYS = (
    "sensor_cost",
    "sensor_yearly_cost",
    "sensor_miss_probability",
    "false_alarms_per_year",
)
REVIEW_KEYS = ("visit_share", "believed_rate_factor")


class Detection(Section):
    """Damage D is detected with probability max_probability·(1 − exp(−D/scale))."""

    max_probability: Probability
    scale: PositiveDistribution


class OwnStrategy(Section):
    """Where one component departs from the strategy."""

    policies: Policies | None = None
    interval_years: Years | None = None
    alarm_threshold: Level | None = None
    repair_threshold: Probability | None = None
    detection: Detection | None = None
    inspection_cost: Money | None = None
    age_years: Years | None = None
    block_years: Years | None = None
    opportunity_years: Window | None = None
    failures: Literal["at_once", "at_inspection"] | None = None
    inspection_months: Months | None = None
    sensor_cost: Money | None = None
    sensor_yearly_cost: Money | None = None
    sensor_miss_probability: Probability | None = None
    false_alarms_per_year: AlarmRate | None = None
    visit_share: Probability | None = None
    believed_rate_factor: RateFactor | None = None


class Strategy(Section):
    name: str
    policies: Policies
    interval_years: Years
    alarm_threshold: Level
    repair_threshold: Probability
    findings: Literal["within_visit", "job"]
    detection: Detection
    inspection_cost: Money
    vessel: str | None
    age_years: Years = 10
    block_years: Years = 10
    opportunity_years: Window = 1
    failures: Literal["at_once", "at_inspection"] = "at_once"
    inspect_at_failure: bool = False
    overdue_inspections: Literal["merge", "skip"] = "merge"
    inspection_months: Months | None = None  # a periodic inspection waits for these; 1 is January
    sensor_cost: Money = 0  # to fit the sensor of one monitored mode on one turbine, paid once
    sensor_yearly_cost: Money = 0  # of that sensor
    sensor_miss_probability: Probability = 0  # that a component never raises its alarm
    false_alarms_per_year: AlarmRate = 0  # of one sensor; each calls a visit, which renews nothing
    visit_share: Probability | None = None  # of a visit's cost that a mode expects to pay
    believed_rate_factor: RateFactor = 1  # the planner's pace of crack growth over the true one

    @property
    def inspects(self) -> bool:
        return not INSPECTING.isdisjoint(self.policies)

    @property
    def replaces(self) -> bool:
        return not REPLACING.isdisjoint(self.policies)
