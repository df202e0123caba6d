"""Run the reference farm's sixteen cases, beside the published models and a scalar program.

It prints Markdown. The published figures are those of Dinwoodie et al. (2015), as read from NREL's
plot of them, and WOMBAT's are from its validation notebook for version 0.11.
"""

from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from benchmarks.harness import Figures, arguments_of
from benchmarks.validation import markdown, run_baseline
from windkeep.config import load_config
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.model import simulate, weather_for

QUICK = {"lifetimes": 16}
HISTORICAL = "historical_weather"


class Published(NamedTuple):
    """Strathclyde, NOWIcob, UiS, ECUME, and last WOMBAT."""

    availability_percent: tuple[float, ...]
    millions_a_year: tuple[float, ...]


PUBLISHED = {
    "base": Published((83.7, 83.9, 84.1, 80.8, 97), (22.4, 25.1, 17.9, 14.5, 16.8)),
    "more_ctvs": Published((89.6, 89.4, 87.5, 85.5, 97), (26.0, 28.9, 21.1, 18.8, 19.2)),
    "fewer_ctvs": Published((58.2, 75.8, 77.6, 67.8, 97), (20.9, 23.1, 16.0, 11.7, 16.8)),
    "more_technicians": Published((88.3, 88.6, 84.1, 84.4, 97), (23.2, 27.7, 18.5, 15.8, 17.6)),
    "fewer_technicians": Published((34.8, 67.0, 79.2, 59.8, 97), (20.3, 23.3, 18.2, 11.1, 16.0)),
    "failure_rates_50": Published((94.2, 93.8, 92.2, 87.8, 98), (15.9, 18.2, 11.6, 10.6, 10.4)),
    "failure_rates_200": Published((37.0, 54.8, 62.4, 69.6, 96), (28.2, 29.8, 22.7, 19.9, 21.2)),
    "no_hlvs": Published((85.9, 88.6, 86.3, 81.5, 97), (3.9, 5.6, 5.3, 5.2, 5.5)),
    "no_weather_limits": Published((95.9, 95.1, 95.3, 95.3, 98), (20.2, 22.1, 10.6, 12.4, 15.0)),
    HISTORICAL: Published((81.8, 83.3, 82.6, 81.0, 97), (21.7, 25.1, 13.2, 12.5, 16.3)),
    "manual_resets_only": Published((95.5, 95.9, 96.1, 93.2, 100), (3.2, 3.3, 2.7, 3.4, 3.5)),
    "minor_repairs_only": Published((97.9, 98.2, 97.7, 96.8, 100), (3.4, 3.4, 2.4, 3.7, 3.8)),
    "medium_repairs_only": Published((99.7, 99.8, 99.5, 99.4, 100), (3.6, 3.6, 2.1, 3.9, 3.9)),
    "major_repairs_only": Published((99.8, 99.7, 99.7, 99.5, 100), (4.0, 4.1, 2.0, 3.8, 3.8)),
    "major_replacements_only": Published(
        (98.1, 97.6, 96.9, 98.7, 100), (21.1, 21.9, 12.2, 14.2, 9.5)
    ),
    "annual_service_only": Published((98.7, 99.4, 99.0, 95.1, 98), (3.2, 4.8, 4.0, 4.8, 4.9)),
}


# Each row's flags for benchmarks/baselines/dispatch.py, and its keys unless it is a published case.
SCALAR: dict[str, tuple[str, dict[str, Any]]] = {
    "base": ("", {}),
    "more_ctvs": ("--ctvs 5 --technicians 50", {}),
    "fewer_ctvs": ("--ctvs 1", {}),
    "more_technicians": ("--technicians 30", {}),
    "fewer_technicians": ("--technicians 10", {}),
    "failure_rates_50": ("--rate-factor 0.5", {}),
    "failure_rates_200": ("--rate-factor 2", {}),
    "no_weather_limits": ("--no-weather-limits", {}),
    "farm.hop_km=3.704": ("--hop-hours 0.1", {"farm.hop_km": 3.704}),
    "vessels.ctv.jobs_per_crew=2": ("--jobs-per-shift 2", {"vessels.ctv.jobs_per_crew": 2}),
    "dispatch.order=shortest": ("--order shortest", {"dispatch.order": "shortest"}),
}


class Outcome(NamedTuple):
    availability_percent: float
    millions_a_year: float  # without lost production
    availability_error: float  # standard errors
    cost_error: float
    planned_jobs: float
    lift_charters: float


