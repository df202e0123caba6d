"""From the analysis of a log to the components of a scenario."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, special

from windkeep.errors import InputError, WindkeepWarning
from windkeep.records.columns import name_key
from windkeep.records.configs import Tree, rounded
from windkeep.records.logistics import ALL
from windkeep.records.trees import as_table
from windkeep.scenario import Scenario
from windkeep.scenario.root import SHARED
from windkeep.tables import words

PRIOR_FAILURES = 0.5  # Jeffreys' prior for a Poisson rate
FEWEST_REPAIRS = 3  # with fewer, the scenario's repair time says more than the log's
_LONGEST_REPAIR_DAYS = 365


def estimated_tree(analysis: xr.DataTree, base: Scenario) -> tuple[Tree, list[str]]:
    """`base` with the log's systems for its components, and remarks on what was assumed."""
    tree, remarks = base.model_dump(mode="json"), []
    own = {name_key(name): name for name in base.components}
    samples = as_table(analysis["logistics"].to_dataset(), "sample")
    whole = (samples[["fault_class", "phase", "vessel"]] == ALL).all(axis=1)
    samples = samples[whole].set_index("quantity")
    years = float(analysis["net_turbine_years"].item())
    components: Tree = {}
    lacking: dict[str, list[str]] = {}
    for system, row in as_table(analysis["systems"].to_dataset(), "system").iterrows():
        name = own.get(name_key(str(system))) or _new_name(
            str(system), [*components, *own.values()]
        )
        logged = {str(q): s for q, s in samples[samples["system"] == system].iterrows()}
        component, gaps = _component(tree["components"].get(name), logged)
        components[name] = component | {"poisson": _poisson(row, years)}
        for gap in gaps:
            lacking.setdefault(gap, []).append(name)
    if not components:
        raise InputError("the log names no failure; give a scenario whose rates it is to bound")
    remarks += [f"{', '.join(names)}: {gap}" for gap, names in lacking.items()]
    tree["components"] = components
    turbines = as_table(analysis["turbines"].to_dataset(), "turbine")
    tree["farm"]["turbines"] = int(turbines["in_service"].sum())
    if base.strategy.policies:
        tree["strategy"] |= {"name": "corrective", "policies": []}
        remarks.append("the strategy is now corrective, since constant rates show no damage")
    for remark in remarks:
        warnings.warn(remark, WindkeepWarning, stacklevel=3)
    return tree, remarks


def _new_name(system: str, taken: Sequence[str]) -> str:
    """A key that can be typed in an override."""
    name = "_".join(words(system)).replace(".", "_")
    while name in (*taken, SHARED):
        name += "_"
    return name


def _poisson(row: "pd.Series[Any]", years: float) -> Tree:
    """The rate's posterior, whose central intervals lie just inside the chi-square limits."""
    failures = float(row["failures"])
    rate = {
        "distribution": "gamma",
        "shape": failures + PRIOR_FAILURES,
        "scale": rounded(1 / years),
    }
    remote = rounded(row["remote_resets"] / failures) if failures else 0
    return {"rate_per_year": rate, "software_share": remote}


def _component(known: Tree | None, logged: "dict[str, pd.Series[float]]") -> tuple[Tree, list[str]]:
    """The repair and the parts of a system, from the log where it tells and else as `known`."""
    component: Tree = {name: known[name] for name in ("repair", "parts_cost")} if known else {}
    gaps, days = [], logged.get("repair_days")
    if days is not None and (known is None or days["count"] >= FEWEST_REPAIRS):
        component["repair"] = component.get("repair", {}) | lognormal_days(days["mean"], days["sd"])
    elif known is None and (down := logged.get("visit_downtime_hours")) is not None:
        # A job of n days stops a turbine for about 24·n hours, before any wait for weather.
        component["repair"] = lognormal_days(down["mean"] / 24, down["sd"] / 24)
        gaps.append(
            "with no actions and no such component in the scenario, all downtime is taken as "
            "days of work, which overstates cost"
        )
    elif known is None:
        component["repair"] = lognormal_days(1, 0)
    if "parts_cost" in logged:
        component["parts_cost"] = rounded(logged["parts_cost"]["mean"])
    elif known is None and "visit_downtime_hours" in logged:
        gaps.append("neither the log nor the scenario prices the parts, so set parts_cost")
    return component, gaps


def lognormal_days(mean_days: float, sd_days: float) -> Tree:
    """The lognormal that has this mean and spread once it is rounded to whole days."""
    mean_days = float(np.clip(mean_days, 1, _LONGEST_REPAIR_DAYS))
    if not sd_days > 0 or mean_days == 1:
        return {"mean_days": rounded(mean_days), "cov": 0, "distribution": "lognormal"}
    edges = np.arange(1.5, mean_days + 100 * min(sd_days, mean_days) + 20)

    def mismatch(guess: np.ndarray) -> list[float]:
        variance = np.log1p(guess[1] ** 2)
        longer = special.ndtr((np.log(guess[0] / edges) - variance / 2) / np.sqrt(variance))
        mean, square = 1 + longer.sum(), 1 + 2 * (edges * longer).sum()
        # Cost follows the mean, so the spread gives way where both cannot be met.
        return [100 * (mean - mean_days), np.sqrt(max(square - mean**2, 0)) - sd_days]

    start = [mean_days, np.clip(sd_days / mean_days, 0.2, 2)]
    days, cov = optimize.least_squares(
        mismatch, start, bounds=([0.1, 0.01], [_LONGEST_REPAIR_DAYS, 3])
    ).x
    return {"mean_days": rounded(days), "cov": rounded(cov), "distribution": "lognormal"}
