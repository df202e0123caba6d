"""Whatever a limited fleet can be combined with, the farm's loop needs no fallback on XLA."""

import copy

import pytest

from fault_key_changes import TOWED
from fleet_key_changes import CHARTERED, FEW, ROUND, STOCKED, phase
from key_changes import COMMON, HAZARD, MARKOV, PARIS, PART, POISSON, SENSORS, WEIBULL, WINTER
from scenarios import scenario
from site_key_changes import PRICED, WAKES, YEARS
from windkeep.compiler.program import Program
from windkeep.model import simulate, trace
from windkeep.model.environment import environment
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

pytestmark = pytest.mark.as_shipped

LIMITED = {"vessels.boat.count": 1, "crew.technicians": 8, "farm.years": 3}
LAWS = {
    f"components.{name}": law[PART]
    for name, law in dict(part=POISSON, aged=WEIBULL, summed=HAZARD, staged=MARKOV).items()
}
CHANGING = {
    f"{PART}.rate_by_year": YEARS,
    "components.aged.rate_by_year": YEARS,
    "farm.failure_rate_by_month": WINTER,
    "farm.load_factors": [1, 1, 2, 3],
}
COPULA = "components.staged.markov.copula"
STUDENT = {COPULA: {"family": "student_t", "theta": 0.5, "degrees_of_freedom": 4}}
CLOCK = {COPULA: {"family": "clayton", "theta": 1}, "components.staged.markov.coupling": "clock"}
CAMPAIGN = {"campaigns.service": ROUND, "vessels.boat.reserved.campaigns": 1}
BREAKDOWNS = {"breakdown": dict.fromkeys(["by_year", "by_mode", "by_month", "by_turbine"], True)}
UNCERTAIN = {"forecast.name": "commit", "uncertainty": {"access_sd": 0.2, "repair_time_sd": 0.3}}
WATCHED = {"strategy.policies": ["monitoring"]} | {f"strategy.{k}": x for k, x in SENSORS.items()}
SUMMER_ONLY = {"strategy.inspection_months": [6]}
WEAKENED = {
    "balance_of_plant.cable": {
        "on": "array",
        "rate_per_year": 2,
        "derating": 0.5,
        "repair": {"phases": [phase(30)]},
    }
}


def policies(*names):
    return {"strategy.policies": list(names), "strategy.age_years": 0.7, "strategy.block_years": 2}


KINDS = {
    "laws by age": (LAWS, STUDENT, CHANGING, policies("age_replacement", "opportunistic")),
    "laws inspected": (LAWS, CLOCK, policies("inspection"), SUMMER_ONLY, BREAKDOWNS),
    "blocks": (LAWS, policies("block_replacement"), PRICED, WAKES, BREAKDOWNS),
    "monitored": (MARKOV, {"components.cracked": PARIS[PART]}, WATCHED, UNCERTAIN),
    "by risk": (PARIS, policies("risk_based"), {"forecast.name": "rolling"}),
    "uncertain phases": (POISSON, FEW, STOCKED, UNCERTAIN, CAMPAIGN),
    "uncertain lifts": (POISSON, CHARTERED, UNCERTAIN, {"dispatch.order": "shortest"}),
    "laid out": (POISSON, TOWED, WEAKENED, PRICED, BREAKDOWNS),
}


def built(kind):
    config = scenario().model_dump(mode="json")
    for key, value in (pair for own in (COMMON, LIMITED, *KINDS[kind]) for pair in own.items()):
        tree, (*path, last) = config, key.split(".")
        for name in path:
            tree[name] = tree.get(name) or {}
            tree = tree[name]
        tree[last] = copy.deepcopy(value)
    own = parse(Scenario, config)
    return own, environment(own)[0]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_run_and_its_trace_go_through_the_compiler(monkeypatch, kind):
    programs, each = set(), Program.each
    monkeypatch.setattr(Program, "each", lambda own, *x: programs.add(own) or each(own, *x))
    lives, events = simulate(*built(kind), 0, 16), trace(*built(kind), 3)
    assert len(programs) >= 2
    assert lives.failures.sum() > 0 and len(events.event) > 0
