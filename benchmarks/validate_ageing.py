"""The figures of docs/validation-ageing.md: the four ageing cases, simulated and solved exactly.

A figure that ends in `.se` is the standard error of the one before it. Those that start with
`reference.` come from benchmarks/baselines, and --only reference gives them alone.
"""

import math
from collections.abc import Callable

import numpy as np
import xarray as xr

from benchmarks.baselines import age_replacement, markov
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
# The intervals among which the best is sought: by the exact answers, and under `clock`.
FINE_GRID, COARSE_GRID = np.arange(4, 41) / 20, (0.4, 0.5, 0.6, 0.75, 1.0, 1.25)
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
        "reference": _reference,
    }
    figures: Figures = {}
    for name in only or parts:
        figures |= parts[name](lifetimes)
    return figures


def _run(settings: Settings, lifetimes: int) -> xr.Dataset:
    scenario = load_config(settings).scenario()
    return simulate(scenario, weather_for(scenario), 0, lifetimes).astype(float)


def _mean(name: str, samples: xr.DataArray | markov.Floats) -> Figures:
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
                f"{case}.planned_cost": float(coarse.planned_cost),
                f"{case}.failure_cost": float(coarse.failure_cost[0]),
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
            figures[f"{name}.exact_parts"] = exact.cost_by_category.sel(category="parts").item()
    return figures | _best_intervals(
        *(
            exact_inspection(INSPECTED[name][0], FINE_GRID).cost_total.to_numpy()
            for name in ("leakage", "valve_wear", "independent")
        )
    )


def _best_intervals(leakage: markov.Floats, valves: markov.Floats, both: markov.Floats) -> Figures:
    """From costs over FINE_GRID."""
    costs = {"leakage": leakage, "valve_wear": valves, "sum": leakage + valves, "independent": both}
    return {f"{name}.optimal_years": FINE_GRID[cost.argmin()] for name, cost in costs.items()}


def _clock(lifetimes: int) -> Figures:
    def cost(raised: str, interval: float) -> float:
        settings = {**CLOCK, **RAISED.get(raised, {}), "strategy.interval_years": interval}
        return float(_run(settings, lifetimes // 5).cost_total.mean())

    return _clock_figures(cost)


def _clock_figures(cost: Callable[[str, float], float]) -> Figures:
    """The optimum, and the sensitivities at the thesis's interval."""
    costs = {interval: cost("", interval) for interval in COARSE_GRID}
    least, best = min(zip(costs.values(), costs, strict=True))
    changes = {f"clock.percent.{x}": 100 * (cost(x, 0.6) / costs[0.6] - 1) for x in RAISED}
    return {"clock.optimal_years": best, "clock.least_cost": least} | changes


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


def _reference(lifetimes: int) -> Figures:
    figures = {f"rotor.{k}": x for k, x in age_replacement.rotors_contradiction().items()}
    for case, part in age_replacement.COMPONENTS.items():
        for ending in ("replacement", "major"):
            age, cost = age_replacement.optimum(part, major_too=ending == "major")
            figures[f"{case}.{ending}.optimal_age_years"] = age
            figures[f"{case}.{ending}.least_cost_per_year"] = cost

    blade, pitch = markov.Blade(), markov.Pitch()
    modes = {"leakage": markov.Pitch(valve_wear=0), "valve_wear": markov.Pitch(leakage=0)}
    for name, (settings, interval) in INSPECTED.items():
        model = blade if settings["case"] == "blade" else modes.get(name.split("_of_")[0], pitch)
        if name in ("paired", "clock"):
            samples = markov.simulate(model, interval, lifetimes, name)
            for variable, column in zip(markov.OUTPUTS, samples.T, strict=True):
                figures |= _mean(f"{name}.{variable}", column)
        else:
            totals = zip(markov.OUTPUTS, markov.exact(model, interval), strict=True)
            figures |= {f"{name}.{variable}": total for variable, total in totals}
        if model is blade:
            costs = markov.simulate(model, interval, lifetimes)[:, 0]
            figures[f"{name}.cv"] = costs.std() / costs.mean()
            figures[f"{name}.parts"] = markov.exact(markov.Blade(inspection=0), interval)[0]
    curves = [[markov.exact(x, years)[0] for years in FINE_GRID] for x in (*modes.values(), pitch)]
    figures |= _best_intervals(*np.array(curves))

    def cost(raised: str, interval: float) -> float:
        model = pitch._replace(**{raised: 1.1 * getattr(pitch, raised)}) if raised else pitch
        return markov.simulate(model, interval, lifetimes, "clock")[:, 0].mean()

    return {f"reference.{name}": x for name, x in (figures | _clock_figures(cost)).items()}


if __name__ == "__main__":
    print_figures(measure, __doc__)
