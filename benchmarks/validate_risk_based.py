"""Run the default case through the command line, and set it beside a scalar program.

That is benchmarks/baselines/risk_based.py. A row passes if cost is within 0.5% and both
availabilities within 0.001, each widened by three of that program's standard errors. --paper adds
the comparison with Ambühl and Sørensen (2017).
"""

import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import xarray as xr

import windkeep
from benchmarks.harness import Figures, arguments_of
from benchmarks.validation import Estimate, markdown, run_baseline, run_command

STRATEGIES = ("corrective", "inspection", "monitoring")
# Forecasts slow the scalar program, so it runs one lifetime for so many of windkeep's.
THINNING = {"perfect": 1, "rolling": 8, "commit": 16}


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


CASES = (
    *(Case(x, forecast) for x in STRATEGIES for forecast in ("perfect", "commit", "rolling")),
    Case("corrective", "perfect", 0.1, 0.3),
    Case("inspection", "rolling", 0.05, 0.07),
)


class Row(NamedTuple):
    case: Case
    found: Means
    half_width: float  # of the 95% interval of its cost
    expected: Means  # by the scalar program
    errors: Means  # that program's standard errors

    @property
    def passes(self) -> bool:
        allowed = (0.005 * self.expected.cost_total, 0.001, 0.001)
        columns = zip(self.found, self.expected, allowed, self.errors, strict=False)
        return all(abs(ours - theirs) <= most + 3 * error for ours, theirs, most, error in columns)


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


def run_scalar(weather: Path, lifetimes: int, case: Case) -> dict[str, Estimate]:
    flags = (
        f"--strategy {case.strategy} --forecast {case.forecast} --access-sd {case.access_sd} "
        f"--repair-time-sd {case.repair_time_sd} "
        f"--lifetimes {max(2, lifetimes // THINNING[case.forecast])}"
    )
    return run_baseline("risk_based", weather, flags)


def means_of(value: Callable[[str], float]) -> Means:
    cost, *others = (float(value(name)) for name in Means._fields)
    return Means(cost / 1e6, *others)


def row_of(case: Case, ours: xr.Dataset, theirs: dict[str, Estimate]) -> Row:
    found, high = (means_of(ours.sel(statistic=name).get) for name in ("mean", "high"))
    expected, errors = means_of(lambda x: theirs[x].mean), means_of(lambda x: theirs[x].se)
    return Row(case, found, high.cost_total - found.cost_total, expected, errors)


def rows_of(weather: Path, lifetimes: int, summary: Run) -> list[Row]:
    return [row_of(case, summary(case), run_scalar(weather, lifetimes, case)) for case in CASES]


def measure(weather: Path, lifetimes: int = 8192) -> Figures:
    rows = rows_of(weather, lifetimes, functools.partial(run, weather, lifetimes))
    figures = {"rows_failed": float(sum(not row.passes for row in rows))}
    for case, found, _, expected, _ in rows:
        name = f"{case.strategy}.{case.forecast}{'.uncertain' if case.access_sd else ''}"
        figures[f"{name}.cost_over_expected"] = found.cost_total / expected.cost_total
    return figures


def scalar_table(rows: list[Row]) -> str:
    """Each cell is ours, then the scalar program's in brackets."""

    def cells(row: Row) -> list[str]:
        cost, *pairs = zip(row.found, row.expected, strict=True)
        return [
            row.case.label,
            f"{cost[0]:.2f} ± {row.half_width:.2f} ({cost[1]:.2f})",
            f"{cost[0] / cost[1] - 1:+.2%}",
            *(f"{a:.4f} ({b:.4f})" for a, b in pairs[:2]),
            *(f"{a:,.0f} ({b:,.0f})" for a, b in pairs[2:]),
            "pass" if row.passes else "FAIL",
        ]

    head = ["Strategy, forecast", "Cost, M€", "Off by", "Time availability", "Energy availability"]
    head += ["Failures", "Preventive repairs", "Aborted trips", "Result"]
    return markdown(head, map(cells, rows))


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


def report(weather: Path, lifetimes: int = 8192, paper: bool = False) -> bool:
    summary = functools.cache(functools.partial(run, weather, lifetimes))
    rows = rows_of(weather, lifetimes, summary)
    print(scalar_table(rows), flush=True)
    if paper:
        print(f"\n{paper_table(summary)}")
    return all(row.passes for row in rows)


if __name__ == "__main__":
    sys.exit(0 if report(**arguments_of(report, __doc__)) else 1)
