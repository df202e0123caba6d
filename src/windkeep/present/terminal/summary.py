"""One scenario or a sweep in a screenful of text."""

import numpy as np
import xarray as xr

from windkeep.analysis.derived import Settings, completed, config_of, point_dims, subtotals
from windkeep.analysis.exceedance import LEVELS, levels_of, require_warranty
from windkeep.analysis.statistics import count_missing, describe, mean_interval
from windkeep.io.store.schema import FINISHED_BY, LIFETIME
from windkeep.present.findings import incomplete, levels, scenario
from windkeep.present.findings.sweep import BACKLOG_NOTE, Ranking
from windkeep.present.numbers import counted
from windkeep.present.stored import StoredRun
from windkeep.present.terminal.text import (
    device_lines,
    interval,
    number,
    paragraph,
    table,
    weather_line,
)

HEADLINES = (
    "opex",
    "opex_per_kw_year",
    "opex_per_mwh",
    "cost_lost_production",
    "cost_total",
    "availability_time",
    "availability_energy",
    "energy_mwh",
    "wake_loss_mwh",
    "failures",
    "preventive_repairs",
    "derated_hours",
    "tows",
    "aborted_trips",
    "technician_utilisation",
    "net_present_value",
    "levelised_cost_per_kwh",
)
POINTS_SHOWN = 30
SHARES_SHOWN = 8


def summary_text(
    result: xr.Dataset, run: StoredRun | None = None, warranty: float | None = None
) -> str:
    """One scenario's means and levels, or the points of a sweep ranked by their cost.

    With the `run` that a sweep is stored as, the levels of its best point follow.
    """
    lines = _heading(result)
    missing, total = count_missing(result), result[FINISHED_BY].size
    if missing:
        lines.append(f"INCOMPLETE: {incomplete(missing, total)}")
    if missing == total:
        return "\n".join(lines)
    if not point_dims(result):
        config = config_of(result)
        result = completed(result, config)
        lines += ["", *_scenario(result, config), "", *level_lines(result, config, warranty)]
        return "\n".join(lines)
    ranking = Ranking(result)
    lines += ["", paragraph(ranking.finding), "", *_ranking(result, ranking)]
    if run is not None:
        position = ranking.position(ranking.points.best)
        best = run.at({dim: at for dim, at in position.items() if dim in run.dims})
        lines += ["", *level_lines(best.result, best.config, warranty, " of the best point")]
    return "\n".join(lines)


def level_lines(
    result: xr.Dataset, config: Settings, warranty: float | None, of: str = ""
) -> list[str]:
    found = levels_of(completed(result, config), config["farm"]["years"], warranty)
    require_warranty(found, warranty)
    rows = [["", "over", "unit", "", *LEVELS]]
    for row in levels.level_rows(found):
        figures = [row.scale.figure(value).replace("−", "-") for value in row.values]
        rows.append([row.name, row.period, row.scale.unit, row.bound, *figures])
    remarks = [
        *levels.warranty(found, warranty),
        *levels.rough_levels(int(result[FINISHED_BY].count())),
    ]
    if not config["breakdown"]["by_year"]:
        remarks.append("For the levels of a single year, run with breakdown.by_year=true.")
    opening = paragraph(f"Exceedance levels{of}. {levels.MEANING}")
    return [opening, *table(rows, left=4), *map(paragraph, remarks)]


