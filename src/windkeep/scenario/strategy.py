"""The maintenance strategy: which policies apply, and with what settings."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from windkeep.scenario.distribution import PositiveDistribution
from windkeep.scenario.fields import NonNegative, Number, Probability, Section
from windkeep.scenario.remedy import Money

PolicyName = Literal[
    "inspection", "monitoring", "age_replacement", "block_replacement", "opportunistic"
]
INSPECTING = frozenset({"inspection", "monitoring"})
REPLACING = frozenset({"age_replacement", "block_replacement"})

Policies = Annotated[
    tuple[PolicyName, ...], BeforeValidator(lambda x: (x,) if isinstance(x, str) else x)
]
Years = Annotated[Number, Field(ge=0.001)]
Window = Annotated[NonNegative, Field(le=100)]
Level = Annotated[Probability, Field(gt=0)]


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

    @property
    def inspects(self) -> bool:
        return not INSPECTING.isdisjoint(self.policies)

    @property
    def replaces(self) -> bool:
        return not REPLACING.isdisjoint(self.policies)