def outcome(lifetimes: int, settings: dict[str, Any]) -> Outcome:
    keep_compiled_kernels()
    scenario = load_config(settings).scenario()
    result: xr.Dataset = simulate(scenario, weather_for(scenario), 0, lifetimes).astype(float)
    cost = (result.cost_total - result.cost_lost_production) / scenario.farm.years / 1e6
    samples = 100 * result.availability_time, cost
    errors = (float(x.std(ddof=1)) / lifetimes**0.5 for x in samples)
    planned_jobs = float(result["planned_jobs"].mean()) if "planned_jobs" in result else 0.0
    availability, millions = (float(x.mean()) for x in samples)
    charters = result.vessel_mobilisations.mean("lifetime").to_series().get("hlv", 0.0)
    return Outcome(availability, millions, next(errors), next(errors), planned_jobs, charters)


def outcomes(weather: Path, lifetimes: int) -> dict[str, Outcome]:
    """Every case runs on the given record, so that of historical weather is the base case."""
    found = {}
    for name in PUBLISHED.keys() - {HISTORICAL}:
        case = "reference_farm" if name == "base" else f"reference_farm/{name}"
        found[name] = outcome(lifetimes, {"case": case, "site.weather": weather})
    return found | {HISTORICAL: found["base"]}


def verdict(name: str, found: dict[str, Outcome]) -> tuple[bool, str]:
    ours, published = found[name], PUBLISHED[name]
    if name in ("base", HISTORICAL):
        fits = 78 <= ours.availability_percent <= 89 and 14 <= ours.millions_a_year <= 26
        return fits, "78–89%, £14–26 m"
    if name.endswith(("_only", "no_weather_limits")):
        low, high = min(published[0][:4]) - 1, max(published[0][:4]) + 1
        return low <= ours.availability_percent <= high, f"{low:.1f}–{min(high, 100):.1f}%"
    moves = [
        (ours[i] - found["base"][i]) * (sum(published[i][:4]) - sum(PUBLISHED["base"][i][:4])) > 0
        for i in range(2)
    ]
    return all(moves), "moves as published"


def measure(weather: Path, lifetimes: int = 512) -> Figures:
    found = outcomes(weather, lifetimes)
    figures = {f"{name}.availability_percent": x.availability_percent for name, x in found.items()}
    return figures | {"cases_failed": float(sum(not verdict(name, found)[0] for name in found))}


def published_tables(found: dict[str, Outcome]) -> str:
    models = ["windkeep", "Strathclyde", "NOWIcob", "UiS", "ECUME", "WOMBAT"]

    def cells(name: str, column: int) -> list[str]:
        return [f"`{name}`", f"**{found[name][column]:.1f}**", *map(str, PUBLISHED[name][column])]

    def checked(name: str) -> list[str]:
        fits, check = verdict(name, found)
        return [*cells(name, 0), check, "yes" if fits else "NO"]

    errors = [max(x[i] for x in found.values()) for i in (2, 3)]
    parts = [
        markdown(["Availability, %", *models, "Check", "Met"], map(checked, PUBLISHED)),
        markdown(["£ million a year", *models], (cells(name, 1) for name in PUBLISHED)),
        "Largest standard errors: {:.2f} points, £{:.2f} million.".format(*errors),
    ]
    return "\n\n".join(parts)


def scalar_table(weather: Path, lifetimes: int, found: dict[str, Outcome]) -> str:
    """Each cell is ours, then the scalar program's."""
    rows, base = [], {"case": "reference_farm", "site.weather": weather}
    for name, (flags, keys) in SCALAR.items():
        ours = outcome(lifetimes, base | keys) if keys else found[name]
        theirs = run_baseline("dispatch", weather, f"--lifetimes {2 * lifetimes} {flags}")
        cells = [
            f"{ours.availability_percent:.2f}, {100 * theirs['availability_time'].mean:.2f}",
            f"{ours.millions_a_year:.1f}, {theirs['direct_cost_per_year'].mean / 1e6:.1f}",
            f"{ours.planned_jobs:.0f}, {theirs['services'].mean:.0f}",
            f"{ours.lift_charters:.1f}, {theirs['hlv_charters'].mean:.1f}",
        ]
        rows.append([f"`{name}`", *cells])
    head = ["Case", "Availability, %", "£ million a year", "Services done of 800", "Lift charters"]
    return markdown(head, rows)


def print_tables(weather: Path, lifetimes: int = 512) -> None:
    found = outcomes(weather, lifetimes)
    print(published_tables(found), end="\n\n", flush=True)
    print(scalar_table(weather, lifetimes, found), end="\n\n", flush=True)
    base = {"case": "reference_farm", "site.weather": weather}
    for name, settings in {
        "The base case on synthetic weather": {"case": "reference_farm"},
        "With farm.fails_while_stopped=false": base | {"farm.fails_while_stopped": False},
        "IEA Wind Task 26": base | {"case": "iea_task26"},
    }.items():
        percent, millions, *_ = outcome(lifetimes, settings)
        print(f"{name}: {percent:.2f}%, {millions:.2f} million a year")


if __name__ == "__main__":
    print_tables(**arguments_of(print_tables, __doc__))
