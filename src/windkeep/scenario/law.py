"""What the schema needs to know of any law by which a component fails."""

from typing import ClassVar

from windkeep.scenario.fields import Section
from windkeep.scenario.remedy import Remedy


class FailureLaw(Section):
    """The section of a component that says how it fails. Each component has exactly one."""

    ages: ClassVar[bool] = True  # so that replacing the component can help
    has_damage: ClassVar[bool] = False  # that an inspection or a sensor can see

    @property
    def needs_weather(self) -> bool:
        return False

    def own_modes(self) -> dict[str, Remedy]:
        """By name, if the law and not `fault_classes` divides the component."""
        return {}

    def remedies(self) -> dict[str, Remedy]:
        """All that it states, by their keys below the law, each ending in a dot."""
        return {}
