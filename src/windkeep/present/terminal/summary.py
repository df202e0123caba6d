"""A result in a screenful of text."""

import json
import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from windkeep.analysis.statistics import compare, count_missing, describe, mean_interval
from windkeep.io.store.schema import FINISHED_BY, LIFETIME

HEADLINES = (
    "cost_total",
    "cost_lost_production",
    "availability_time",
    "availability_energy",
    "energy_mwh",
    "failures",
    "preventive_repairs",
    "aborted_trips",
    "net_present_value",
    "levelised_cost_per_kwh",
)
POINTS_SHOWN = 30


def summary_text(result: xr.Dataset) -> str:
    """Means and quantiles of one scenario, or the points of a sweep ranked by their cost."""
    lines = _heading(result)
    missing, total = count_missing(result), result[FINISHED_BY].size
    if missing:
        lines.append(
            f"INCOMPLETE: {missing:,} of {total:,} lifetimes ({missing / total:.1%}) are missing. "
            "The command that made this store resumes it."
        )
    if missing < total:
        lines += ["", *(_ranking(result) if result[FINISHED_BY].ndim > 1 else _scenario(result))]
    return "\n".join(lines)


def weather_line(result: xr.Dataset) -> str:
    source = result.attrs["weather_source"]
    if not result.attrs["weather_synthetic"]:
        return f"Weather: {source}"
    kind = source if "synthetic" in source else f"synthetic, from {source}"
    return f"Weather: {kind} (not a measured record)"


def table(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """Lines of aligned columns: the first `left` hold text, and the rest numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column < left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def number(value: float, like: float | None = None) -> str:
    """`value` with the decimals that give `like` four significant digits."""
    if not math.isfinite(value):
        return "-"
    scale = abs(value if like is None else like)
    decimals = min(max(3 - math.floor(math.log10(scale)), 0), 8) if scale > 0 else 0
    return f"{value:z,.{decimals}f}"


def _heading(result: xr.Dataset) -> list[str]:
    config, cost = json.loads(result.attrs["config"]), result[FINISHED_BY]
    lifetimes = result.sizes[LIFETIME]
    if cost.ndim > 1:
        swept = ", ".join(map(str, cost.dims[:-1]))
        first = f"{cost.size // lifetimes:,} points over {swept}; {lifetimes:,} lifetimes each"
    else:
        farm = config["farm"]
        first = (
            f"{config['case']}: {_counted(farm['turbines'], 'turbine')} for "
            f"{_counted(farm['years'], 'year')}; {_counted(lifetimes, 'lifetime')}, "
            f"seed {config['seed']}"
        )
    return [first, weather_line(result)]


def _counted(count: float, noun: str) -> str:
    return f"{count:,.10g} {noun}{'' if count == 1 else 's'}"


def _scenario(result: xr.Dataset) -> list[str]:
    rows = [["", "unit", "mean", "95% interval", "P10", "P50", "P90"]]
    means = {}
    for name in filter(result.__contains__, HEADLINES):
        mean, low, high, _, _, *quantiles = describe(result[name]).values
        means[name] = mean
        unit = str(result[name].attrs.get("units", ""))
        like = mean / 10 if name.startswith("availability") else mean
        numbers = [number(mean, like), _interval(low, high, like)]
        rows.append([name, "" if unit == "1" else unit, *numbers])
        rows[-1] += [number(quantile, like) for quantile in quantiles]
    lines = table(rows, left=2)

    currency = result[FINISHED_BY].attrs["units"]
    kwh = 1000 * mean_interval(result["energy_discounted_mwh"]).values[0]
    if kwh > 0:
        direct = means["cost_total"] - means["cost_lost_production"]
        lines += [
            "",
            f"Cost per kWh, both discounted: {number(means['cost_total'] / kwh)} {currency}, or "
            f"{number(direct / kwh)} {currency} without lost production",
        ]
    for title, name in [("Cost", "cost_by_category"), ("Downtime", "downtime_hours_by_cause")]:
        parts = mean_interval(result[name]).sel(statistic="mean").to_series()
        if parts.sum() > 0:
            shares = (parts[parts > 0] / parts.sum()).sort_values(ascending=False)
            lines.append(f"{title}: " + ", ".join(f"{n} {s:.1%}" for n, s in shares.items()))
    return lines


def _ranking(result: xr.Dataset) -> list[str]:
    cost = result[FINISHED_BY]
    dims = [str(dim) for dim in cost.dims[:-1]]
    costs, differences, availability, energy = (
        estimate.values.reshape(-1, estimate.sizes["statistic"])
        for estimate in (
            describe(cost),
            compare(cost),
            mean_interval(result["availability_time"]),
            mean_interval(result["energy_discounted_mwh"]),
        )
    )
    order = np.argsort(costs[:, 0], kind="stable")
    like = costs[order[0], 0]
    rows = [["rank", *dims, "mean cost", "±95%", "P10", "P50", "P90", "per kWh", "availability"]]
    rows[0] += ["above best", "paired 95% interval", ""]
    for rank, point in enumerate(order[:POINTS_SHOWN], start=1):
        position = np.unravel_index(point, cost.shape[:-1])
        labels = [str(result[dim].values[at]) for dim, at in zip(dims, position, strict=True)]
        mean, _, high, _, count, *quantiles = costs[point]
        gap, gap_low, gap_high, *_ = differences[point]
        kwh = 1000 * energy[point, 0]
        row = [str(rank) if count else "-", *labels]
        row += [number(value, like) for value in (mean, high - mean, *quantiles)]
        row += [number(mean / kwh) if kwh > 0 else "-", number(availability[point, 0], 0.1)]
        if rank == 1:
            row += ["best", "", ""]
        else:
            row += [number(gap, like), _interval(gap_low, gap_high, like), "=" * int(gap_low <= 0)]
        rows.append(row)
    lines = [f"Ranked by mean cost_total, in {cost.attrs['units']}:", *table(rows, 1 + len(dims))]
    if len(order) > POINTS_SHOWN:
        lines.append(f"... and {len(order) - POINTS_SHOWN:,} more points, all in the store")
    if any(row[-1] for row in rows):
        lines.append("= cannot be told apart from the best")
    return lines


def _interval(low: float, high: float, like: float) -> str:
    return f"{number(low, like)} to {number(high, like)}" if math.isfinite(low) else "-"
