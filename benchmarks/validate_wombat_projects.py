"""WOMBAT projects against the results that are expected of them.

FOLDER holds a folder for each project, and expected.csv with the columns project, quantity, target
and tolerance. Money is in thousands a year, and counts are for the whole life. The exit status is
1 if any result lies outside its tolerance.
"""

import csv
import sys
import warnings
from pathlib import Path

import xarray as xr

from benchmarks.harness import arguments_of
from windkeep.config import Config, load_config
from windkeep.config.wombat.names import as_key
from windkeep.errors import WindkeepWarning
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.model import simulate, weather_for
from windkeep.scenario import Scenario

_VAST = 1e11


def means(scenario: Scenario, lifetimes: int) -> xr.Dataset:
    result = simulate(scenario, weather_for(scenario), 0, lifetimes)
    possible_mwh = result.energy_mwh / result.availability_energy
    return result.assign(possible_mwh=possible_mwh).astype(float).mean("lifetime")


def yearly_costs(mean: xr.Dataset, years: float) -> dict[str, float]:
    """As WOMBAT divides them: a vessel's yearly cost is the vessel's, and not a fixed cost."""
    paid = mean.opex_by_category.to_series().to_dict()
    costs = {name: paid.get(name, 0.0) for name in ("parts", "labour", "port")}
    costs["vessels"] = float(mean.cost_by_vessel.sum())
    rest = float(mean.opex) - sum(costs.values())
    costs["fixed"] = rest if rest > 1e-5 * mean.opex else 0.0  # sums are of float32
    return {name: cost / years for name, cost in (costs | {"total": float(mean.opex)}).items()}


def quantities(config: Config, names: list[str], lifetimes: int) -> dict[str, float]:
    scenario = config.scenario()
    mean, years = means(scenario, lifetimes), scenario.farm.years
    found = {name: cost / 1e3 for name, cost in yearly_costs(mean, years).items()}
    found |= {
        name: 100 * float(mean[name]) for name in ("availability_time", "availability_energy")
    }
    found["possible_energy"] = float(mean.possible_mwh) / years / 1e3
    finished = _finished(config, lifetimes)
    for name in names:
        kind, _, label = name.partition(":")
        if kind == "vessel":
            found[name] = float(mean.cost_by_vessel.sel(vessel=as_key(label, ""))) / years / 1e3
        elif kind == "mobilisations":
            found[name] = float(mean.vessel_mobilisations.sel(vessel=as_key(label, "")))
        elif kind == "finished" and list(scenario.calendar_work) == [as_key(label, "")]:
            found[name] = float(mean.planned_jobs)
        elif kind == "finished":
            found[name] = finished[as_key(label, "")]
    return found


def _finished(config: Config, lifetimes: int) -> dict[str, float]:
    """Parts are paid when a repair ends, so they count it if they dwarf its other costs."""
    scenario = config.scenario()
    prices: dict[str, object] = {
        f"{section}.{name}.parts_cost": _VAST
        for section in ("components", "balance_of_plant")
        for name in getattr(scenario, section)
    }
    if scenario.economics.price_factors:
        prices["economics.price_factors.parts.by_year"] = [1]
    counts = means(config.scenario(prices), lifetimes).opex_by_mode.to_series() / _VAST
    return counts.groupby(lambda name: name.partition("_to_")[0]).sum().to_dict()


def print_table(folder: Path, only: tuple[str, ...] = (), lifetimes: int = 1024) -> int:
    """And return the number of results outside their tolerance."""
    warnings.simplefilter("ignore", WindkeepWarning)
    keep_compiled_kernels()
    with (folder / "expected.csv").open(encoding="utf-8", newline="") as file:
        expected = list(csv.DictReader(file))
    print(
        "| Project | Quantity | windkeep | Target | Tolerance | Met |", "|---" * 6 + "|", sep="\n"
    )
    missed = 0
    for project in only or dict.fromkeys(row["project"] for row in expected):
        rows = {row["quantity"]: row for row in expected if row["project"] == project}
        config = load_config({"wombat": folder / project, "breakdown.by_mode": True})
        found = quantities(config, list(rows), lifetimes)
        for name, row in rows.items():
            met = abs(found[name] - float(row["target"])) <= float(row["tolerance"])
            missed += not met
            cells = (project, name, f"{found[name]:.3f}", row["target"], row["tolerance"])
            print("|", " | ".join(cells), "| yes |" if met else "| **no** |", flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(bool(print_table(**arguments_of(print_table, __doc__))))
