"""The maintenance strategy: which policies apply, and with what settings."""

from typing import Annotated, Literal

from pydantic import Field

from windkeep.scenario.components import PositiveDistribution
from windkeep.scenario.fields import NonNegative, Number, Probability, Section

PolicyName = Literal["inspection", "monitoring"]


class Detection(Section):
    """Damage D is detected with probability max_probability·(1 − exp(−D/scale))."""

    max_probability: Probability
    scale: PositiveDistribution


class Strategy(Section):
    name: str
    policies: tuple[PolicyName, ...]
    interval_years: Annotated[Number, Field(ge=0.001)]
    alarm_threshold: Annotated[Probability, Field(gt=0)]
    repair_threshold: Probability
    findings: Literal["within_visit", "job"]
    detection: Detection
    inspection_cost: NonNegative
    vessel: str | None
