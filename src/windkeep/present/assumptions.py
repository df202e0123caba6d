"""The inputs that bear on a scenario's results, in plain words.

A key that this module has never heard of is shown too, in its own spelling, once it is set.
"""

import calendar
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from pydantic import BaseModel

from windkeep.present.keys import term, value_text, with_unit
from windkeep.present.labels import name_text
from windkeep.present.numbers import amount, counted, listed
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.layout import hop_km, plant_items, ratings_kw, turbine_rows
from windkeep.scenario.sharing import phases_of, repairs_of, shares_resources
from windkeep.scenario.site import SEASON_KEYS
from windkeep.scenario.strategy import INSPECTING, REVIEW_KEYS, SENSOR_KEYS

Tree = dict[str, Any]
Path = tuple[str, ...]

# A default is an assumption too where it has a size. Other defaults only switch something off.
_TELLING_DEFAULTS = frozenset(
    {"age_years", "block_years", "opportunity_years", "min_useful_hours", "size", "cov"}
    | {"distribution", "stages", "every_years", "wait_probability"}
)
_OF_THE_SITE = (
    "wind_height_m",
    "shear_exponent",
    "first_year",
    "last_year",
    "resample_years",
    *SEASON_KEYS,
)  # others say how files are read
_OF_POLICIES = {
    "interval_years": {"inspection"},
    "inspection_months": {"inspection"},
    "detection": INSPECTING,
    "inspection_cost": INSPECTING,
    "inspect_at_failure": INSPECTING,
    "overdue_inspections": {"inspection"},
    "alarm_threshold": {"monitoring"},
    "repair_threshold": {"inspection", "monitoring"},
    "findings": INSPECTING,
    "vessel": INSPECTING,
    **{key: {"monitoring"} for key in SENSOR_KEYS},
    **{key: {"risk_based"} for key in REVIEW_KEYS},
    "age_years": {"age_replacement"},
    "block_years": {"block_replacement"},
    "opportunity_years": {"opportunistic"},
}
_POLICIES = {
    "inspection": "inspected at intervals",
    "risk_based": "inspected when a look is worth its cost",
    "monitoring": "watched by sensors",
    "age_replacement": "replaced at a set age",
    "block_replacement": "replaced on set dates",
    "opportunistic": "replaced early when a crew is there anyway",
}
_LONGEST_LIST = 12


def applying(scenario: Scenario) -> Tree:
    """The scenario's keys, without those that are unset, switched off or of no bearing on it."""
    tree: Tree = _stated(scenario)
    for key in ("case", "seed", "breakdown"):
        tree.pop(key, None)
    tree["site"] = {k: v for k, v in tree.get("site", {}).items() if k in _OF_THE_SITE}
    _drop(tree, "farm", "power_curve", "layout")
    tree.pop("turbine_types", None)  # `overview` has them
    _drop(tree, "farm", "hop_km")
    if km := hop_km(scenario):
        tree["farm"]["hop_km"] = round(km, 3)
    if path := scenario.farm.wake_table:
        tree["farm"]["wake_table"] = PurePath(path).name
    if series := scenario.economics.price_series:
        _drop(tree, "economics", "price_per_kwh")
        if series.file:
            tree["economics"]["price_series"]["file"] = PurePath(series.file).name
    _drop(tree, "economics", "currency")
    if scenario.economics.investment_per_kw is None:
        _drop(tree, "economics", "decommissioning_per_kw")
    has_cracks = any(component.paris for component in scenario.components.values())
    if not has_cracks:
        tree.pop("paris", None)
        _drop(tree, "strategy", "detection")

    for name, vessel in scenario.vessels.items():
        tree["vessels"][name] = {"kind": vessel.kind} | tree["vessels"][name]

    policies = _policies(scenario)
    _drop(tree, "strategy", "name", "policies")
    _drop(tree, "strategy", *(key for key, own in _OF_POLICIES.items() if not own & policies))

    whole_days = [repair for _, repair in repairs_of(scenario) if not repair.phases]
    if not scenario.forecast.errs:
        tree["forecast"] = {"name": "perfect"}
    if scenario.waiting or not whole_days:
        _drop(tree, "dispatch", "rule")
    if scenario.waiting:
        tree.pop("forecast", None)
    if not any(phases_of(scenario)):
        _drop(tree, "crew", "min_useful_hours")
    counts_heads = shares_resources(scenario) or scenario.crew.wage_per_hour
    if not (counts_heads and (policies or any(not repair.technicians for repair in whole_days))):
        _drop(tree, "crew", "size")
    return {key: section for key, section in tree.items() if section}