def _heading(result: xr.Dataset) -> list[str]:
    config, lifetimes = config_of(result), result.sizes[LIFETIME]
    if dims := point_dims(result):
        points = counted(result[FINISHED_BY].size // lifetimes, "point")
        first = f"{points} over {', '.join(dims)}; {counted(lifetimes, 'lifetime')} each"
    else:
        farm = config["farm"]
        first = (
            f"{config['case']}: {counted(farm['turbines'], 'turbine')} for "
            f"{counted(farm['years'], 'year')}; {counted(lifetimes, 'lifetime')}, "
            f"seed {config['seed']}"
        )
    return [first, weather_line(result), *device_lines(result)]


def _scenario(result: xr.Dataset, config: Settings) -> list[str]:
    with np.errstate(invalid="ignore"):  # a cost per MWh is infinite where nothing is produced
        statistics = xr.Dataset({n: describe(result[n]) for n in HEADLINES if n in result})
    rows = [["whole life", "unit", "mean", "95% interval", "10% below", "median", "10% above"]]
    for name, own in statistics.items():
        mean, low, high, _, count, *quantiles = own.values
        if not count or not (mean or name == FINISHED_BY):
            continue
        unit = str(own.attrs.get("units", ""))
        like = mean / 10 if str(name).startswith("availability") else mean
        rows.append([str(name), "" if unit == "1" else unit, number(mean, like)])
        rows[-1] += [interval(low, high, like), *(number(x, like) for x in quantiles)]
    lines = [paragraph(scenario.finding(statistics, config)), "", *table(rows, left=2), ""]
    lines.append(paragraph(scenario.cost_terms(config)))

    currency = result[FINISHED_BY].attrs["units"]
    kwh = 1000 * mean_interval(result["energy_discounted_mwh"]).values[0]
    if kwh > 0:
        total, lost = (statistics[n].values[0] for n in (FINISHED_BY, "cost_lost_production"))
        lines.append(
            f"Cost per kWh{', both discounted' * scenario.is_discounted(config)}: "
            f"{number(total / kwh)} {currency}, or {number((total - lost) / kwh)} {currency} "
            "without lost production"
        )
    if "co2_g_per_kwh" in result:
        lines.append(paragraph(scenario.emissions(result, config["farm"]["years"])))
    return lines + _shares(result, config)


def _shares(result: xr.Dataset, config: Settings) -> list[str]:
    known = {**result, **subtotals(result, config)}
    titles = {
        "cost_by_category": "Total cost",
        "opex_by_subassembly": "OPEX by subassembly",
        "downtime_hours_by_cause": "Downtime",
        "downtime_hours_by_subassembly": "Downtime by subassembly",
        "vessel_utilisation": "Use of vessels",
    }
    lines = []
    for name in filter(known.__contains__, titles):
        means = mean_interval(known[name]).sel(statistic="mean").to_series()
        shares = means[means > 0].sort_values(ascending=False)
        shares /= 1 if name == "vessel_utilisation" else shares.sum()
        parts = [f"{label} {share:.1%}" for label, share in shares[:SHARES_SHOWN].items()]
        if len(shares) > SHARES_SHOWN:
            parts.append(f"and {len(shares) - SHARES_SHOWN:,} more")
        if parts:
            lines.append(paragraph(f"{titles[name]}: {', '.join(parts)}"))
    return lines


def _ranking(result: xr.Dataset, ranking: Ranking) -> list[str]:
    cost, gap, like = ranking.cost, ranking.gap, ranking.cost.value[ranking.points.best]
    quantiles = ranking.statistics.sel(statistic=["p50", "p90"]).values.reshape(-1, 2)
    kwh = 1000 * ranking.mean("energy_discounted_mwh").value
    availability = ranking.mean("availability_time").value
    opex = [ranking.mean("opex").value] if "opex" in result else []
    rows = [["rank", *ranking.points.keys, "mean cost", "±95%", "P50", "P90", "per kWh"]]
    rows[0] += [*["mean OPEX"] * len(opex), "availability", "above best", "paired 95% interval", ""]
    for rank, point in enumerate(ranking.order[:POINTS_SHOWN], start=1):
        mean, finished = cost.value[point], rank <= len(ranking.finished)
        row = [str(rank) if finished else "-", *map(str, ranking.points.point(point).values())]
        row += [number(x, like) for x in (mean, cost.high[point] - mean, *quantiles[point])]
        row.append(number(mean / kwh[point]) if kwh[point] > 0 else "-")
        row += [*(number(own[point], like) for own in opex), number(availability[point], 0.1)]
        if rank == 1:
            row += ["best", ""]
        else:
            row += [number(gap.value[point], like), interval(gap.low[point], gap.high[point], like)]
        notes = ["tied"] * (point in ranking.tied)
        rows.append(
            [*row, ", ".join(notes + [BACKLOG_NOTE] * bool(ranking.backlog["grows"][point]))]
        )
    lines = [
        f"Ranked by mean cost_total, in {cost.units}; 90% of lifetimes cost no more than P90:",
        *table(rows, 1 + ranking.points.keys.shape[1]),
    ]
    if len(ranking.order) > POINTS_SHOWN:
        lines.append(f"... and {len(ranking.order) - POINTS_SHOWN:,} more points, all in the store")
    return [*lines, paragraph(f"{ranking.verdict} {ranking.at_an_end}".strip())]
