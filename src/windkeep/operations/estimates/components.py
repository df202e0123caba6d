"""From the analysis of a log to the components of a scenario."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
import xarray as xr

from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables import words
from windkeep.operations.datasets import rows
from windkeep.operations.estimates.config_file import ConfigTree, rounded
from windkeep.operations.estimates.repairs import RepairStatistics, repair_changes
from windkeep.operations.events.logistics import ALL
from windkeep.operations.logs import codes
from windkeep.operations.names import name_key
from windkeep.operations.reading.turbines import UNNAMED
from windkeep.scenario import Scenario
from windkeep.scenario.root import SHARED

PRIOR_FAILURES = 0.5  # Jeffreys' prior for a Poisson rate
_MOST_CLASSES = 32
# What belongs to a component's old failure law, and goes with it.
_REPLACED = ("paris", "poisson", "weibull", "hazard", "markov", "strategy")
_REPLACED_STATE = ("initial_age_years", "initial_damage")


def estimated_tree(
    analysis: xr.DataTree, base: Scenario, weibull: Sequence[str]
) -> tuple[ConfigTree, list[str]]:
    """`base` with the log's systems for its components, and remarks on what was assumed."""
    systems, tree = rows(analysis, "systems"), base.model_dump(mode="json")
    if systems.empty:
        raise InputError("the log names no failure; give a scenario whose rates it is to bound")
    wearing = _wearing(systems, weibull)
    basis = "gross" if base.farm.fails_while_stopped else "net"
    years = float(analysis[f"{basis}_turbine_years"].item())
    if not years > 0:
        raise InputError("no turbine ever ran in the period, so there is no rate")
    turbines = analysis.children["turbines"].to_dataset()
    turbines = turbines.isel(turbine=turbines["in_service"])
    names = {name_key(name): name for name in base.components}
    samples, modes = rows(analysis, "logistics"), rows(analysis, "modes")

    components: ConfigTree = {}
    concerns: dict[str, list[str]] = {}
    for system, row in systems.iterrows():
        name = names.get(name_key(str(system)))
        name = name or _new_name(str(system), [*components, *base.components])
        known = tree["components"].get(name, {})
        own, gaps = _mending(known, *(t[t["system"] == system] for t in (samples, modes)))
        resets = 0 if _is_remote(own) else row["remote_resets"]
        if system in wearing:
            ages = turbines["age_years"].sel(system=system).to_numpy().clip(max=100)
            own |= {"weibull": _weibull(row), "initial_age_years": ages.round(3).tolist()}
            gaps.append("a Weibull fit is written without its uncertainty")
            if resets:
                reset = {"poisson": _poisson(resets, resets, years), "repair": {"mean_days": 1}}
                components[_new_name(f"{name} reset", [*components, *base.components])] = reset
        else:
            own["poisson"] = _poisson(row["failures"], resets, years)
            if row["weibull_shape_low"] > 1:
                gaps.append("shows wear, which a constant rate ignores; see --weibull")
        components[name] = own
        for gap in gaps:
            concerns.setdefault(gap, []).append(name)
    remarks = [f"{', '.join(own)}: {gap}" for gap, own in concerns.items()]
    if absent := [name for name in base.components if name not in components]:
        remarks.append(f"{', '.join(absent)}: not in the log, so removed from case {base.case}")
    if wearing and any(name.startswith(UNNAMED) for name in turbines["turbine"].values):
        remarks.append("turbines without events are numbered last; a turbine list would name them")
    tree["components"] = components
    return tree, remarks + _fit_farm(tree, analysis, turbines.sizes["turbine"])


def _wearing(systems: pd.DataFrame, names: Sequence[str]) -> set[str]:
    known = {name_key(system): system for system in systems.index}
    for name in names:
        if name_key(name) not in known:
            hint = did_you_mean(name, list(systems.index))
            raise InputError(f"--weibull: the log has no system {name!r}{hint}")
        if pd.isna(systems["weibull_shape"][known[name_key(name)]]):
            raise InputError(f"--weibull: {name} has too few complete lives for a fit")
    return {known[name_key(name)] for name in names}


