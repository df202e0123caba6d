"""What the schema needs to know of any law by which a component fails."""

from typing import Annotated, ClassVar

from pydantic import Field

from windkeep.scenario.fields import NonNegative, Section
from windkeep.scenario.remedy import Remedy

# Factors on a hazard for each year from commissioning. The last value holds for any later years.
RateByYear = Annotated[tuple[Annotated[NonNegative, Field(le=1e6)], ...], Field(min_length=1)]


class FailureLaw(Section):
    """The section of a component that says how it fails. Each component has exactly one."""

    ages: ClassVar[bool] = True  # so that replacing the component can help
    has_damage: ClassVar[bool] = False  # that an inspection or a sensor can see
    has_hazard: ClassVar[bool] = False  # that `rate_by_year` can multiply

    @property
    def needs_weather(self) -> bool:
        return False

    def own_modes(self) -> dict[str, Remedy]:
        """By name, if the law and not `fault_classes` divides the component."""
        return {}

    def remedies(self) -> dict[str, Remedy]:
        """All that it states, by their keys below the law, each ending in a dot."""
        return {}
