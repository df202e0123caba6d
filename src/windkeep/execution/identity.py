"""When two scenarios are the same, although the schema gains keys from release to release.

Default store names, and the names of a study's stages, are digests of `canonical_json`.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic_core import to_json

from windkeep.errors import InputError
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse
from windkeep.scenario.reuse import by_part
from windkeep.scenario.site import SEASON_KEYS

_REMEDY = "repair:Repair parts_cost mobilisation_cost lead_days spare:Spare priority"
_CHAIN = (
    "failure_rate_per_year stage_rates_per_year generator shock_rate_per_year acceleration "
    "repairs:Remedy"
)
_WORK = "phases:Phase parts_cost jobs:Random turbines first_year every_years start end"
_LIMITS = "max_wave_m max_wind_ms max min"
_WAITS = "wait_probability wait_hours:Random capacity_factor visit_hours"

# The keys of the first release, in its order. Never edit this: a new key needs only a default.
# KEY:NAME holds the section NAME, or a list of them, and KEY:*NAME holds one under each name.
_FIRST_KEYS = {
    "Scenario": "case seed farm:Farm site:Site component_table components:*Component "
    "balance_of_plant:*PlantFault calendar_work:*PlannedWork campaigns:*Campaign "
    "paris:ParisDefaults vessels:*Vessel crew:Crew dispatch:Dispatch waiting:Waiting "
    "strategy:Strategy forecast:Forecast uncertainty:Uncertainty economics:Economics "
    "breakdown:Breakdown",
    "Farm": "turbines years warm_up_years distance_to_port_km fails_while_stopped hub_height_m "
    "power_curve:PowerCurve load_factors failure_rate_factor failure_rate_by_month "
    "failure_rate_by_year",
    "PowerCurve": "wind_ms power_kw",
    "Site": "weather columns:Columns units:Units period_kind wind_height_m roughness_m "
    "shear_exponent date_format time_zone utc_offset_hours latitude longitude sheet encoding "
    "decimal missing_values max_gap_hours long_gaps duplicates impossible_values "
    "synthetic:Synthetic",
    "Columns": "time wind_speed wave_height wave_period",
    "Units": "wind_speed wave_height",
    "Synthetic": "years seed",
    "Component": f"{_REMEDY} paris:Paris poisson:Poisson weibull:Weibull hazard:Hazard "
    "markov:Markov fault_classes:*FaultClass planned:Remedy strategy:OwnStrategy "
    "initial_age_years initial_damage",
    "Remedy": _REMEDY,
    "Repair": "mean_days hours phases:Phase cov distribution vessels technicians",
    "Phase": "kind organisation_hours:Random hours steps:Step technicians vessel",
    "Step": "kind hours equipment",
    "Random": "distribution mean cov shape scale low mode high",
    "Spare": "delivery_hours:Random stock reorder_hours:Random yearly_cost",
    "Paris": "coefficient:Random stress_factor:Random exponent geometry_factor "
    "initial_damage:Random rate_per_year",
    "Poisson": "rate_per_year:Random software_share",
    "Weibull": "shape scale_years renews",
    "Hazard": "causes:*Cause renews life_ending mean_wind_ms gwh_per_year",
    "Cause": "shape scale_years scale_gwh rate_per_year above_wind_ms ages_years rates_per_year "
    "weights total_weight",
    "Markov": f"{_CHAIN} stages modes:*MarkovMode copula:Copula coupling detection "
    "repair_outcome misreading_changes_stage",
    "MarkovMode": f"{_REMEDY} {_CHAIN} weight",
    "Copula": "family theta degrees_of_freedom",
    "FaultClass": f"{_REMEDY} share renews",
    "OwnStrategy": "policies interval_years alarm_threshold repair_threshold detection:Detection "
    "inspection_cost age_years block_years opportunity_years failures",
    "Detection": "max_probability scale:Random",
    "PlantFault": "rate_per_year:Random items stops repair:PhasedRepair parts_cost spare:Spare",
    "PhasedRepair": "phases:Phase",
    "PlannedWork": f"{_WORK} stops_turbine",
    "Campaign": f"{_WORK} stops_turbine priority",
    "ParisDefaults": "exponent geometry_factor initial_damage:Random total_rate_per_year",
    "Vessel": "day_rate hourly_rate waiting_day_rate waiting_hourly_rate mission_rate "
    f"fuel_per_trip mobilisation_cost {_LIMITS} kind count reserved:Reserved seats "
    "limits_for:*Limits speed_knots travel_hours transfer_hours stays_offshore round_the_clock "
    "mobilisation_hours:Random demobilisation_hours:Random charter:Charter yearly_cost prices_for",
    "Reserved": "calendar_work campaigns",
    "Limits": _LIMITS,
    "Charter": "days dates after_requests max_wait_days",
    "Crew": "shift_start_hour shift_end_hour seasons:*CrewSeason technicians size "
    "min_useful_hours cost_per_day wage_per_hour yearly_cost yearly_cost_per_technician",
    "CrewSeason": "shift_start_hour shift_end_hour months",
    "Dispatch": "rule vessels",
    "Waiting": f"{_WAITS} visit_technicians seasons:*WaitingSeason inspect_first pay_for_wait "
    "travel_is_downtime",
    "WaitingSeason": f"months {_WAITS}",
    "Strategy": "name policies interval_years alarm_threshold repair_threshold findings "
    "detection:Detection inspection_cost vessel age_years block_years opportunity_years failures "
    "inspect_at_failure overdue_inspections",
    "Forecast": "name horizon_days scale wave_error_m_per_hour wind_error_ms_per_hour "
    "wave_autocorrelation:Term wind_autocorrelation:Term",
    "Term": "weight hours",
    "Uncertainty": "access_sd repair_time_sd",
    "Economics": "currency price_per_kwh interest_rate investment_per_kw decommissioning_per_kw "
    "price_factors:*PriceFactor",
    "PriceFactor": "level:Random by_month by_year",
    "Breakdown": "by_year by_mode by_month by_turbine",
}
_SECTIONS = {
    name: dict(key.partition(":")[::2] for key in keys.split())
    for name, keys in _FIRST_KEYS.items()
}


def canonical_json(scenario: Scenario) -> bytes:
    """The JSON that the first release wrote, and any newer key that is not at its default."""
    first = _SECTIONS["Scenario"]
    names = [*first, *sorted(vars(scenario).keys() - first.keys())]
    return b"{%b}" % b",".join(filter(None, (_canonical_part(scenario, name) for name in names)))


@by_part
def _canonical_part(scenario: Scenario, name: str) -> bytes:
    full = json.loads(scenario.model_dump_json(include={name}))
    changed = json.loads(scenario.model_dump_json(include={name}, exclude_defaults=True))
    whole = _canonical(full, changed, "Scenario")
    return to_json({name: whole[name]})[1:-1] if name in whole else b""


def _canonical(full: Any, changed: Any, section: str) -> Any:
    """`changed` is `full` without its defaults, or None if all of it is at its default."""
    if isinstance(full, list):
        pairs = zip(full, changed or [None] * len(full), strict=True)
        return [_canonical(*pair, section) for pair in pairs]
    if not isinstance(full, dict):
        return full
    changed = changed or {}
    if section.startswith("*"):
        return {name: _canonical(full[name], changed.get(name), section[1:]) for name in full}
    keys = _SECTIONS[section]
    first = {
        key: _canonical(full.get(key), changed.get(key), inner) if inner else full.get(key)
        for key, inner in keys.items()
    }
    return first | {key: changed[key] for key in sorted(changed.keys() - keys.keys())}


def point_differences(
    stored_json: str, stored_checksum: str, scenario: Scenario, checksum: str
) -> list[str]:
    """How a stored point differs from `scenario`, whose weather has `checksum`."""
    if stored_json == scenario.model_dump_json() and stored_checksum == checksum:
        return []
    old = json.loads(stored_json)
    with suppress(InputError):  # so that keys which are newer than the store take their defaults
        old = parse(Scenario, old).model_dump(mode="json")
    new = scenario.model_dump(mode="json")
    # Weather is known by its values: a file may be moved, renamed or saved in another format.
    old_site, new_site = old.pop("site"), new.pop("site")
    old["site"] = {key: old_site.pop(key, []) for key in SEASON_KEYS}
    new["site"] = {key: new_site.pop(key) for key in SEASON_KEYS}
    found = list(differences(old, new))
    if stored_checksum != checksum:
        found += differences(old_site, new_site, "site")
        checksums = f"checksum {stored_checksum[:8]} there, {checksum[:8]} here"
        found.append(f"the weather's values differ ({checksums})")
    return found


def differences(old: object, new: object, key: str = "") -> Iterator[str]:
    """One phrase for each dotted key whose value differs."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for name in {**old, **new}:
            yield from differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif old != new:
        shown = [json.dumps(value, ensure_ascii=False) for value in (old, new)]
        if max(map(len, shown)) <= 100:
            yield f"{key} is {shown[0]} there and {shown[1]} here"
        elif old is None or new is None:
            yield f"{key} is only {'here' if old is None else 'there'}"
        else:
            yield f"{key} differs"
