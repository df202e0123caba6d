"""Risk-based inspection against a scalar program, with each row run from the command line.

That program is benchmarks/baselines/adaptive.py, and docs/risk-based.md describes the three farms.
The fixed rules were tuned on the record of benchmarks.fetch_weather. --variants adds what changes
the farms' cost, and --scale multiplies their lifetimes.
"""

import functools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

import windkeep
from benchmarks.harness import UNCERTAIN, Figures, arguments_of
from benchmarks.validation import Estimate, markdown, run_baseline, run_command
from windkeep.config import load_config

Keys = dict[str, Any]
RISK_BASED, SENSORS = "`risk_based`", "`risk_based` with sensors"
_SHAFTS = ("high_speed_shaft", "low_speed_shaft")
_COUNTS = ("visits", "inspections", "preventive_repairs", "failures")


class Rule(NamedTuple):
    keys: Keys
    flags: str  # the same, for the scalar program


class Farm(NamedTuple):
    keys: Keys
    lifetimes: int
    inspection: Rule  # the best fixed rules that a search found
    sensors: Rule
    alarm: float  # under risk_based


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


def periodic(interval_years: float, threshold: float) -> Rule:
    keys = {"strategy.interval_years": interval_years, "strategy.repair_threshold": threshold}
    flags = f"--interval-years {interval_years} --repair-threshold {threshold}"
    return Rule({"strategy": "inspection", **keys}, f"--strategy inspection {flags}")


def monitored(alarm: float) -> Rule:
    keys = {"strategy.findings": "within_visit", "strategy.alarm_threshold": alarm}
    flags = f"--findings within_visit --alarm {alarm}"
    return Rule({"strategy": "monitoring", **keys}, f"--strategy monitoring {flags}")


def default_farm() -> Farm:
    """Its fixed rules treat each part in its own way. The scalar program takes them in order."""
    parts = ("rotor", "blade_adjustment", "gearbox", "generator_mechanical", *_SHAFTS, "yaw")
    lists = {
        "interval_years": (0.2, 0.2, 0.2, 0.2, 1.6, 1.6, 0.2),
        "repair_threshold": (0.05, 0.05, 0, 0.1, 0.3, 0.3, 0.1),
    }
    keys, flags = periodic(0.2, 0.05).keys, "--strategy inspection"
    for key, values in lists.items():
        own = (pair for pair in zip(parts, values, strict=True) if pair[1] != values[0])
        keys |= {f"components.{part}.strategy.{key}": value for part, value in own}
        flags += f" --{key.replace('_', '-')} {' '.join(map(str, values))}"

    both = periodic(0.5, 0.07).keys | monitored(0.65).keys
    both |= {"strategy.policies": ["inspection", "monitoring"]}
    both |= {f"components.{x}.strategy.policies": ["monitoring"] for x in _SHAFTS}
    intervals = " ".join("inf" if part in _SHAFTS else "0.5" for part in parts)
    both_flags = f"{monitored(0.65).flags} --repair-threshold 0.07 --interval-years {intervals}"
    return Farm({}, 2048, Rule(keys, flags), Rule(both, both_flags), 0.5)


@functools.cache
def farms(scale: float) -> dict[str, Farm]:
    major = one_part(0.11, 915_500, 529_500, 60, 1000)
    structural = one_part(0.025, 10_000_000, 300_000, 180, 30_000)
    whole = {
        "default": default_farm(),
        "major": Farm(major, 8192, periodic(0.8, 0.5), monitored(0.9), 0.8),
        "structural": Farm(structural, 65_536, periodic(5.5, 0.2), monitored(0.95), 0.8),
    }
    return {name: x._replace(lifetimes=round(x.lifetimes * scale)) for name, x in whole.items()}