def _new_name(text: str, taken: Iterable[str]) -> str:
    """A key that can be typed in an override."""
    name = "_".join(words(text)).replace(".", "_") or "other"
    while name in (*taken, SHARED, "software"):
        name += "_"
    return name


def _poisson(failures: float, resets: float, years: float) -> ConfigTree:
    """The rate's posterior, whose central intervals lie just inside the chi-square limits."""
    shape = float(failures) + PRIOR_FAILURES
    rate = {"distribution": "gamma", "shape": shape, "scale": rounded(1 / years)}
    return {"rate_per_year": rate, "software_share": rounded(resets / failures) if failures else 0}


def _weibull(row: "pd.Series[Any]") -> ConfigTree:
    return {name: rounded(row[f"weibull_{name}"]) for name in ("shape", "scale_years")}


def _is_remote(component: ConfigTree) -> bool:
    """Whether the scenario already mends it without a visit."""
    phases = (component.get("repair") or {}).get("phases")
    return bool(phases) and not any(phase["vessel"] for phase in phases or ())


def _mending(
    known: ConfigTree, samples: pd.DataFrame, modes: pd.DataFrame
) -> tuple[ConfigTree, list[str]]:
    """A component without its failure law. `samples` and `modes` are those of its system."""
    own = {key: value for key, value in known.items() if key not in _REPLACED + _REPLACED_STATE}
    visits = (modes["failures"] - modes["remote_resets"]).set_axis(modes["fault_class"])
    visits, classes = visits[visits > 0], own.get("fault_classes") or {}
    logged = {name_key(label): str(label) for label in visits.index}
    own, gaps = _changed(own, {}, samples, ALL, needs_repair=not classes, visited=bool(logged))
    if classes and not logged.keys() <= set(map(name_key, classes)):
        if any(details["share"] is None for details in classes.values()):
            return _mending(known | {"fault_classes": {}}, samples, modes)
        return own, [*gaps, "the log does not name the scenario's fault classes, which stay as set"]
    if not classes and 1 < len(logged) <= _MOST_CLASSES and not own["repair"].get("phases"):
        for label in logged.values():
            classes[_new_name(label, classes)] = {}
    total = visits.sum() + PRIOR_FAILURES * len(classes)
    for name, details in classes.items():
        label = logged.get(name_key(name), "")
        details = _changed(details, own, samples, label, needs_repair=False, visited=True)[0]
        classes[name] = details | {
            "share": round((visits.get(label, 0) + PRIOR_FAILURES) / total, 9)
        }
    return own | {"fault_classes": classes}, gaps


def _changed(
    own: ConfigTree,
    general: ConfigTree,
    samples: pd.DataFrame,
    fault_class: str,
    *,
    needs_repair: bool,
    visited: bool,
) -> tuple[ConfigTree, list[str]]:
    known = general | {key: value for key, value in own.items() if value is not None}
    changes, gaps = repair_changes(
        known, RepairStatistics(samples[samples["fault_class"] == fault_class]), visited=visited
    )
    if not needs_repair and not known.get("repair"):
        return own, []
    return own | changes, gaps


def _fit_farm(tree: ConfigTree, analysis: xr.DataTree, turbines: int) -> list[str]:
    """Drop what the estimates already include, or leave without meaning."""
    farm, strategy, remarks = tree["farm"], tree["strategy"], []
    if farm["turbines"] != turbines and farm["load_factors"]:
        farm["load_factors"] = None
        remarks.append("the scenario's load factors are dropped, being of another farm")
    farm |= {"turbines": turbines, "failure_rate_factor": 1}
    farm |= dict.fromkeys(("failure_rate_by_month", "failure_rate_by_year"))
    if strategy["policies"]:
        strategy |= {"name": "corrective", "policies": []}
        remarks.append("the strategy is now corrective: the rates are those under the log's own")
    planned = int(rows(analysis, "types")["events"][list(codes.PLANNED)].sum())
    if planned and not (tree["calendar_work"] or tree["campaigns"]):
        remarks.append(f"the cost of {planned:,} planned events is left out; add calendar_work")
    if "plant" in analysis.children:
        remarks.append("balance_of_plant is not estimated, and stays as the scenario has it")
    return remarks
