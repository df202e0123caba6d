"""Run the default case through the command line, and set it beside the expected results.

    python -m benchmarks.validate_risk_based WEATHER [--paper]

The expected results come from an independent scalar program, and hold for one record only: the
coastDat-2 hindcast off the German coast, 1965-1989, with wind at 100 m. A row passes if cost is
within 0.5% and both availabilities within 0.001, each widened by three of the expected figure's
standard errors. --paper adds the comparison with Ambühl and Sørensen (2017).
"""

import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import xarray as xr

import windkeep
from benchmarks.harness import Figures, arguments_of
from benchmarks.validation import markdown, run_command

STRATEGIES = ("corrective", "inspection", "monitoring")


class Case(NamedTuple):
    strategy: str
    forecast: str
    access_sd: float = 0
    repair_time_sd: float = 0
    findings: str = ""  # if not the strategy's own

    @property
    def label(self) -> str:
        spread = f", access {self.access_sd}, repair time {self.repair_time_sd}"
        return f"`{self.strategy}`, `{self.forecast}`{spread if self.access_sd else ''}"


class Means(NamedTuple):
    cost_total: float  # in millions
    availability_time: float
    availability_energy: float
    failures: float
    preventive_repairs: float
    aborted_trips: float


# With the standard error of cost.
EXPECTED = {
    Case("corrective", "perfect"): (Means(56.66, 0.9219, 0.9116, 1600, 0, 0), 0.01),
    Case("corrective", "commit"): (Means(73.70, 0.8635, 0.8472, 1486, 0, 177), 0.13),
    Case("corrective", "rolling"): (Means(59.33, 0.9222, 0.9090, 1595, 0, 89), 0.05),
    Case("inspection", "perfect"): (Means(47.97, 0.9390, 0.9327, 1282, 416, 0), 0.01),
    Case("inspection", "commit"): (Means(60.18, 0.8988, 0.8874, 1211, 404, 133), 0.11),
    Case("inspection", "rolling"): (Means(49.86, 0.9391, 0.9307, 1279, 415, 67), 0.06),
    Case("monitoring", "perfect"): (Means(51.21, 0.9323, 0.9316, 962, 703, 0), 0.01),
    Case("monitoring", "commit"): (Means(64.15, 0.8890, 0.8834, 913, 667, 139), 0.11),
    Case("monitoring", "rolling"): (Means(53.34, 0.9322, 0.9293, 962, 703, 74), 0.05),
    Case("corrective", "perfect", 0.1, 0.3): (Means(59.45, 0.9171, 0.9056, 1588, 0, 181), 0.02),
    Case("inspection", "rolling", 0.05, 0.07): (Means(50.28, 0.9386, 0.9300, 1278, 415, 93), 0.06),
}

# The statistics of a case's run, as `windkeep.summarise` gives them.
Run = Callable[[Case], xr.Dataset]


def run(weather: Path, lifetimes: int, case: Case) -> xr.Dataset:
    keys = {
        "strategy": case.strategy,
        "forecast": case.forecast,
        "uncertainty.access_sd": case.access_sd,
        "uncertainty.repair_time_sd": case.repair_time_sd,
        "site.weather": str(weather.resolve()),
        "lifetimes": lifetimes,
    }
    findings = {"strategy.findings": case.findings} if case.findings else {}
    return windkeep.summarise(run_command(keys | findings))


def means(summary: xr.Dataset) -> Means:
    cost, *others = (float(summary[name].sel(statistic="mean")) for name in Means._fields)
    return Means(cost / 1e6, *others)


def passes(case: Case, found: Means) -> bool:
    expected, cost_error = EXPECTED[case]
    availability = 0.001 + 3 * (0.0004 if case.forecast == "commit" else 0.0001)
    tolerances = (0.005 * expected.cost_total + 3 * cost_error, availability, availability)
    return all(abs(a - b) <= most for a, b, most in zip(found, expected, tolerances, strict=False))


def measure(weather: Path, lifetimes: int = 16_384) -> Figures:
    figures = {"rows_failed": 0.0}
    for case, (expected, _) in EXPECTED.items():
        found = means(run(weather, lifetimes, case))
        name = f"{case.strategy}.{case.forecast}{'.uncertain' if case.access_sd else ''}"
        figures[f"{name}.cost_over_expected"] = found.cost_total / expected.cost_total
        figures["rows_failed"] += not passes(case, found)
    return figures


