"""What a report draws of the risk-based policy: its thresholds, and the life of one part."""

import warnings

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.analysis.studies.variables import plain
from windkeep.errors import WindkeepWarning
from windkeep.execution.tracing import trace_scenario
from windkeep.model.production import at_mean_price
from windkeep.scenario import Scenario

RISK_DAYS = 30  # ahead, over which the risk of failure is taken
_LIVES_DRAWN = 6  # of the part, if the farm lasts so long


def drawings(scenario: Scenario, component: str | None) -> xr.Dataset:
    """For the first turbine of the first lifetime, from commissioning."""
    from windkeep.model.inputs.model import inputs_for  # late, since it needs JAX
    from windkeep.model.risk import history
    from windkeep.model.risk.parts import planned_parts
    from windkeep.model.risk.prices import PERIODS

    farm = scenario.farm.model_copy(update={"warm_up_years": 0})
    scenario = scenario.model_copy(update={"farm": farm})
    with warnings.catch_warnings(action="ignore", category=WindkeepWarning):  # all given already
        weather = model.weather_for(scenario)
    policy = inputs_for(scenario, weather).model.maintenance.policy
    assert policy is not None
    seen = None if policy.seen_at_failure is None else np.asarray(policy.seen_at_failure)
    parts = planned_parts(at_mean_price(scenario, weather), weather, seen)
    named = [part for part in parts if part.label == component]
    part = max(named or parts, key=lambda part: part.plan.expected_cost)

    year = int(farm.years // 2)
    thresholds = [own.plan.threshold[year * PERIODS :][:PERIODS] for own in parts]
    steps = history.follow(
        part, trace_scenario(scenario, 0, weather), weather, turbine=0, days=farm.days
    )
    until = _LIVES_DRAWN * part.beliefs.mean_life
    steps = [step for step in steps if step.years <= until]
    more = RISK_DAYS / 365 * part.load_factors[0]
    return xr.Dataset(
        {
            "renewal_threshold": plain(
                ("planned_mode", "review"), thresholds, "Least detected damage that is renewed", "1"
            ),
            "risk_years": plain(
                "risk_step", [x.years for x in steps], "Since commissioning", "years"
            ),
            "risk": plain(
                "risk_step",
                [part.beliefs.risk(step.row, step.load, more) for step in steps],
                f"Believed chance of failing within {RISK_DAYS} days of mean load",
                "1",
            ),
            "risk_event": plain("risk_step", [step.event for step in steps], "What then happened"),
        },
        {"planned_mode": [own.label for own in parts], "review": np.arange(len(thresholds[0]))},
    ).assign(
        drawn_mode=plain((), part.label, "The mode whose risk is drawn"),
        drawn_year=plain((), year + 1, "The year whose thresholds are drawn"),
    )