def strategies(farm: Farm) -> dict[str, Rule]:
    watched = {
        "strategy": "risk_based",
        "strategy.policies": ["risk_based", "monitoring"],
        "strategy.alarm_threshold": farm.alarm,
    }
    return {
        "`corrective`": Rule({"strategy": "corrective"}, "--strategy corrective"),
        "Best fixed inspection": farm.inspection,
        RISK_BASED: Rule({"strategy": "risk_based"}, "--strategy risk_based"),
        "Best fixed rule with sensors": farm.sensors,
        SENSORS: Rule(watched, f"--strategy risk_based --alarm {farm.alarm}"),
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
    counts: dict[str, float]
    scalar: dict[str, Estimate]

    @property
    def expected(self) -> float:
        """The scalar program's cost, in M€."""
        return self.scalar["cost_total"].mean / 1e6

    @property
    def passes(self) -> bool:
        """Cost within 1% and three standard errors, and the default farm's counts within 5%."""
        counted = _COUNTS if (self.farm, self.strategy) == ("default", RISK_BASED) else ()
        close = all(abs(self.counts[x] / self.scalar[x].mean - 1) <= 0.05 for x in counted)
        allowed = 0.01 * self.expected + 3 * self.scalar["cost_total"].se / 1e6
        return close and abs(self.cost[0] - self.expected) <= allowed


def rows(weather: Path, scale: float) -> Iterator[Row]:
    for name, farm in farms(scale).items():
        for label, rule in strategies(farm).items():
            result = run(weather, farm, rule.keys)
            counts = {name: float(result[name].mean()) for name in _COUNTS}
            flags = f"--case {name} --lifetimes {max(2, farm.lifetimes // 2)} {rule.flags}"
            scalar = run_baseline("adaptive", weather, flags)
            yield Row(name, label, cost_of(result), counts, scalar)


def measure(weather: Path, scale: float = 1) -> Figures:
    figures = {"rows_failed": 0.0}
    for row in rows(weather, scale):
        if row.strategy in (RISK_BASED, SENSORS):
            name = row.farm + ".sensors" * (row.strategy == SENSORS)
            figures[f"{name}.cost_over_expected"] = row.cost[0] / row.expected
        figures["rows_failed"] += not row.passes
    return figures


def variant_table(weather: Path, farms: dict[str, Farm]) -> str:
    believed = {f"Believed rate {x}": {"strategy.believed_rate_factor": x} for x in (0.7, 1.4)}
    uncertain = {"forecast": "rolling", **UNCERTAIN}
    variants = [
        *((farm, *variant) for farm in ("default", "major") for variant in believed.items()),
        ("default", "`findings=job`", {"strategy.findings": "job"}),
        ("default", "`inspect_at_failure`", {"strategy.inspect_at_failure": True}),
        ("default", "`rolling`, uncertain", uncertain),
        (
            "default",
            "The same, best fixed inspection",
            uncertain | farms["default"].inspection.keys,
        ),
        ("default", "One tuned interval and threshold", periodic(0.25, 0.05).keys),
    ]
    cells = []
    for farm, name, keys in variants:
        result = run(weather, farms[farm], {"strategy": "risk_based"} | keys)
        cells.append([farm, name, "{:.3f} ± {:.3f}".format(*cost_of(result))])
    return markdown(["Farm", "Change to `risk_based`", "Cost, M€"], cells)


def report(weather: Path, variants: bool = False, scale: float = 1) -> bool:
    found = list(rows(weather, scale))
    cells = [
        [
            f"`{row.farm}`",
            row.strategy,
            "{:.3f} ± {:.3f} ({:.3f})".format(*row.cost, row.expected),
            *(f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in row.counts.values()),
            "pass" if row.passes else "FAIL",
        ]
        for row in found
    ]
    head = ["Farm", "Strategy", "Cost, M€", "Visits", "Inspections", "Renewals", "Failures"]
    print(markdown([*head, "Result"], cells), flush=True)
    if variants:
        print(f"\n{variant_table(weather, farms(scale))}")
    return all(row.passes for row in found)


if __name__ == "__main__":
    sys.exit(0 if report(**arguments_of(report, __doc__)) else 1)
