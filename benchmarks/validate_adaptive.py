"""Risk-based inspection against a scalar program's results, each row run from the command line.

The expected figures hold for one record: 25 years of the coastDat-2 hindcast off the German coast.
docs/risk-based.md describes the three farms. `--variants` adds what changes their cost.
"""

import functools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

import windkeep
from benchmarks.harness import UNCERTAIN, Figures, arguments_of
from benchmarks.validation import markdown, run_command
from windkeep.config import load_config

Keys = dict[str, Any]
RISK_BASED, SENSORS = "`risk_based`", "`risk_based` with sensors"
_SHAFTS = ("high_speed_shaft", "low_speed_shaft")
_COUNTS = {"visits": 846, "inspections": 3859, "preventive_repairs": 1018, "failures": 945}


class Farm(NamedTuple):
    keys: Keys
    lifetimes: int
    inspection: Keys  # the best fixed rules that a search found
    sensors: Keys
    alarm: float  # under risk_based
    expected: list[tuple[float, float]]  # M€ and its standard error, for each of `strategies`


def one_part(rate: float, parts: float, planned: float, lead_days: int, look: float) -> Keys:
    """The default farm, where nothing fails but one part with the scatter of its others."""
    default = load_config().scenario().components
    law = default["rotor"].paris
    assert law is not None
    part = {
        "paris": law.model_dump(exclude_none=True) | {"rate_per_year": rate},
        "repair": {"mean_days": 1, "cov": 0.5},
        "parts_cost": parts,
        "planned": {"parts_cost": planned},
        "lead_days": lead_days,
    }
    keys = {"components": dict.fromkeys(default) | {"part": part}}
    return keys | {"paris.total_rate_per_year": None, "strategy.inspection_cost": look}


@functools.cache
def farms() -> dict[str, Farm]:
    def fixed(**settings: float) -> Keys:
        return {f"strategy.{key}": value for key, value in settings.items()}

    thresholds = {"gearbox": 0, "generator_mechanical": 0.1, "yaw": 0.1} | dict.fromkeys(
        _SHAFTS, 0.3
    )
    inspection = fixed(interval_years=0.2, repair_threshold=0.05)
    inspection |= {f"components.{x}.strategy.repair_threshold": y for x, y in thresholds.items()}
    inspection |= {f"components.{x}.strategy.interval_years": 1.6 for x in _SHAFTS}
    sensors = fixed(alarm_threshold=0.65, repair_threshold=0.07, interval_years=0.5)
    sensors |= {"strategy.policies": ["inspection", "monitoring"]}
    sensors |= {f"components.{x}.strategy.policies": ["monitoring"] for x in _SHAFTS}
    return {
        "default": Farm(
            {},
            2048,
            inspection,
            sensors,
            0.5,
            [(56.65, 0.04), (40.08, 0.03), (37.79, 0.03), (35.15, 0.03), (31.68, 0.03)],
        ),
        "major": Farm(
            one_part(0.11, 915_500, 529_500, 60, 1000),
            8192,
            fixed(interval_years=0.8, repair_threshold=0.5),
            fixed(alarm_threshold=0.9),
            0.8,
            [(13.33, 0.03), (8.61, 0.02), (7.07, 0.01), (6.61, 0.02), (5.84, 0.01)],
        ),
        "structural": Farm(
            one_part(0.025, 10_000_000, 300_000, 180, 30_000),
            65_536,
            fixed(interval_years=5.5, repair_threshold=0.2),
            fixed(alarm_threshold=0.95),
            0.8,
            [(2.605, 0.027), (1.385, 0.011), (0.830, 0.009), (0.333, 0.009), (0.102, 0.002)],
        ),
    }


def strategies(farm: Farm) -> dict[str, Keys]:
    watched = {
        "strategy.policies": ["risk_based", "monitoring"],
        "strategy.alarm_threshold": farm.alarm,
    }
    return {
        "`corrective`": {"strategy": "corrective"},
        "Best fixed inspection": {"strategy": "inspection", **farm.inspection},
        RISK_BASED: {"strategy": "risk_based"},
        "Best fixed rule with sensors": {
            "strategy": "monitoring",
            "strategy.findings": "within_visit",
            **farm.sensors,
        },
        SENSORS: {"strategy": "risk_based", **watched},
    }


