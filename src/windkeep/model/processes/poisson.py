"""Failures at a rate that does not depend on age."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from windkeep.model.processes.base import FailureProcess, Floats, Mode, Rate, class_modes, mean_load
from windkeep.model.processes.years import combined, in_years, mean_factor, simulated_years
from windkeep.model.quantiles import mean
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component, PoissonRate
from windkeep.scenario.remedy import Remedy, Repair
from windkeep.weather.record import MONTH_OF_DAY, Weather

if TYPE_CHECKING:
    from windkeep.model.inputs.site import SiteTables
    from windkeep_kernels.failures.poisson import Poisson

_REMOTE = Remedy(repair=Repair(mean_days=1, cov=0))


class PoissonProcess(FailureProcess):
    key, schema = "poisson", PoissonRate

    def modes(self, scenario: Scenario, whole: Mode) -> list[Mode]:
        """A share of a Poisson process is one too, so its classes and software faults are modes."""
        software = _law(whole.component).software_share
        modes = [mode._replace(share=mode.share * (1 - software)) for mode in class_modes(whole)]
        if software:
            reset = whole.part("software")
            modes.append(reset._replace(remedy=_REMOTE, share=software, renews=False, remote=True))
        return modes

    def rates(self, scenario: Scenario, weather: Weather, modes: list[Mode]) -> list[Rate]:
        farm = scenario.farm
        years, rates = np.arange(farm.days) // 365, []
        whole = _base_rate(scenario, modes[0].component) * mean_load(scenario)
        for mode in modes:
            yearly = combined(farm.failure_rate_by_year, mode.rate_by_year)
            calendar = calendar_factors(farm.failure_rate_by_month, yearly, simulated_years(farm))
            by_day, by_year = (calendar[farm.warm_up_years :].mean(axis=axis) for axis in (0, 1))
            factor = float(by_year[years].mean())
            shapes = by_day / (by_day.mean() or 1), by_year / (factor or 1)
            rates.append(Rate(mode.share * (whole * factor), *shapes))
        return rates

    def rough_rates(self, scenario: Scenario, component: Component) -> Iterable[float]:
        return [_base_rate(scenario, component) * mean_factor(scenario.farm, component)]

    def tables(self, scenario: Scenario, site: "SiteTables", modes: list[Mode]) -> "Poisson":
        from windkeep.model.inputs.processes.poisson import poisson_tables

        return poisson_tables(scenario, modes)


def calendar_factors(
    by_month: tuple[float, ...] | None, by_year: tuple[float, ...] | None, years: int
) -> Floats:
    """On Poisson rates [year from commissioning, day of year]."""
    return np.outer(in_years(by_year, years), np.take(by_month or [1.0] * 12, MONTH_OF_DAY))


def _base_rate(scenario: Scenario, component: Component) -> float:
    return mean(_law(component).rate_per_year) * scenario.farm.failure_rate_factor


def _law(component: Component) -> PoissonRate:
    assert component.poisson is not None
    return component.poisson
