"""The projects that come with WOMBAT, run by windkeep, and by WOMBAT with --seeds.

WOMBAT_PYTHON is the interpreter of an environment with the package `wombat`. Each seed takes it one
to five minutes. --only takes patterns such as corewind/* or *, and by default has the cases of
docs/wombat.md. Money is in millions a year.
"""

import fnmatch
import statistics
import warnings
from pathlib import Path

from benchmarks.harness import arguments_of
from benchmarks.validate_wombat_projects import means, yearly_costs
from benchmarks.versus_wombat_project import library_of, wombats_lifetime
from windkeep.config import load_config
from windkeep.config.wombat.folder import main_configs
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.compilation import keep_compiled_kernels

DOCUMENTED = (
    "default/base_osw_fixed",
    "default/base_osw_floating",
    "corewind/morro_bay_in_situ",
    "corewind/morro_bay_tow_to_port",
    "dinwoodie/base",
    "iea26/requests",
)
COLUMNS = ("Case", "By", "Time, %", "Energy, %", "Cost", "Parts", "Jobs left", "Vessels (calls)")


def windkeeps_row(config: Path, lifetimes: int) -> list[str]:
    scenario = load_config({"wombat": config}).scenario()
    mean, years = means(scenario, lifetimes), scenario.farm.years
    costs, hire = yearly_costs(mean, years), mean.cost_by_vessel.to_series() / years
    shares = (float(mean.availability_time), float(mean.availability_energy))
    calls = mean.vessel_mobilisations.to_series().to_dict()
    left = float(mean.unfinished_jobs)
    return _cells(*shares, costs["total"], costs["parts"], left, hire.to_dict(), calls)


def wombats_row(wombat_python: Path, config: Path, seeds: int) -> list[str]:
    runs = [wombats_lifetime(wombat_python, config, seed + 1) for seed in range(seeds)]
    for run in runs:
        run["left"] = sum(run["requested"].values()) - sum(run["finished"].values())
    keys = ("availability_time", "availability_energy", "cost", "parts", "left")
    totals = [statistics.mean(run[key] for run in runs) for key in keys]
    names = sorted({name for run in runs for name in run["hire"]})
    by_vessel = [
        {name: statistics.mean(run[key].get(name, 0) for run in runs) for name in names}
        for key in ("hire", "mobilisations")
    ]
    return _cells(*totals, *by_vessel)


def _cells(
    time: float,
    energy: float,
    cost: float,
    parts: float,
    left: float,
    hire: dict[str, float],
    calls: dict[str, float],
) -> list[str]:
    vessels = ", ".join(f"{name} {hire[name] / 1e6:.2f} ({calls[name]:.0f})" for name in hire)
    figures = (100 * time, 100 * energy, cost / 1e6, parts / 1e6)
    return [*(f"{x:.2f}" for x in figures), f"{left:.0f}", vessels]


def print_table(
    wombat_python: Path, only: tuple[str, ...] = DOCUMENTED, lifetimes: int = 256, seeds: int = 0
) -> None:
    warnings.simplefilter("ignore", WindkeepWarning)
    keep_compiled_kernels()
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    for place in sorted(library_of(wombat_python).glob("**/project/config")):
        for config in main_configs(folder := place.parents[1]):
            case = f"{folder.name}/{config.stem}"
            if not any(fnmatch.fnmatch(case, pattern) for pattern in only):
                continue
            try:
                rows = {"windkeep": windkeeps_row(config, lifetimes)}
            except InputError as refusal:
                rows = {"windkeep": [f"refused: {refusal}"]}
            else:
                rows |= {"WOMBAT": wombats_row(wombat_python, config, seeds)} if seeds else {}
            for program, cells in rows.items():
                print("|", " | ".join([case, program, *cells]), "|", flush=True)


if __name__ == "__main__":
    print_table(**arguments_of(print_table, __doc__))
