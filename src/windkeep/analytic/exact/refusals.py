"""The keys that the exact answers account for. Any other that is set is refused."""

from collections.abc import Collection

import numpy as np

from windkeep.analytic.keys import LeftOut, known, left_out_keys
from windkeep.errors import InputError
from windkeep.model.modes import Mode
from windkeep.scenario import Scenario

_USED = LeftOut("a component starts new", lambda _, value: np.any(value))
_STEADY = LeftOut("prices are the same at all times", lambda _, factors: set(factors) != {1})

# `spare` and `phases` need windows in the weather, so they come only with prices given outright.
_REMEDY = known(
    "parts_cost mobilisation_cost lead_days priority spare",
    repair=known("mean_days hours cov distribution vessels technicians phases"),
)
_CHAIN = known(
    "failure_rate_per_year stage_rates_per_year generator shock_rate_per_year acceleration",
    repairs=_REMEDY,
)
_POLICY = known(
    "policies interval_years alarm_threshold repair_threshold inspection_cost age_years "
    "block_years opportunity_years failures "
    # These act only under policies that are refused.
    "sensor_cost sensor_yearly_cost sensor_miss_probability false_alarms_per_year visit_share "
    "believed_rate_factor",
    inspection_months=LeftOut("inspections are evenly spaced"),
    detection=known("max_probability scale"),
)
_COMPONENT = _REMEDY | known(
    weibull=known("shape scale_years renews"),
    hazard=known(
        "renews life_ending mean_wind_ms gwh_per_year",
        causes=known(
            "shape scale_years scale_gwh rate_per_year above_wind_ms ages_years rates_per_year "
            "weights total_weight"
        ),
    ),
    markov=_CHAIN
    | known(
        "stages coupling detection repair_outcome misreading_changes_stage",
        modes=_CHAIN | _REMEDY | known("weight"),
        copula=LeftOut("modes are independent", lambda _, own: own.family != "independence"),
    ),
    fault_classes=_REMEDY | known("share renews"),
    planned=_REMEDY,
    strategy=_POLICY,
    initial_age_years=_USED,
    initial_damage=_USED,
)
_FARM = known(
    "turbines years warm_up_years distance_to_port_km hub_height_m failure_rate_factor "
    "failure_rate_by_month failure_rate_by_year fails_while_stopped",
    power_curve=known("wind_ms power_kw"),
    load_factors=LeftOut("turbines are alike"),
)
_SCENARIO = known(
    # Of the components, only the chosen one counts. `site` acts only through the weather record.
    "case seed site components paris breakdown",
    farm=_FARM,
    vessels=known(
        "day_rate mission_rate speed_knots travel_hours transfer_hours stays_offshore "
        # A run under waiting times has no use for these either.
        "kind max_wave_m max_wind_ms wind_height_m max min limits_for round_the_clock reserved "
        "waiting_day_rate waiting_hourly_rate prices_for co2_t_per_t"
    ),
    crew=known(
        "cost_per_day wage_per_hour shift_start_hour shift_end_hour seasons size min_useful_hours"
    ),
    dispatch=known("rule vessels"),
    waiting=known(
        "wait_probability wait_hours capacity_factor visit_hours visit_technicians inspect_first "
        "pay_for_wait travel_is_downtime",
        seasons=LeftOut("waits are the same all year"),
    ),
    strategy=_POLICY | known("name findings vessel inspect_at_failure overdue_inspections"),
    # With waiting times, the schema allows neither to have any effect.
    forecast=known(
        "name horizon_days scale wave_error_m_per_hour wind_error_ms_per_hour "
        "wave_autocorrelation wind_autocorrelation wave_bias_m wind_bias_ms"
    ),
    uncertainty=known("access_sd repair_time_sd repair_time_mean"),
    economics=known(
        "currency price_per_kwh interest_rate investment_per_kw decommissioning_per_kw "
        "illustrative fuel_price_per_t carbon_price_per_t",  # no fuel is burnt under waiting times
        price_factors=known("level", by_month=_STEADY, by_year=_STEADY),
    ),
)


def refuse_other_keys(scenario: Scenario, mode: Mode, priced: bool = True) -> None:
    """For the component of `mode`. Unless the scenario `priced` its work, logistics are moot."""
    found = [
        *left_out_keys(scenario, _COMPONENT, mode.component, f"components.{mode.name}."),
        *(
            left_out_keys(scenario, _SCENARIO)
            if priced
            else left_out_keys(scenario, _FARM, scenario.farm, "farm.")
        ),
    ]
    if priced and mode.strategy.failures != "at_once":
        found.append((_strategy_key(mode, "failures"), "failures are mended at once"))
    if found:
        raise _refusal(*found[0])


def refuse_other_policies(mode: Mode, solved: Collection[str]) -> None:
    if others := [policy for policy in mode.strategy.policies if policy not in solved]:
        raise _refusal(_strategy_key(mode, "policies"), f"there is no {others[0]}")


def _strategy_key(mode: Mode, name: str) -> str:
    own = getattr(mode.component.strategy, name, None) is not None
    return f"components.{mode.name}." * own + f"strategy.{name}"


def _refusal(key: str, assumption: str | None) -> InputError:
    why = f", since that assumes that {assumption}" if assumption else ""
    return InputError(f"{key}: has no exact answer as it is set{why}; simulate it")
