"""The keys that the long-term average accounts for. Any other that is set is listed as left out."""

import numpy as np

from windkeep.analytic.keys import LeftOut, known, left_out_keys
from windkeep.analytic.long_term.streams import begins_at_once
from windkeep.errors import InputError
from windkeep.model.durations import repair_days
from windkeep.model.jobs import jobs_of
from windkeep.model.modes import modes_of
from windkeep.model.outages.outages import whole_days
from windkeep.model.processes import PROCESSES
from windkeep.scenario import Scenario
from windkeep.scenario.seasons import Closed, closed_days
from windkeep.scenario.sharing import PLANNED_SECTIONS, phases_of, repairs_of
from windkeep.scenario.site import Site


def _is_maintained(scenario: Scenario, _: object) -> bool:
    return any(strategy.policies for strategy in scenario.strategies.values())


def _is_limited(scenario: Scenario, _: object) -> bool:
    counts = [scenario.crew.technicians, *(vessel.count for vessel in scenario.vessels.values())]
    return any(count is not None for count in counts)


def _wears_by_year(scenario: Scenario, _: object) -> bool:
    return any(mode.rate_by_year and mode.component.law.ages for mode in modes_of(scenario))


def _has_copula(scenario: Scenario, _: object) -> bool:
    chains = (own.markov for own in scenario.components.values() if own.markov)
    return any(chain.copula.family != "independence" for chain in chains)


def _outlasts_horizon(scenario: Scenario, horizon_days: int) -> bool:
    """A forecast that errs is listed for itself."""
    in_days = (repair for _, repair in repairs_of(scenario) if not repair.phases)
    longest = (whole_days(repair_days(scenario, repair)).max() for repair in in_days)
    return not scenario.forecast.errs and any(days > horizon_days for days in longest)


def _closes_long(_: Scenario, seasons: Closed) -> bool:
    """Within two weeks, hardly any turbine would have failed twice."""
    return sum(closed_days(seasons)) > 14


_CLOSED = LeftOut("that a turbine which waits out a closed season cannot fail in it", _closes_long)
_POLICIES = LeftOut(
    "inspections and replacements, and the failures that they prevent", _is_maintained
)
_LAYOUT = LeftOut("the layout, and turbines of different types")
_YEARS = LeftOut("rates by year of components that wear", _wears_by_year)
_FORECAST = LeftOut("forecast error", lambda scenario, _: scenario.forecast.errs)
_UNCERTAIN = LeftOut("uncertain access and repair times", lambda _, sd: sd)
_AGE = LeftOut("the age of wearing components, whose early rates differ", lambda _, x: np.any(x))
_PLANNED_DATES = "the dates of planned work that has to queue, which is spread over its season"
_DEPENDENCE = "the dependence of modes"
_QUEUES = LeftOut("queues for vessels and technicians", _is_limited)
_SHARED_TRIPS = LeftOut("trips that jobs share")
_CHARTERS = LeftOut("waits for a charter's date or quorum, and jobs that outlast one")
_TIMETABLES = LeftOut("a vessel's own shifts and port calls, and its mother ship's")
_RESERVED = LeftOut(
    "the stay of vessels that are mobilised for planned work",
    lambda scenario, _: any(vessel.is_called for vessel in scenario.vessels.values()),
)