def expected_table(summary: Run) -> str:
    """Each cell is ours, then the expected figure in brackets."""
    rows = []
    for case, (expected, _) in EXPECTED.items():
        found, cost = means(summary(case)), summary(case)["cost_total"] / 1e6
        half_width = float(cost.sel(statistic="high") - cost.sel(statistic="mean"))
        rows.append(
            [
                case.label,
                f"{found.cost_total:.2f} ± {half_width:.2f} ({expected.cost_total:.2f})",
                f"{found.cost_total / expected.cost_total - 1:+.2%}",
                *(f"{a:.4f} ({b:.4f})" for a, b in zip(found[1:3], expected[1:3], strict=True)),
                *(f"{a:,.0f} ({b:,.0f})" for a, b in zip(found[3:], expected[3:], strict=True)),
                "pass" if passes(case, found) else "FAIL",
            ]
        )
    head = ["Strategy, forecast", "Cost, M€", "Off by", "Time availability", "Energy availability"]
    return markdown([*head, "Failures", "Preventive repairs", "Aborted trips", "Result"], rows)


def paper_table(summary: Run) -> str:
    """Each cell is corrective / inspection / monitoring."""

    def of(
        name: str, *case: str | float, statistic: str = "mean", at_once: bool = False
    ) -> xr.DataArray:
        cases = [Case._make([s, *[*case, 0, 0][:3], ""]) for s in STRATEGIES]
        if at_once:  # as the other two are already
            cases[-1] = cases[-1]._replace(findings="within_visit")
        summaries = [summary(own)[name] for own in cases]
        return xr.concat(summaries, "strategy").sel(statistic=statistic)

    cost = of("cost_total", "perfect")
    rows = {
        "Time availability, perfect forecast": (
            "0.916 / 0.930 / 0.920",
            of("availability_time", "perfect"),
        ),
        "Energy availability, perfect forecast": (
            "0.903 / 0.922 / 0.925",
            of("availability_energy", "perfect"),
        ),
        "Discounted cost per undiscounted kWh, perfect forecast, €": (
            "0.0164 / 0.0134 / 0.0119",
            cost / (1e3 * of("energy_mwh", "perfect")),
        ),
        "Discounted cost per discounted kWh, perfect forecast, €": (
            "0.0164 / 0.0134 / 0.0119",
            cost / (1e3 * of("energy_discounted_mwh", "perfect")),
        ),
        "Cost with `findings=within_visit`, M€": (
            "",
            of("cost_total", "perfect", at_once=True) / 1e6,
        ),
        "Time availability with it": (
            "0.916 / 0.930 / 0.920",
            of("availability_time", "perfect", at_once=True),
        ),
        "COV of cost, perfect forecast": (
            "0.063 / 0.065 / 0.068",
            of("cost_total", "perfect", statistic="std") / cost,
        ),
        "Time availability, `commit`": ("0.761 / 0.834 / 0.870", of("availability_time", "commit")),
        "Cost added by forecast error, `commit`": (
            "74% / 56% / 35%",
            of("cost_total", "commit") / cost - 1,
        ),
        "Cost added by forecast error, `rolling`": ("", of("cost_total", "rolling") / cost - 1),
        "Cost added by all three uncertainties, `commit`": (
            "131% / 138% / 72%",
            of("cost_total", "commit", 0.05, 0.07) / cost - 1,
        ),
    }
    cells = [
        [name, paper, " / ".join(format(x, _form(name)) for x in ours.data)]
        for name, (paper, ours) in rows.items()
    ]
    return markdown(["", "Paper", "windkeep"], cells)


def _form(row: str) -> str:
    forms = {"added": ".0%", "kWh": ".4f", "M€": ".1f"}
    return next((form for word, form in forms.items() if word in row), ".3f")


def report(weather: Path, lifetimes: int = 16_384, paper: bool = False) -> bool:
    summary = functools.cache(functools.partial(run, weather, lifetimes))
    print(expected_table(summary), flush=True)
    if paper:
        print(f"\n{paper_table(summary)}")
    return all(passes(case, means(summary(case))) for case in EXPECTED)


if __name__ == "__main__":
    sys.exit(0 if report(**arguments_of(report, __doc__)) else 1)
