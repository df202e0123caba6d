"""A study's finding, and the table behind it. Inputs go by their keys, as they are typed."""

import numpy as np
import xarray as xr

from windkeep.analysis.studies.optimum import ranking
from windkeep.analysis.studies.settings import PERFECT
from windkeep.errors import InputError
from windkeep.io.store.schema import LIFETIME
from windkeep.present.findings import RESUME, UNFINISHED_STUDY, optimum, sensitivity, study_finding
from windkeep.present.findings.objective import in_words, measure
from windkeep.present.numbers import amount
from windkeep.present.stored import StoredRun
from windkeep.present.terminal.strategy_choice import choice_lines
from windkeep.present.terminal.summary import level_lines
from windkeep.present.terminal.text import (
    device_lines,
    interval,
    number,
    paragraph,
    table,
    weather_line,
)

CANDIDATES_SHOWN = 12


def study_text(
    found: xr.Dataset, run: StoredRun | None = None, warranty: float | None = None
) -> str:
    """From the root of a study's store. With that `run`, the levels of an optimum follow."""
    if "method" not in found.attrs:
        return f"INCOMPLETE: {UNFINISHED_STUDY} {RESUME}"
    finding, method = paragraph(study_finding(found)), found.attrs["method"]
    tables = {
        "optimise": _optimum,
        "sobol": _sobol,
        "morris": _morris,
        "tornado": _tornado,
        "forecast_value": _forecast_value,
        "strategy_choice": choice_lines,
    }
    lines = [finding, "", *tables[method](found)]
    if run is not None and method == "optimise":
        best = run.winner()
        lines += ["", *level_lines(best.result, best.config, warranty, " of the best candidate")]
    elif warranty is not None:
        raise InputError(f"warranted availability: a {method} study singles out no scenario")
    return "\n".join([*lines, weather_line(found), *device_lines(found)])


def _optimum(found: xr.Dataset) -> list[str]:
    names, order = list(map(str, found["parameter"].values)), ranking(found)
    best, verdicts = found.isel(candidate=order[0]), optimum.verdicts(found)
    like, units = float(best["objective"]), _in_units(found["objective"])
    heading = [found.attrs["objective"], "±95%", "from best", "interval", "availability"]
    rows = [[*names, *heading, "lifetimes", ""]]
    for label in order[:CANDIDATES_SHOWN]:
        one = found.isel(candidate=label)
        value = float(one["objective"])
        gap = [number(float(one["difference"]), like), _bounds(one, "difference", like)]
        rows.append(
            [
                *(x if isinstance(x := one[name].item(), str) else f"{x:.6g}" for name in names),
                *(number(x, like) for x in (value, float(one["objective_high"]) - value)),
                *(["", ""] if label == order[0] else gap),
                number(float(one["availability"]), 0.1),
                f"{int(one['candidate_lifetimes']):,}",
                verdicts[label],
            ]
        )
    lines = [f"A search of {optimum.search_size(found)}, on common random numbers{units}:"]
    lines += table(rows, left=len(names))
    if len(order) > CANDIDATES_SHOWN:
        lines.append(f"... and {len(order) - CANDIDATES_SHOWN:,} more, all in the store")
    afresh = (
        f"They give {_bounds(best, 'check_objective')}{units} (95%), and a gain on the scenario as "
        f"configured of {_bounds(found, 'saving')}."
    )
    lines += ["", paragraph(optimum.rivals(found)), paragraph(f"{optimum.check(found)} {afresh}")]
    steps = zip(names, found["resolution"].values, strict=True)
    if stepped := [f"{name} {step:g}" for name, step in steps if np.isfinite(step)]:
        lines.append(f"Resolution: {', '.join(stepped)}")
    return lines


def _sobol(found: xr.Dataset) -> list[str]:
    found = sensitivity.ranked(found)
    rows = [["input", "range", "total", "95% interval", "first order", "95% interval", ""]]
    for one, interacts in zip(_inputs(found), sensitivity.interacts(found), strict=True):
        rows.append([one["parameter"].item(), one["range"].item()])
        for name in ("total_order", "first_order"):
            rows[-1] += [number(float(one[name]), 1), _bounds(one, name, 1)]
        rows[-1].append("interacts" if interacts else "")
    units = found["output_mean"].attrs["units"]
    mean, std = (amount(float(found[f"output_{name}"]), units, 4) for name in ("mean", "std"))
    return [
        f"Sobol indices, from {sensitivity.design_size(found)}:",
        *table(rows, left=2),
        "",
        f"Over the inputs, {in_words(found)} averages {mean}, with a standard deviation of {std}.",
        f"Sampling noise was {float(found['noise_share']):.2%} of the variance, and is subtracted.",
    ]