_RUNS_ON = LeftOut("faults that leave some output, which are taken for full stops")
_GROUPS = LeftOut("the renewal of one part with another")
_EFFECT = _RUNS_ON.for_keys("derating power_limit stops_turbine recurs") | _GROUPS.for_keys(
    "renews_group renews_with"
)
_PHASES = known(
    "kind organisation_hours hours technicians vessel", steps=known("kind hours equipment")
)
_SPARE = known(
    "delivery_hours reorder_hours yearly_cost yearly_cost_per_part buy_stock",
    stock=LeftOut("stock-outs", lambda _, stock: stock),
)
_REMEDY = _EFFECT | known(
    "parts_cost mobilisation_cost lead_days",
    repair=known("mean_days hours cov distribution vessels technicians", phases=_PHASES),
    spare=_SPARE,
    priority=_QUEUES,
)
_PLANNED_WORK = known(
    "parts_cost jobs turbines first_year every_years start end stops_turbine "
    "first_date every_days every_months",
    calls_vessel=LeftOut("the calls of vessels for planned work"),
    phases=_PHASES,
)
_POLICY = _POLICIES.for_keys(
    "policies interval_years alarm_threshold repair_threshold detection inspection_cost age_years "
    "block_years opportunity_years failures inspection_months sensor_miss_probability "
    "false_alarms_per_year visit_share believed_rate_factor sensor_cost sensor_yearly_cost"
)
_MARKOV_MODE = known(
    "failure_rate_per_year stage_rates_per_year generator shock_rate_per_year acceleration",
    repairs=_POLICIES,
)
_COMPONENT = _REMEDY | known(
    markov=_MARKOV_MODE
    | known(
        "stages",
        modes=_MARKOV_MODE | _REMEDY | known(weight=_POLICIES),
        copula=LeftOut(_DEPENDENCE, lambda _, own: own.family != "independence"),
        coupling=LeftOut(_DEPENDENCE, _has_copula),
        detection=_POLICIES,
        repair_outcome=_POLICIES,
        misreading_changes_stage=_POLICIES,
    ),
    fault_classes=_REMEDY | known("share renews", rate_by_year=_YEARS),
    rate_by_year=_YEARS,
    planned=_POLICIES,
    strategy=_POLICY,
    initial_age_years=_AGE,
    initial_damage=_AGE,
)
_LIMITS = known("max_wave_m max_wind_ms wind_height_m max min")
_VESSEL = _LIMITS | known(
    "kind speed_knots travel_hours transfer_hours stays_offshore round_the_clock "
    "day_rate hourly_rate waiting_day_rate waiting_hourly_rate mission_rate fuel_per_trip "
    "mobilisation_cost mobilisation_hours yearly_cost prices_for "
    "shift_start_hour shift_end_hour distance_to_port_km slow labour fuel_t_per_hour co2_t_per_t "
    "tow_speed_knots",
    closed=_CLOSED,
    limits_for=_LIMITS,
    count=_QUEUES,
    own_crew=_QUEUES,
    demobilisation_hours=_QUEUES,
    reserved=_RESERVED,
    charter=_CHARTERS,
    **_SHARED_TRIPS.for_keys("seats max_crews jobs_per_crew field_speed_knots"),
    **_TIMETABLES.for_keys("shifts port_call max_wave_to_stay_m based_on"),
)
_SCENARIO = known(
    # `paris` acts only through that process's rates, and most of `site` through the weather record.
    "case seed paris breakdown",
    site=dict.fromkeys(Site.model_fields, True) | known(closed=_CLOSED),
    farm=known(
        "turbines years warm_up_years distance_to_port_km fails_while_stopped hub_height_m "
        "load_factors failure_rate_factor failure_rate_by_month failure_rate_by_year "
        "wake_table wind_rose other_losses",
        power_curve=known("wind_ms power_kw"),
        hop_km=_SHARED_TRIPS,
        layout=_LAYOUT,
    ),
    turbine_types=_LAYOUT,
    balance_of_plant=_EFFECT
    | known(
        "rate_per_year items stops parts_cost",
        repair=known(phases=_PHASES),
        spare=_SPARE,
        priority=_QUEUES,
        limits_add=_RUNS_ON,
    ),
    ports=True,  # without a tow, only their yearly cost counts
    calendar_work=_PLANNED_WORK,
    campaigns=_PLANNED_WORK | known(priority=_QUEUES),
    vessels=_VESSEL,
    crew=known(
        "shift_start_hour shift_end_hour size min_useful_hours cost_per_day wage_per_hour "
        "yearly_cost yearly_cost_per_technician",
        seasons=known("months shift_start_hour shift_end_hour", technicians=_QUEUES),
        technicians=_QUEUES,
    ),
    dispatch=known("rule vessels", order=_QUEUES),
    strategy=known(
        "name",
        **_POLICY,
        **_POLICIES.for_keys("findings vessel inspect_at_failure overdue_inspections"),
    ),
    forecast=known(
        horizon_days=LeftOut("jobs longer than the forecast's horizon", _outlasts_horizon),
        **_FORECAST.for_keys("name scale wave_error_m_per_hour wind_error_ms_per_hour"),
        **_FORECAST.for_keys("wave_autocorrelation wind_autocorrelation wave_bias_m wind_bias_ms"),
    ),
    uncertainty=known(access_sd=_UNCERTAIN, repair_time_sd=_UNCERTAIN, repair_time_mean=_UNCERTAIN),
    economics=known(
        "currency price_per_kwh interest_rate investment_per_kw decommissioning_per_kw "
        "illustrative fixed_costs fuel_price_per_t carbon_price_per_t "
        "price_alignment negative_prices",
        price_series=LeftOut("prices in the hours of an outage, for which their mean stands"),
        price_factors=known("level by_month by_year"),
    ),
)


def refuse_what_has_no_average(scenario: Scenario) -> None:
    """Leaving these out would leave no figure worth having."""
    lacking = {key: "a tow" for key, _, phase in phases_of(scenario) if phase.kind == "tow"}
    for section in ("balance_of_plant", *PLANNED_SECTIONS):
        for name, own in getattr(scenario, section).items():
            if own.on:
                lacking[f"{section}.{name}.on"] = "work on a layout's cables and substations"
    for name, fault in scenario.balance_of_plant.items():
        if fault.weibull:
            lacking[f"balance_of_plant.{name}.weibull"] = "plant that ages"
    for key, what in lacking.items():
        raise InputError(f"{key}: there is no long-term average of {what}; simulate it")


def left_out(scenario: Scenario) -> dict[str, list[str]]:
    """What this scenario has that the average ignores, each with the keys that set it, if any."""
    # A failure process answers for its own section, through its rates.
    table = _SCENARIO | {"components": dict.fromkeys(PROCESSES, True) | _COMPONENT}
    found: dict[str, list[str]] = {}
    for key, what in left_out_keys(scenario, table):
        found.setdefault(what or f"the setting {key}", []).append(key)
    if any(component.law.ages for component in scenario.components.values()):
        found.setdefault(_AGE.what, [])
    jobs = jobs_of(scenario)
    if any(job.phases for job in jobs):
        found.setdefault(_SHARED_TRIPS.what, [])
    for job in jobs:
        if job.planned and not begins_at_once(scenario, job):
            dates = ("first_date",) if job.planned.follows_on else ("start", "end")
            keys = [f"{job.work}.{job.label}.{key}" for key in dates]
            found.setdefault(_PLANNED_DATES, []).extend(keys)
    return found
