"""Refuse settings that are each possible, but do not go together."""

from typing import TYPE_CHECKING

from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import KeyProblem
from windkeep.scenario.strategy import INSPECTING, REPLACING

if TYPE_CHECKING:
    from windkeep.scenario.root import Scenario


def check_policies(scenario: "Scenario") -> None:
    general, own = scenario.strategy, scenario.strategies
    # A component that opts out is the user's choice, so only the laws are looked at here.
    components = scenario.components.values()
    if "risk_based" in general.policies and not any(c.paris for c in components):
        raise KeyProblem("strategy", "risk_based needs a component that cracks by the paris law")
    if INSPECTING & set(general.policies) and not any(c.visible for c in components):
        problem = "needs a component with damage to see, such as paris or markov"
        raise KeyProblem("strategy", f"{general.name} {problem}")
    if REPLACING & set(general.policies) and not any(c.law.ages for c in components):
        problem = "needs a component that ages, such as weibull, hazard, paris or markov"
        raise KeyProblem("strategy", f"{general.name} {problem}")
    if "opportunistic" in general.policies and not any(s.replaces for s in own.values()):
        problem = "opportunistic needs age_replacement or block_replacement, to know what is due"
        raise KeyProblem("strategy.policies", problem)
    inspected = any("inspection" in strategy.policies for strategy in own.values())
    for name, component in scenario.components.items():
        key, strategy, planned = f"components.{name}", own[name], component.planned
        stated = (component.strategy and component.strategy.policies) or ()
        if "opportunistic" in stated and not strategy.replaces:
            problem = "opportunistic needs age_replacement or block_replacement beside it"
            raise KeyProblem(f"{key}.strategy.policies", problem)
        if "risk_based" in strategy.policies:
            _check_risk_based(scenario, name)
        if "monitoring" in strategy.policies:
            _check_sensors(scenario, name)
        repair = component.repair or (planned and planned.repair)
        if strategy.replaces and not repair and not component.law.own_modes():
            raise KeyProblem(f"{key}.planned.repair", "is required, to replace the component")
        if strategy.failures == "at_inspection":
            where = "strategy" if general.failures == "at_inspection" else f"{key}.strategy"
            if not inspected:
                raise KeyProblem(f"{where}.failures", "at_inspection needs the inspection policy")
            if general.overdue_inspections == "skip" and not general.inspect_at_failure:
                problem = "at_inspection would skip that inspection; set inspect_at_failure=true"
                raise KeyProblem(f"{where}.failures", problem)


def _check_risk_based(scenario: "Scenario", name: str) -> None:
    component = scenario.components[name]
    strategy = component.strategy_under(scenario.strategy)

    def key(setting: str) -> str:
        is_own = getattr(component.strategy, setting, None) is not None
        return f"components.{name}." * is_own + f"strategy.{setting}"

    if not component.paris:
        problem = (
            f"risk_based needs the paris law, and {name} has {component.law_key}; "
            f"give it other policies with components.{name}.strategy.policies"
        )
        raise KeyProblem(key("policies"), problem)
    if "inspection" in strategy.policies:
        problem = "risk_based sets its own dates, so it cannot go with inspection on one component"
        raise KeyProblem(key("policies"), problem)
    if strategy.failures == "at_inspection":
        problem = f"at_inspection needs fixed dates, and {name} is under risk_based"
        raise KeyProblem(key("failures"), problem)
    for setting in ("sensor_miss_probability", "false_alarms_per_year"):
        if "monitoring" in strategy.policies and getattr(strategy, setting):
            problem = (
                f"cannot go with risk_based, whose beliefs about {name} take a sensor to be right; "
                "set it to 0, or use monitoring without risk_based"
            )
            raise KeyProblem(key(setting), problem)


def _check_sensors(scenario: "Scenario", name: str) -> None:
    """Every turbine pays for every sensor, and answers its false alarms."""
    strategy = scenario.strategies[name]
    keys = ("sensor_cost", "sensor_yearly_cost", "false_alarms_per_year")
    if not (key := next((key for key in keys if getattr(strategy, key)), None)):
        return
    for kind, own in scenario.turbine_types.items():
        if own.components is not None and name not in own.components:
            problem = f"lacks {name}, whose strategy.{key} would apply to every turbine"
            raise KeyProblem(f"turbine_types.{kind}.components", problem)


def check_lists(scenario: "Scenario") -> None:
    """Those with a value for each turbine."""
    turbines = scenario.farm.turbines
    lists: dict[str, object] = {"farm.load_factors": scenario.farm.load_factors}
    for name, component in scenario.components.items():
        lists[f"components.{name}.initial_age_years"] = component.initial_age_years
        lists[f"components.{name}.initial_damage"] = component.initial_damage
    for key, values in lists.items():
        if isinstance(values, tuple) and len(values) != turbines:
            raise KeyProblem(key, f"has {len(values)} values, but farm.turbines is {turbines}")


def check_waiting(scenario: "Scenario") -> None:
    if scenario.waiting is None:
        return
    if scenario.waiting.capacity_factor is not None and scenario.farm.wake_table is not None:
        raise KeyProblem("farm.wake_table", "needs the wind; set waiting.capacity_factor=null")
    of_weather_windows = {
        "forecast": scenario.forecast.errs,
        "uncertainty.access_sd": scenario.uncertainty.access_sd,
        "uncertainty.repair_time_sd": scenario.uncertainty.repair_time_sd,
        "uncertainty.repair_time_mean": scenario.uncertainty.repair_time_mean != 1,
    }
    for key, is_set in of_weather_windows.items():
        if is_set:
            raise KeyProblem(
                key, "applies to windows in the weather; set waiting=null to use those"
            )


def check_paris(scenario: "Scenario") -> None:
    """Calibration divides by the mean load to failure: that of 1/C, xs^−m and D₀^(1 − m/2)."""
    shared = scenario.paris
    for name, component in scenario.components.items():
        if (law := component.paris) is None:
            continue
        key, exponent = f"components.{name}.paris", law.exponent or shared.exponent
        damage = law.initial_damage or shared.initial_damage
        damage_key = f"{key if law.initial_damage else 'paris'}.initial_damage"
        if (damage.mean or damage.low or 0) >= 1:
            raise KeyProblem(damage_key, "should be below 1, which is failure")
        if not (law.rate_per_year or shared.total_rate_per_year):
            continue
        target = f"{key}.rate_per_year" if law.rate_per_year else "paris.total_rate_per_year"
        for where, distribution, power in (
            (f"{key}.coefficient", law.coefficient, 1),
            (f"{key}.stress_factor", law.stress_factor, exponent),
            (damage_key, damage, exponent / 2 - 1),
        ):
            if not _has_inverse_moment(distribution, power):
                raise KeyProblem(
                    where,
                    f"{distribution.distribution} makes the mean load to failure infinite at "
                    f"paris.exponent {exponent:g}; use a lognormal, or set {target}=null",
                )


def _has_inverse_moment(d: Distribution, power: float) -> bool:
    """Whether the mean of x^−power is finite: P(X < x) must vanish faster than x^power."""
    if d.distribution == "exponential":
        return power < 1
    if d.low == 0:
        return power < (2 if d.mode else 1)
    if d.distribution not in ("gamma", "weibull") or not (d.shape or d.cov):
        return True
    return power < d.tail_shape