def _morris(found: xr.Dataset) -> list[str]:
    found, like = sensitivity.ranked(found), float(found["mu_star"].max())
    rows = [["input", "range", "mu*", "95% interval", "mu", "sigma", "95% interval", ""]]
    for one, clear in zip(_inputs(found), sensitivity.stands_out(found), strict=True):
        mu_star, mu, sigma = (number(float(one[n]), like) for n in ("mu_star", "mu", "sigma"))
        rows.append([one["parameter"].item(), one["range"].item()])
        rows[-1] += [mu_star, _bounds(one, "mu_star", like), mu, sigma, _bounds(one, "sigma", like)]
        rows[-1].append("" if clear else "within noise" if one["mu_star"] else "no effect")
    return [
        f"Morris effects{_in_units(found['mu'])}, from {sensitivity.design_size(found)}:",
        *table(rows, left=2),
        "",
        "sigma shows curvature or interaction; the sampling noise is subtracted from it.",
    ]


def _tornado(found: xr.Dataset) -> list[str]:
    like, size = float(found["swing"].max()), sensitivity.design_size(found)
    rows = [["input", "low", "change", "±95%", "high", "change", "±95%", "swing"]]
    for one in _inputs(sensitivity.ranked(found)):
        rows.append([one["parameter"].item()])
        for end in (one.sel(end=name) for name in ("low", "high")):
            change = float(end["change"])
            error = float(end["change_high"]) - change
            rows[-1] += [end["setting"].item(), number(change, like), number(error, like)]
        rows[-1].append(number(float(one["swing"]), like))
    return [
        f"Changes in {found.attrs['objective']}{_in_units(found['swing'])}, from {size}:",
        *table(rows),
        "",
        f"As configured: {measure(found, 'baseline').text()} ({_bounds(found, 'baseline')})",
    ]


def _forecast_value(found: xr.Dataset) -> list[str]:
    found = found.drop_dims(LIFETIME, errors="ignore")
    strategies, units = found["strategy"].values.tolist(), found["objective"].attrs["units"]
    each = [found.sel(strategy=strategy) for strategy in strategies]
    like = float(found["objective"].max())

    worth = [["planning", "error", *(x for name in strategies for x in (name, "95% interval"))]]
    for rule in found["planning"].values:
        for scale in (scale for scale in found["error_scale"].values if scale != 1):
            worth.append([str(rule), f"{100 * scale:.4g}%"])
            for one in (own.sel(planning=rule, error_scale=scale) for own in each):
                saved = number(float(one["forecast_value"]), like)
                worth[-1] += [saved, _bounds(one, "forecast_value", like)]

    costs = [["experiment", *(x for name in strategies for x in (name, "added", "±95%", "avail."))]]
    for label in found["experiment"].values:
        costs.append([str(label)])
        for own in each:
            one, base = own.sel(experiment=label), float(own["objective"].sel(experiment=PERFECT))
            added = float(one["added_cost"]), float(one["added_cost_high"] - one["added_cost"])
            costs[-1].append(number(float(one["objective"]), like))
            costs[-1] += [f"{x / base:z.2%}" if base and label != PERFECT else "" for x in added]
            costs[-1].append(number(float(one["availability"]), 0.1))
    return [
        f"Saved against the full forecast error (100%), in {units}:",
        *table(worth),
        "",
        f"Mean cost_total, in {units}, from {found.attrs['point_lifetimes']:,} lifetimes each:",
        *table(costs),
        "",
    ]


def _inputs(found: xr.Dataset) -> list[xr.Dataset]:
    return [found.isel(parameter=at) for at in range(found.sizes["parameter"])]


def _bounds(found: xr.Dataset, name: str, like: float | None = None) -> str:
    return interval(float(found[f"{name}_low"]), float(found[f"{name}_high"]), like)


def _in_units(values: xr.DataArray) -> str:
    return "" if values.attrs["units"] == "1" else f", in {values.attrs['units']}"
