"""The results of windkeep and of WOMBAT on the same projects, as one table."""

import statistics
import warnings
from pathlib import Path
from typing import Any

from benchmarks.validation import markdown, markdown_row
from benchmarks.versus_wombat_project import wombats_lifetime
from windkeep.config import load_config
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.model import simulate, weather_for

# Each heading's figure, as wombat_lifetime.py names it, and its factor.
COLUMNS = {
    "Time, %": ("availability_time", 100),
    "Energy, %": ("availability_energy", 100),
    "Possible GWh a year": ("possible_mwh", 1e-3),
    "Cost, millions a year": ("cost", 1e-6),
    "Parts": ("parts", 1e-6),
    "Jobs left": ("left", 1),
}

Run = dict[str, Any]


def windkeeps_run(config: Path, lifetimes: int) -> Run:
    """The mean of its lifetimes."""
    scenario = load_config({"wombat": config}).scenario()
    result, years = simulate(scenario, weather_for(scenario), 0, lifetimes), scenario.farm.years
    possible_mwh = result.energy_mwh / result.availability_energy
    mean = result.assign(possible_mwh=possible_mwh).astype(float).mean("lifetime")
    return {
        "availability_time": float(mean.availability_time),
        "availability_energy": float(mean.availability_energy),
        "possible_mwh": float(mean.possible_mwh) / years,
        "cost": float(mean.opex) / years,
        "parts": float(mean.opex_by_category.sel(category="parts")) / years,
        "left": float(mean.unfinished_jobs),
        "hire": (mean.cost_by_vessel.to_series() / years).to_dict(),
        "mobilisations": mean.vessel_mobilisations.to_series().to_dict(),
    }


def wombats_run(wombat_python: Path, config: Path, seed: int) -> Run:
    run = wombats_lifetime(wombat_python, config, seed)
    return run | {"left": sum(run["requested"].values()) - sum(run["finished"].values())}


def cells(runs: list[Run]) -> list[str]:
    def of_vessel(key: str, name: str) -> float:
        return statistics.mean(run[key].get(name, 0) for run in runs)

    means = [factor * statistics.mean(x[key] for x in runs) for key, factor in COLUMNS.values()]
    vessels = [
        f"{name} {of_vessel('hire', name) / 1e6:.2f} ({of_vessel('mobilisations', name):.0f})"
        for name in sorted({name for run in runs for name in run["hire"]})
    ]
    return [*(f"{mean:.2f}" for mean in means), ", ".join(vessels)]


def print_side_by_side(
    wombat_python: Path, configs: dict[str, Path], lifetimes: int, seeds: int
) -> None:
    """Row by row, since each may take minutes. With no seeds, WOMBAT is not run."""
    warnings.simplefilter("ignore", WindkeepWarning)
    keep_compiled_kernels()
    print(markdown(["Project", "By", *COLUMNS, "Vessels (calls)"], []))
    for name, config in configs.items():
        try:
            ours = cells([windkeeps_run(config, lifetimes)])
        except InputError as refusal:
            print(markdown_row([name, "windkeep", f"refused: {refusal}"]), flush=True)
            continue
        print(markdown_row([name, "windkeep", *ours]), flush=True)
        if runs := [wombats_run(wombat_python, config, seed + 1) for seed in range(seeds)]:
            print(markdown_row([name, "WOMBAT", *cells(runs)]), flush=True)