def run(weather: Path, farm: Farm, keys: Keys) -> xr.Dataset:
    return run_command(
        farm.keys | keys | {"site.weather": str(weather.resolve()), "lifetimes": farm.lifetimes}
    )


def cost_of(result: xr.Dataset) -> tuple[float, float]:
    """In M€, with the half-width of its 95% interval."""
    cost = windkeep.summarise(result)["cost_total"] / 1e6
    mean, high = (float(cost.sel(statistic=x)) for x in ("mean", "high"))
    return mean, high - mean


class Row(NamedTuple):
    farm: str
    strategy: str
    cost: tuple[float, float]
    expected: tuple[float, float]
    counts: dict[str, float]

    @property
    def passes(self) -> bool:
        """Cost within 1% and three standard errors, and the default farm's counts within 5%."""
        expected, error = self.expected
        counted = _COUNTS if (self.farm, self.strategy) == ("default", RISK_BASED) else {}
        close = all(abs(self.counts[name] / x - 1) <= 0.05 for name, x in counted.items())
        return close and abs(self.cost[0] - expected) <= 0.01 * expected + 3 * error


def rows(weather: Path) -> Iterator[Row]:
    for name, farm in farms().items():
        for (label, keys), expected in zip(strategies(farm).items(), farm.expected, strict=True):
            result = run(weather, farm, keys)
            counts = {name: float(result[name].mean()) for name in _COUNTS}
            yield Row(name, label, cost_of(result), expected, counts)


def measure(weather: Path) -> Figures:
    figures = {"rows_failed": 0.0}
    for row in rows(weather):
        if row.strategy in (RISK_BASED, SENSORS):
            name = row.farm + ".sensors" * (row.strategy == SENSORS)
            figures[f"{name}.cost_over_expected"] = row.cost[0] / row.expected[0]
        figures["rows_failed"] += not row.passes
    return figures


def variant_table(weather: Path) -> str:
    believed = {f"Believed rate {x}": {"strategy.believed_rate_factor": x} for x in (0.7, 1.4)}
    uncertain = {"forecast": "rolling", **UNCERTAIN}
    default, major = farms()["default"], farms()["major"]
    variants = [
        *(("default", name, keys) for name, keys in believed.items()),
        *(("major", name, keys) for name, keys in believed.items()),
        ("default", "`findings=job`", {"strategy.findings": "job"}),
        ("default", "`inspect_at_failure`", {"strategy.inspect_at_failure": True}),
        ("default", "`rolling`, uncertain", uncertain),
        (
            "default",
            "The same, best fixed inspection",
            uncertain | strategies(default)["Best fixed inspection"],
        ),
        (
            "default",
            "One tuned interval and threshold",
            {
                "strategy": "inspection",
                "strategy.interval_years": 0.25,
                "strategy.repair_threshold": 0.05,
            },
        ),
    ]
    cells = []
    for farm, name, keys in variants:
        result = run(
            weather, default if farm == "default" else major, {"strategy": "risk_based"} | keys
        )
        cells.append([farm, name, "{:.3f} ± {:.3f}".format(*cost_of(result))])
    return markdown(["Farm", "Change to `risk_based`", "Cost, M€"], cells)


def report(weather: Path, variants: bool = False) -> bool:
    found = list(rows(weather))
    cells = [
        [
            row.farm,
            row.strategy,
            "{:.3f} ± {:.3f} ({:g})".format(*row.cost, row.expected[0]),
            f"{row.cost[0] / row.expected[0] - 1:+.1%}",
            *(f"{count:,.{0 if count > 100 else 2}f}" for count in row.counts.values()),
            "pass" if row.passes else "FAIL",
        ]
        for row in found
    ]
    head = ["Farm", "Strategy", "Cost, M€", "Off by", "Visits", "Inspections", "Renewals"]
    print(markdown([*head, "Failures", "Result"], cells), flush=True)
    if variants:
        print(f"\n{variant_table(weather)}")
    return all(row.passes for row in found)


if __name__ == "__main__":
    sys.exit(0 if report(**arguments_of(report, __doc__)) else 1)