def overview(scenario: Scenario, weather: str) -> list[str]:
    """The farm and its upkeep, in two paragraphs."""
    farm, crew = scenario.farm, scenario.crew
    far = f", {farm.distance_to_port_km:g} km from port," * bool(farm.distance_to_port_km)
    place = (
        f"The farm has {_turbines(scenario)}{far} and runs for {counted(farm.years, 'year')}. "
        f"{_plant(scenario)}{weather}"
    )
    policies = [words for name, words in _POLICIES.items() if name in _policies(scenario)]
    work = "Parts are repaired when they fail"
    work += f", and some are also {listed(policies)}." if policies else "."
    if planned := [*scenario.calendar_work, *scenario.campaigns]:
        work += f" Planned work is {listed(list(map(name_text, planned)))}."
    if not shares_resources(scenario):
        work += " Vessels and technicians are always to be had, so no job waits for another."
    elif crew.technicians is not None:
        work += f" Jobs share {counted(crew.technicians, 'technician')} and the vessels below."
    return [place, work]


def leaves(tree: Mapping[str, Any], path: Path = ()) -> Iterator[tuple[Path, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from leaves(value, (*path, str(key)))
        else:
            yield (*path, str(key)), value


def stated(path: Path, value: Any, currency: str) -> tuple[str, str]:
    """What one key is called, and its value with its unit."""
    name, unit = term(path, currency)
    if path[-1] in ("phases", "steps"):
        return "work", "; then ".join(_phase(phase, currency) for phase in value)
    if path[-1] == "shifts":
        shifts = (
            f"{counted(own.get('technicians', 0), 'technician')} for {own['hours']} hours from "
            f"{own.get('start_hour', 0):02d}:00"
            for own in value
        )
        return name, "; ".join(shifts)
    if path[-1] in SEASON_KEYS and isinstance(value, list):
        return name, "; ".join(map(_season, value))
    if path[-1] == "months":
        return name, listed([calendar.month_abbr[month] for month in value], 12)
    return name, _value(value, unit, currency)


def phrases(tree: Mapping[str, Any], currency: str, under: Path = ("",)) -> str:
    """Such as "stock 2 parts; reorder time 720 hours"."""
    pairs = (stated(path, value, currency) for path, value in leaves(tree, under))
    return "; ".join(f"{name.strip()} {text}" for name, text in pairs)


def _turbines(scenario: Scenario) -> str:
    """Such as "40 turbines of 6 MW and 10 turbines of 15 MW (big, with a 150 m hub)"."""
    rows = scenario.farm.layout or ()
    types = [rows[at].type for at in turbine_rows(rows)] or [None] * scenario.farm.turbines
    parts = []
    for (name, kw), count in Counter(zip(types, ratings_kw(scenario), strict=True)).items():
        parts.append(f"{counted(count, 'turbine')} of {kw / 1000:.4g} MW")
        if name is not None:
            hub_m = scenario.turbine_types[name].hub_height_m
            parts[-1] += f" ({name_text(name)}{f', with a {hub_m:g} m hub' if hub_m else ''})"
    return listed(parts)


def _plant(scenario: Scenario) -> str:
    if not (items := plant_items(scenario)):
        return ""
    substations = sum(item.kind == "substation" for item in items)
    cables = counted(len(items) - substations, "cable")
    return f"Its layout has {counted(substations, 'substation')} and {cables}. "


def _policies(scenario: Scenario) -> set[str]:
    return {policy for own in scenario.strategies.values() for policy in own.policies}


def _drop(tree: Tree, section: str, *keys: str) -> None:
    for key in keys:
        tree.get(section, {}).pop(key, None)


def _stated(node: Any) -> Any:
    """A distribution stays whole, unless it is one number."""
    if isinstance(node, Distribution):
        return node.mean if node.distribution == "fixed" or node.cov == 0 else node
    if isinstance(node, Mapping):
        return {key: _stated(item) for key, item in node.items()}
    if isinstance(node, tuple | list):
        return [_stated(item) for item in node]
    if not isinstance(node, BaseModel):
        return node
    tree = {}
    for key, field in type(node).model_fields.items():
        value = getattr(node, key)
        if field.is_required():
            says_nothing = value in (None, 0) and key != "shift_start_hour"
        else:
            is_default = value == field.get_default(call_default_factory=True)
            says_nothing = is_default and (value is None or key not in _TELLING_DEFAULTS)
        is_neutral_factor = key.endswith("_factor") and value == 1 and "capacity" not in key
        if not (says_nothing or is_neutral_factor) and (own := _stated(value)) != {}:
            tree[key] = own
    if "phases" in tree or not tree.get("cov"):  # a repair whose time is fixed has no spread
        tree = {key: own for key, own in tree.items() if key not in ("cov", "distribution")}
    if tree.keys() & {"every_days", "every_months"}:
        tree.pop("every_years", None)
    if "fuel_t_per_hour" in tree:
        tree["co2_t_per_t"] = dict(node)["co2_t_per_t"]
    return tree


def _value(value: Any, unit: str, currency: str) -> str:
    if isinstance(value, Distribution):
        return _distribution(value, unit)
    if isinstance(value, Mapping):
        return f"({phrases(value, currency)})"
    if isinstance(value, list):
        if len(value) > _LONGEST_LIST:
            return f"{len(value):,} values"
        inner = (_value(x, unit, currency) for x in value)
        return ", ".join(f"({x})" if isinstance(value[0], list) else x for x in inner) or "none"
    if unit == "o'clock":
        return f"{value:02d}:00"
    if isinstance(value, str) and (date := re.fullmatch(r"(\d\d)-(\d\d)", value)):
        return f"{int(date[2])} {calendar.month_name[int(date[1])]}"
    return with_unit(value, unit)


def _season(season: Mapping[str, Any]) -> str:
    limit = f"{with_unit(season['speed_knots'], 'knots')} from " if "speed_knots" in season else ""
    return limit + " to ".join(_value(season[key], "", "") for key in ("start", "end"))


def _distribution(own: Distribution, unit: str) -> str:
    family = "Weibull" if own.distribution == "weibull" else own.distribution
    if own.mean is not None:
        spread = f", standard deviation {amount(100 * own.cov, digits=2)}%" if own.cov else ""
        return f"{with_unit(own.mean, unit)} on average ({family}{spread})"
    if own.shape is not None:
        return f"{family} with shape {own.shape:g} and scale {with_unit(own.scale, unit)}"
    peak = "" if own.mode is None else f", most likely {value_text(own.mode, unit)}"
    return f"{value_text(own.low, unit)} to {with_unit(own.high, unit)} ({family}{peak})"


def _phase(phase: Mapping[str, Any], currency: str) -> str:
    rest = dict(phase)
    words = [name_text(rest.pop("kind", ""))]
    if "hours" in rest:
        words.append(_value(rest.pop("hours"), "hours", currency))
    if "steps" in rest:
        words.append(f"({', '.join(_phase(step, currency) for step in rest.pop('steps'))})")
    if "technicians" in rest:
        words.append(f"by {with_unit(rest.pop('technicians'), 'technicians')}")
    if "vessel" in rest:
        named = rest.pop("vessel")
        names = (f"“{name_text(name)}”" for name in ([named] if isinstance(named, str) else named))
        words.append(f"from the vessel {' or '.join(names)}")
    return " ".join(filter(None, words)) + f", {phrases(rest, currency)}" * bool(rest)
