"""What a failure process holds, and the modes and rates that it gives."""

import abc
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.model.processes.years import ByYear, combined
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component, FaultClass
from windkeep.scenario.law import FailureLaw
from windkeep.scenario.remedy import Remedy
from windkeep.scenario.strategy import Strategy
from windkeep.weather.record import Weather

if TYPE_CHECKING:
    from windkeep.model.inputs.site import SiteTables
    from windkeep_kernels.failures.process import Process

Floats = NDArray[np.float64]


class Mode(NamedTuple):
    label: str
    name: str  # of its component
    component: Component
    strategy: Strategy
    # The key of the process that makes its tables, and a number. Modes equal in both share them.
    process: tuple[str, float]
    remedy: Remedy  # after a failure
    # Before one: a replacement, and then any repairs that undo 1, 2, … stages. Empty unless a
    # policy can ask for them. Of a component's fault classes, only the first is ever replaced.
    planned: tuple[Remedy, ...] = ()
    share: float = 1.0  # of the component's failures, if its classes state them
    renews: bool = True  # its repair leaves the component, or this Markov mode, new
    remote: bool = False  # mended without a visit
    class_by_year: ByYear = None  # its fault class's factors on its rate

    @property
    def rate_by_year(self) -> ByYear:
        return combined(self.component.rate_by_year, self.class_by_year)

    def part(self, name: str) -> "Mode":
        return self._replace(label=f"{self.name}.{name}" if name else self.name)

    def planned_work(self, corrective: Remedy, *repairs: Remedy) -> tuple[Remedy, ...]:
        if not (self.strategy.inspects or self.strategy.replaces):
            return ()
        replacement = (self.component.planned or Remedy()).over(corrective)
        return replacement, *(repair.over(replacement) for repair in repairs)


class Rate(NamedTuple):
    """Failures or jobs in a year of operation, and factors on that whose mean is 1."""

    per_year: float
    by_day: Floats | float = 1.0  # [day of year, or of record]
    by_year: Floats | float = 1.0  # [year of life, after any warm-up]


class FailureProcess(abc.ABC):
    """All that the model knows of one law: its schema, modes, rates and kernel tables."""

    key: ClassVar[str]  # under `components.NAME`
    schema: ClassVar[type[FailureLaw]]

    def modes(self, scenario: Scenario, whole: Mode) -> list[Mode]:
        """Divide the `whole` of a component. Unless overridden, into its fault classes."""
        return class_modes(whole)

    @abc.abstractmethod
    def rates(self, scenario: Scenario, weather: Weather, modes: list[Mode]) -> list[Rate]:
        """Of one component's modes in the long run, at the mean load and with no planned work."""

    def rough_rates(self, scenario: Scenario, component: Component) -> Iterable[float]:
        """Terms that sum to about its failures a year. They size tasks and pools of forecasts."""
        return [1.0]

    @abc.abstractmethod
    def tables(self, scenario: Scenario, site: "SiteTables", modes: list[Mode]) -> "Process[Any]":
        """The kernel's process for `modes`. Import JAX in here, so that checks start quickly."""


def class_modes(whole: Mode, renews: bool = True) -> list[Mode]:
    """A mode for each fault class. Its repair `renews` the component unless the class says."""
    classes = whole.component.counted_classes or {"": FaultClass(share=1)}
    modes = [
        whole.part(name)._replace(
            remedy=own.over(whole.remedy),
            share=own.share or 0,
            renews=renews if own.renews is None else own.renews,
            class_by_year=own.rate_by_year,
        )
        for name, own in classes.items()
    ]
    modes[0] = modes[0]._replace(planned=whole.planned_work(whole.remedy))
    return modes


def mean_load(scenario: Scenario, exponent: float = 1) -> float:
    """Of the turbines' load factors, each to a power."""
    return float(np.mean(np.power(scenario.farm.load_factors or 1.0, exponent)))
