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
    """The chance of seeing even the largest damage."""
    scale: PositiveDistribution
    """The damage that is seen 63% as often as that, drawn for each look."""


class OwnStrategy(Section):
    """Where one component departs from the strategy. A key that is null is the farm's."""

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
    """What is done before a failure. A setting that no policy uses has no effect."""

    name: str
    """A label for the results."""
    policies: Policies
    """Those that apply. They combine."""
    interval_years: Years
    """Between inspections."""
    alarm_threshold: Level
    """The damage at which a sensor raises its alarm."""
    repair_threshold: Probability
    """The damage from which a part that is seen is renewed."""
    findings: Literal["within_visit", "job"]
    """What is found is mended within the visit, or by a job that follows."""
    detection: Detection
    """How likely an inspection is to see damage."""
    inspection_cost: Money
    """For each mode that is looked at."""
    vessel: str | None
    """For visits. Null is the cheapest that is at hand."""
    age_years: Years = 10
    """Under age_replacement: the age at which a part is replaced."""
    block_years: Years = 10
    """Under block_replacement: the time between replacements, whatever has failed."""
    opportunity_years: Window = 1
    """Under opportunistic: how early a part may be replaced by a crew that is there."""
    failures: Literal["at_once", "at_inspection"] = "at_once"
    """Failures are mended at once, or the turbine stands until the next inspection is due."""
    inspect_at_failure: bool = False
    """The crew that mends a failure also inspects, and mends what it finds."""
    overdue_inspections: Literal["merge", "skip"] = "merge"
    """Those that fall in an outage merge into one after it, or are skipped."""
    inspection_months: Months | None = None
    """An inspection that falls due waits for one of these. 1 is January."""
    sensor_cost: Money = 0
    """The price of fitting the sensor of one monitored mode on one turbine, paid once."""
    sensor_yearly_cost: Money = 0
    """The price of keeping one sensor."""
    sensor_miss_probability: Probability = 0
    """The chance that a component never raises its alarm, drawn for each that is fitted."""
    false_alarms_per_year: AlarmRate = 0
    """False alarms of one sensor. Each calls a visit, which renews nothing."""
    visit_share: Probability | None = None
    """Under risk_based: the share of a visit's cost that a mode expects to pay when it calls one.
    Null is 1 for a single mode, and otherwise 0.5."""
    believed_rate_factor: RateFactor = 1
    """Under risk_based: the pace of crack growth that the planner believes, over the true one."""

    @property
    def inspects(self) -> bool:
        return not INSPECTING.isdisjoint(self.policies)

    @property
    def replaces(self) -> bool:
        return not REPLACING.isdisjoint(self.policies)
