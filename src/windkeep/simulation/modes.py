"""The failure modes of a scenario, in the order in which the kernel numbers them."""

from typing import NamedTuple

from windkeep.scenario import Scenario
from windkeep.scenario.components import Component


class Mode(NamedTuple):
    label: str
    component: Component
    process: tuple[str, float]  # its law, and whatever else sets its process apart
    share: float = 1.0  # of the component's failures
    remote: bool = False  # mended without a visit


def modes_of(scenario: Scenario) -> list[Mode]:
    """Modes of one process lie together."""
    modes = []
    for name, component in scenario.components.items():
        if component.paris:
            exponent = component.paris.exponent or scenario.paris.exponent
            modes.append(Mode(name, component, ("paris", exponent)))
        elif component.poisson:
            # A share of a Poisson process is a Poisson process, so software faults are a mode.
            software = component.poisson.software_share
            modes.append(Mode(name, component, ("poisson", 0), 1 - software))
            if software:
                modes.append(Mode(f"{name}.software", component, ("poisson", 0), software, True))
    return sorted(modes, key=lambda mode: mode.process)
