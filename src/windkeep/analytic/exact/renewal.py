"""Age replacement by renewal theory: one cycle, the long run, and a finite life."""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import fft

from windkeep.analytic.exact.prices import COSTS, DOWNTIME, LOST, Floats
from windkeep.model import weather_for
from windkeep.model.modes import Mode
from windkeep.model.processes.hazard import CauseLaw, cause_laws, mean_usage
from windkeep.model.production import wearing_power
from windkeep.scenario import Scenario
from windkeep.weather.record import HOURS_PER_YEAR

_FAR_YEARS = 1e6  # a component that may outlast this has no finite mean life
_LIFE_CELLS = 1 << 14
_MOST_STARTS = 32


class Cycle(NamedTuple):
    """From new until each age, or until a failure renews the component sooner."""

    age_years: Floats  # [age]
    survival: Floats  # [age]
    years: Floats  # [age] expected
    faults: Floats  # [mode, age] expected

    def at(self, ages: Floats) -> "Cycle":
        def read(values: Floats) -> Floats:
            return np.interp(ages, self.age_years, values)

        faults = np.array([read(row) for row in self.faults])
        return Cycle(ages, read(self.survival), read(self.years), faults)


class Ageing:
    """The hazards of one component, whose fault classes are `modes`."""

    def __init__(self, scenario: Scenario, modes: list[Mode]) -> None:
        self.laws = cause_laws(modes[0].component, scenario.farm)
        self.renews = np.array([mode.renews for mode in modes])
        self._shares = np.array([law.class_shares for law in self.laws]).T
        years = 1
        if any(law.on_weather for law in self.laws):
            self._power = wearing_power(scenario, weather_for(scenario))
            years = self._power.weather.years
        self._starts = np.arange(0, years, math.ceil(years / _MOST_STARTS))[:, None]

    def by_cause(self, ages: Floats) -> Floats:
        """The cumulative hazard [cause, start, age], from some of the record's New Years."""
        return np.array([law.cumulative(self._usage(law, ages)) for law in self.laws])

    def cycle(self, ages: Floats, life_years: float) -> Cycle:
        """On a fine grid that holds `ages` and reaches far beyond them."""
        near = np.linspace(0, max(life_years, ages.max()), 8193)
        grid = np.unique(np.concatenate([near, np.geomspace(1e-12, _FAR_YEARS, 20_000), ages]))
        return self._integrated(grid, self.by_cause(grid))

    def spreadsheet_cycle(self, ages: Floats) -> Cycle:
        """As Haring (2018) computes it: hazards are summed at the end of each hour, and survival
        by the trapezoid rule over `ages` alone."""
        grid = np.concatenate([[0], ages])
        hazard, hours = self.by_cause(grid), np.rint(grid * HOURS_PER_YEAR).astype(int)
        ends = np.arange(1, hours[-1] + 1) / HOURS_PER_YEAR
        for cause, law in enumerate(self.laws):
            if law.shape != 1 and not law.on_weather:
                hourly = law.shape * law.cumulative(ends) / ends / HOURS_PER_YEAR
                hazard[cause] = np.concatenate([[0], hourly.cumsum()])[hours]
        return self._integrated(grid, hazard)

    def _integrated(self, ages: Floats, by_cause: Floats) -> Cycle:
        steps = np.einsum("mc,csa->msa", self._shares, np.diff(np.minimum(by_cause, 1e200)))
        ending = steps[self.renews].sum(axis=0)
        survival = np.exp(-_running(ending))
        # The mean survival over a step, with the hazard as the measure of its length.
        decay = np.where(ending > 1e-12, -np.expm1(-ending) / np.maximum(ending, 1e-12), 1)
        faults = _running(steps * survival[:, :-1] * decay).mean(axis=1)
        mean = survival.mean(axis=0)
        return Cycle(ages, mean, _running(np.diff(ages) * (mean[1:] + mean[:-1]) / 2), faults)

    def _usage(self, law: CauseLaw, ages: Floats) -> Floats:
        if not law.on_weather:
            return np.broadcast_to(ages, (len(self._starts), len(ages)))
        total = _running(mean_usage(law.cause.above_wind_ms, self._power))
        first = self._starts * HOURS_PER_YEAR
        laps, hour = np.divmod(first + ages * HOURS_PER_YEAR, self._power.hours)
        usage: Floats = laps * total[-1] + np.interp(hour, np.arange(len(total)), total)
        return np.maximum(usage - total[first], 0)


def life_costs(
    scenario: Scenario, cycle: Cycle, renews: Iterable[bool], bills: Floats, ages: Floats
) -> Floats:
    """One turbine's expected discounted cost after any warm-up, at each of `ages`.

    `bills` [mode + 1, item] ends with the planned replacement. A renewal delays the next cycle by
    its mean downtime; that of a minimal repair is priced, but delays nothing.
    """
    farm, growth = scenario.farm, 1 + scenario.economics.interest_rate
    from_new = functools.partial(_costs_from_new, cycle, list(renews), bills, ages, growth)
    costs = from_new(farm.simulated_days / 365)
    if farm.warm_up_years:
        costs = (costs - from_new(farm.warm_up_years)) * growth**farm.warm_up_years
    return costs


def _costs_from_new(
    cycle: Cycle, renews: list[bool], bills: Floats, ages: Floats, growth: float, life: float
) -> Floats:
    cells = _LIFE_CELLS
    step, size = life / cells, 4 * cells
    times, down_years = np.arange(cells) * step, bills[:, DOWNTIME, None] / HOURS_PER_YEAR
    within = np.minimum(down_years, life - times)
    cut_off = bills[:, LOST, None] * (1 - within / np.where(down_years > 0, down_years, 1))
    value = bills[:, COSTS].sum(axis=1)[:, None] - cut_off
    value *= growth ** -(times + within / 2)
    # Damping keeps the renewals beyond the end of life from wrapping round the transform.
    damping = 1e-3 ** (np.arange(cells) / cells)

    def transformed(mass: Floats, at: Floats) -> np.ndarray:
        cell, part = np.divmod(np.minimum(np.round(at / step, 6), cells), 1)
        low, high = (
            np.bincount(cell.astype(int) + up, mass * share, cells + 2)[:cells]
            for up, share in enumerate((1 - part, part))
        )
        return fft.rfft((low + high) * damping, size)

    costs, restarts = [], [*renews, True]
    for age in ages:
        own = cycle.at(np.append(times[times < age], min(age, life)))
        middles = (own.age_years[1:] + own.age_years[:-1]) / 2
        events = [(np.diff(faults), middles) for faults in own.faults]
        events.append((own.survival[-1:], own.age_years[-1:]))
        ends = zip(events, down_years, restarts, strict=True)
        starts = 1 / (1 - sum(transformed(mass, at + down) for (mass, at), down, r in ends if r))
        counts = [fft.irfft(starts * transformed(*event), size)[:cells] for event in events]
        costs.append(np.sum(value * counts / damping))
    return np.array(costs)


def _running(steps: Floats) -> Floats:
    return np.concatenate([np.zeros((*steps.shape[:-1], 1)), steps.cumsum(axis=-1)], axis=-1)
