"""The figures of docs/validation-ageing.md: the four ageing cases, simulated and solved exactly.

A figure that ends in `.se` is the standard error of the one before it.
"""

import math

import numpy as np
import xarray as xr

from benchmarks.harness import Figures, Settings, print_figures
from windkeep.analytic import exact_age_replacement, exact_inspection
from windkeep.config import load_config
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.model import simulate, weather_for

QUICK = {"lifetimes": 2000, "only": ("replacement",)}

MARKOV = "components.pitch.markov."
PITCH = {"case": "pitch_system"}
PAIRED = PITCH | {MARKOV + "copula.family": "clayton"}
CLOCK = PAIRED | {MARKOV + "coupling": "clock"}
# Each at the interval that its source prices.
INSPECTED: dict[str, tuple[Settings, float]] = {
    "blade": ({"case": "blade"}, 0.22),
    "blade_5_years": ({"case": "blade"}, 5),
    "leakage": (PITCH | {MARKOV + "modes.valve_wear": None}, 0.7),
    "valve_wear": (PITCH | {MARKOV + "modes.leakage": None}, 0.85),
    "leakage_of_sum": (PITCH | {MARKOV + "modes.valve_wear": None}, 0.75),
    "valve_wear_of_sum": (PITCH | {MARKOV + "modes.leakage": None, "seed": 1}, 0.75),
    "independent": (PITCH, 0.35),
    "independent_at_its_optimum": (PITCH, 0.5),
    "paired": (PAIRED, 0.6),
    "clock": (CLOCK, 0.6),
}
# What a tenth more of each key is.
RAISED: dict[str, Settings] = {
    "interest": {"economics.interest_rate": 0.077},
    "electricity": {"economics.price_per_kwh": 0.11},
    "leakage": {MARKOV + "modes.leakage.failure_rate_per_year": 0.2013},
    "valve_wear": {MARKOV + "modes.valve_wear.failure_rate_per_year": 0.1639},
    "labour": {"crew.wage_per_hour": 60.5},
    "vessel": {"vessels.ctv.day_rate": 3850},
    "materials": {
        "components.pitch.parts_cost": 15_400,
        MARKOV + "repairs.0.parts_cost": 550,
        MARKOV + "repairs.1.parts_cost": 2090,
    },
}


def measure(lifetimes: int = 100_000, only: tuple[str, ...] = ()) -> Figures:
    keep_compiled_kernels()
    parts = {
        "replacement": _replacement,
        "inspection": _inspection,
        "clock": _clock,
        "rates": _rates,
    }
    figures: Figures = {}
    for name in only or parts:
        figures |= parts[name](lifetimes)
    return figures


def _run(settings: Settings, lifetimes: int) -> xr.Dataset:
    scenario = load_config(settings).scenario()
    return simulate(scenario, weather_for(scenario), 0, lifetimes).astype(float)


def _mean(name: str, samples: xr.DataArray) -> Figures:
    error = float(samples.std()) / math.sqrt(samples.size)
    return {name: float(samples.mean()), f"{name}.se": error}


def _replacement(lifetimes: int) -> Figures:
    figures: Figures = {}
    for case in ("converter", "rotor"):
        for ending in (["replacement"], ["major", "replacement"]):
            name = f"{case}.{ending[0]}"
            settings = {"case": case, f"components.{case}.hazard.life_ending": ending}
            coarse = exact_age_replacement(settings, quadrature="spreadsheet")
            age = float(coarse.long_run_optimal_age_years)
            fine = exact_age_replacement(settings, age)
            figures |= {
                f"{name}.optimal_age_years": age,
                f"{name}.least_cost_per_year": float(coarse.cost_per_turbine_year.min()),
                f"{name}.cost_per_year_at_25": float(coarse.cost_per_turbine_year[-1]),
                f"{name}.fine_cost_per_year": fine.cost_per_turbine_year.item(),
                f"{name}.mttf_years": float(fine.mttf_years),
                f"{name}.exact_run_to_failure_total": float(fine.run_to_failure_cost_total),
                f"{name}.exact_cost_total": fine.cost_total.item(),
            }
            result = _run(settings | {"strategy.age_years": age}, lifetimes)
            figures |= _mean(f"{name}.cost_total", result.cost_total)
    return figures


def _inspection(lifetimes: int) -> Figures:
    figures: Figures = {}
    for name, (settings, interval) in INSPECTED.items():
        result = _run({**settings, "strategy.interval_years": interval}, lifetimes)
        for variable in ("cost_total", "downtime_hours", "failures"):
            figures |= _mean(f"{name}.{variable}", result[variable])
        figures[f"{name}.cv"] = float(result.cost_total.std() / result.cost_total.mean())
        figures[f"{name}.parts"] = float(result.cost_by_category.sel(category="parts").mean())
        if settings not in (PAIRED, CLOCK):
            exact = exact_inspection(settings, interval)
            figures[f"{name}.exact_cost_total"] = exact.cost_total.item()
    return figures


def _clock(lifetimes: int) -> Figures:
    """The optimum on a coarse grid, and the sensitivities at the thesis's interval."""

    def cost(changes: Settings, interval: float = 0.6) -> float:
        settings = {**CLOCK, **changes, "strategy.interval_years": interval}
        return float(_run(settings, lifetimes // 5).cost_total.mean())

    grid = (0.4, 0.5, 0.6, 0.75, 1.0, 1.25)
    costs, base = [cost({}, interval) for interval in grid], cost({})
    figures = {"clock.optimal_years": grid[np.argmin(costs)], "clock.least_cost": min(costs)}
    return figures | {f"clock.percent.{k}": 100 * (cost(v) / base - 1) for k, v in RAISED.items()}


def _rates(lifetimes: int) -> Figures:
    """Failures under each coupling, when nothing is mended but what has failed."""
    blind = {MARKOV + "detection": [[1, 0, 0]] * 3, MARKOV + "misreading_changes_stage": False}
    couplings = {"independent": PITCH, "paired": PAIRED, "clock": CLOCK}
    couplings["paired_theta_4"] = PAIRED | {MARKOV + "copula.theta": 4}
    figures: Figures = {}
    for name, settings in couplings.items():
        result = _run(settings | blind | {"strategy.interval_years": 100}, lifetimes)
        figures |= _mean(f"uninspected.{name}.failures", result.failures)
    return figures


if __name__ == "__main__":
    print_figures(measure, __doc__)
