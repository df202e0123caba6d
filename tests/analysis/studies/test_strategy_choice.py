"""Tuning the fixed rules, and comparing them with risk_based."""

import json
import math
import shlex
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import windkeep
from reviewing import cracking, planned
from running import stored
from scenarios import rough_weather
from windkeep import InputError
from windkeep.analysis import studies
from windkeep.analysis.studies import strategy_choice
from windkeep.analysis.studies.rules import Care, Rule
from windkeep.analysis.studies.settings import settings_of
from windkeep.analysis.studies.stages import Stages
from windkeep.analysis.studies.tuning import Tuner
from windkeep.config import load_config
from windkeep.model.modes import modes_of
from windkeep.model.processes import process_of
from windkeep.present.terminal.studies import study_text

PITCH = {"markov": {"failure_rate_per_year": 1}, "repair": {"mean_days": 1}}


def farm(components, **keys):
    others = dict.fromkeys(load_config().scenario().components)
    plain = {"study": "strategy_choice", "components": others | components}
    return plain | {"paris.total_rate_per_year": None, "cluster.workers": 0} | keys


def test_a_rules_keys_give_each_open_component_its_care_and_leave_the_others():
    own = {"a": cracking(1, strategy={"interval_years": 9}), "b": cracking(1), "c": cracking(1)}
    config = load_config(farm(own | {"d": cracking(1, strategy={"policies": ["inspection"]})}))
    rule = Rule(0.2, (Care(1, None, 0.1), Care(4, 0.5, 0.1), Care(alarm=0.7, reviewed=True)))
    a, b, c, d = config.scenario(rule.keys(config.scenario())).strategies.values()
    assert (a.policies, a.interval_years, a.repair_threshold) == (("inspection",), 0.2, 0.1)
    assert (b.policies, b.interval_years, b.alarm_threshold) == (
        ("inspection", "monitoring"),
        0.8,
        0.5,
    )
    assert (c.policies, c.alarm_threshold) == (("risk_based", "monitoring"), 0.7)
    assert (d.policies, d.interval_years, d.repair_threshold) == (("inspection",), 0.5, 0.3)


def test_tuning_finds_each_components_own_optimum():
    wanted = {"a": (0.25, 0.1), "b": (0.25, 0.2), "c": (1, 0.1)}

    def cost(scenario):
        return 100 + sum(
            math.log(own.interval_years / years) ** 2 + abs(own.repair_threshold - threshold)
            if own.policies
            else 50
            for own, (years, threshold) in zip(
                scenario.strategies.values(), wanted.values(), strict=True
            )
        )

    def simulate(points, lifetimes, *_):
        values = ("point", "lifetime"), np.tile([[cost(own)] for own in points], lifetimes)
        return xr.Dataset(
            {"cost_total": values, "availability_time": values}, {"group_lifetimes": 1}
        )

    config = load_config(farm(dict.fromkeys(wanted, cracking(1)), lifetimes=8))
    tuner = Tuner(settings_of(config), Stages(config, SimpleNamespace(simulate=simulate)))
    best = tuner.tuned(Rule(2, (Care(every=1, threshold=0.5),) * 3), sensors_cost=False)
    assert [(best.interval_years * x.every, x.threshold) for x in best.cares] == list(
        wanted.values()
    )


@pytest.mark.parametrize("total", [None, 4])
def test_a_wrong_rate_changes_the_truth_and_not_the_belief(total):
    own = {"a": cracking(1, strategy={"believed_rate_factor": 2}), "b": cracking(None, exponent=3)}
    config, record = load_config(farm(own, **{"paris.total_rate_per_year": total})), rough_weather()

    def rates(scenario):
        modes = modes_of(scenario)
        true = [process_of(x.component).rates(scenario, record, [x])[0].per_year for x in modes]
        return np.array([true, [x.strategy.believed_rate_factor for x in modes]]).cumprod(axis=0)

    changed = config.scenario(strategy_choice._true_rates(config.scenario(), 1.4))
    np.testing.assert_allclose(rates(changed) / rates(config.scenario()), [[1.4, 1.4], [1, 1]])


@pytest.mark.parametrize(
    ("components", "keys", "message"),
    [
        ({"pitch": PITCH}, {}, "needs a component that cracks by the paris law"),
        (
            {"gear": cracking(1)},
            {"study.component": "gaer"},
            "study.component: .*did you mean gear",
        ),
        ({"gear": cracking(1)}, {"study.alarm_thresholds": [1]}, "study.alarm_thresholds.0: "),
        ({"gear": cracking(1)}, {"study.interval_years": []}, "study.interval_years: "),
        (
            {"gear": cracking(1)},
            {"strategy": "inspection", "strategy.failures": "at_inspection"},
            "strategy.failures: at_inspection needs fixed dates",
        ),
    ],
)
def test_a_choice_that_cannot_be_made_is_refused(components, keys, message):
    with pytest.raises(InputError, match=message):
        studies.check(load_config(farm(components, **keys)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::windkeep.WindkeepWarning")
def test_the_findings_are_those_of_the_stored_lifetimes_and_the_report_draws_the_policy(tmp_path):
    keys = {"strategy.sensor_yearly_cost": 500, "farm.years": 8, "study.true_rate_factors": 1.5}
    keys |= {"study.interval_years": [0.25, 0.5, 1], "study.alarm_thresholds": [0.5, 0.8]}
    settings = farm({"gear<b>": cracking(0.4, **planned(10_000))}, **keys)
    windkeep.run(settings, lifetimes=256, output=tmp_path / "s")
    found = stored(tmp_path / "s")

    cost = found["cost_total"].astype(float).mean("lifetime")
    for what in found["worth_of"].values:
        own, other = (found[name].sel(worth_of=what).item() for name in ("chosen", "against"))
        saved = cost.sel(strategy=other) - cost.sel(strategy=own)
        np.testing.assert_allclose(found["worth"].sel(worth_of=what), saved, 1e-5)
    assert found["worth_low"].sel(worth_of="adapting", true_rate=1) > 0
    assert (cost.sel(true_rate=1.5) > cost.sel(true_rate=1)).all()
    outlay = 10 * 500 * -math.expm1(-8 * math.log(1.05)) / math.log(1.05)
    np.testing.assert_allclose(found["sensor_outlay"] / outlay, [0, 0, 1, 1, 0, 1], atol=1e-4)
    assert len(windkeep.summary_table(found)) == 12

    text = study_text(found)
    [typed] = [
        line.partition(": ")[2] for line in text.splitlines() if line.startswith("  inspection:")
    ]
    tuned = json.loads(found["settings"].sel(strategy="inspection").item())
    assert (
        load_config(shlex.split(typed)).scenario().strategy.interval_years
        == tuned["strategy.interval_years"]
    )
    page = windkeep.write_report(tmp_path / "s", tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Renewal threshold through the year" in page and "Inspected: nothing found" in page
    assert "gear<b>" not in page
