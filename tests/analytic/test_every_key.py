"""For every key of a scenario, each answer agrees with a run, refuses it or lists it as left out.

A key that is added to the schema fails here until `key_changes.py` has a change to it.
"""

import copy
import functools
import json
import warnings
from types import SimpleNamespace
from typing import Literal, get_args, get_origin
from unittest import mock

import numpy as np
import pytest

from fault_key_changes import FAULT_CHANGES
from fleet_key_changes import FLEET_CHANGES
from key_changes import AGE, ANSWERS, AVERAGE, BASES, CHANGES, INSPECTION, PART
from scenarios import scenario
from site_key_changes import SITE_CHANGES
from windkeep.analytic.exact import api
from windkeep.analytic.long_term.average import long_term_average
from windkeep.errors import InputError, WindkeepWarning
from windkeep.model import simulate
from windkeep.model.environment import environment
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import Section, parse
from windkeep.scenario.remedy import Effect, Remedy
from windkeep.scenario.sharing import shares_resources
from windkeep.scenario.site import Site

# Beyond four standard errors, for what each answer says that it assumes.
TOLERANCE = {AGE: 0.01, INSPECTION: 0.03, AVERAGE: 0.03}
FARMS = 256
QUICK = ("economics.price_per_kwh", "economics.interest_rate", "vessels.boat.day_rate")

_bases, _runs = {}, {}  # many changes start from one scenario


@functools.cache
def default_case():
    return scenario().model_dump_json()


def built(answer, *settings):
    config = json.loads(default_case())
    for key, value in (pair for own in (BASES[answer], *settings) for pair in own.items()):
        tree, (*path, last) = config, [int(x) if x.isdigit() else x for x in key.split(".")]
        for name in path:
            if isinstance(tree, dict) and tree.get(name) is None:
                tree[name] = {}
            tree = tree[name]
        tree[last] = copy.deepcopy(value)
    return parse(Scenario, config)


def before_and_after(answer, change):
    if (key := (answer, repr(change.given))) not in _bases:
        _bases[key] = built(answer, change.given)
    return _bases[key], built(answer, change.given, {change.key: change.value})


def schema_keys(annotation, field=None):
    """Each field that holds no section, as (class, name), and each word that a field may be."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        if annotation is Distribution:
            yield field
        for name, own in annotation.model_fields.items() if annotation is not Site else ():
            yield from schema_keys(own.annotation, (annotation.__name__, name))
    elif get_origin(annotation) is Literal:
        yield from ((*field, word) for word in get_args(annotation))
    elif get_args(annotation):
        for option in get_args(annotation)[: 1 if hasattr(annotation, "__metadata__") else None]:
            yield from schema_keys(option, field)
    elif annotation in (int, float, bool) or annotation is str:
        yield field


@functools.cache
def default_of(section, name):
    return section.model_fields[name].get_default(call_default_factory=True)


def leaves(value, path="", field=None):
    """Each dotted key with its value, and its part of `schema_keys`."""
    if isinstance(value, Section):
        for name, own in value:
            if own != default_of(type(value), name):
                yield from leaves(own, f"{path}.{name}".strip("."), (type(value).__name__, name))
        if isinstance(value, Distribution):
            yield path, value, field
    elif isinstance(value, dict | tuple):
        for name, own in value.items() if isinstance(value, dict) else enumerate(value):
            yield f"{path}.{name}", repr(own), field
            yield f"{path}.{name}", repr(own), (*field, name)
            yield from leaves(own, f"{path}.{name}", field)
    elif value is not None:
        yield path, value, field
        yield path, value, (*field, value)


def varied(change):
    """The schema's keys that it changes, in the first base that it suits."""
    for answer in change.answers:
        try:
            before, after = (set(leaves(own)) for own in before_and_after(answer, change))
        except InputError:
            continue
        yield from (key for *_, key in before ^ after)


def defaults(annotation=Scenario):
    """The words that hold wherever nothing else is set."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        for name, field in annotation.model_fields.items():
            if isinstance(field.default, str):
                yield annotation.__name__, name, field.default
            yield from defaults(field.annotation)
    for option in get_args(annotation):
        yield from defaults(option)


def test_every_key_is_varied():
    # Work before a failure is booked ahead, and has no fault whose effect it could state.
    of_failures = ("lead_days", *Effect.model_fields)
    always_refused = {
        key for key in schema_keys(Remedy) if key[0] == "Remedy" and key[1] in of_failures
    }
    covered = {answer: {*always_refused, *defaults()} for answer in ANSWERS}
    for change in [*CHANGES, *FLEET_CHANGES, *SITE_CHANGES, *FAULT_CHANGES]:
        keys = set(varied(change))
        assert keys, f"{change.key} is no valid change to any base"
        for answer in change.answers:
            covered[answer] |= keys
    missing = {answer: sorted(set(schema_keys(Scenario)) - covered[answer]) for answer in ANSWERS}
    assert missing == {answer: [] for answer in ANSWERS}


def weather_of(own):
    return environment(own)[0]


def answered(answer, own, weather):
    """The figures that it shares with a run, and the keys that it leaves out."""
    if answer == AVERAGE:
        result = long_term_average(own, weather)
        figures = {
            name: result[name].item() for name in ("cost_total", "failures", "downtime_hours")
        }
        figures["lost_energy"] = 1 - result["availability_energy"].item()
        if not own.economics.interest_rate:
            figures |= (
                (own.farm.days / 365 * result["yearly_cost_by_category"]).to_series().to_dict()
            )
        return figures, result.attrs["left_out_keys"]
    loaded = SimpleNamespace(only_scenario=lambda: own)
    with mock.patch.object(api, "load_config", return_value=loaded), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* stop the turbine for", WindkeepWarning)
        if answer == AGE:
            strategy = own.strategies["part"]
            result = api.exact_age_replacement(ages_years=strategy.age_years)
            name = "cost_total" if strategy.replaces else "run_to_failure_cost_total"
            return {"cost_total": result[name].item()}, []
        result = api.exact_inspection().squeeze("interval_years")
    names = ("cost_total", "failures", "downtime_hours", "preventive_repairs")
    by_category = result["cost_by_category"].to_series().to_dict()
    return {name: result[name].item() for name in names} | by_category, []


def simulated(own, weather):
    """Each figure [lifetime]."""
    result = simulate(own, weather, 0, FARMS if shares_resources(own) else 640)
    names = ("cost_total", "failures", "downtime_hours", "preventive_repairs")
    figures = {name: result[name].values for name in names}
    figures["lost_energy"] = 1 - result["availability_energy"].values
    costs = result["cost_by_category"].transpose("category", ...)
    return figures | dict(zip(costs["category"].values, costs.values, strict=True))


def run_of(own):
    if (key := own.model_dump_json()) not in _runs:
        _runs[key] = simulated(own, weather_of(own))
    return _runs[key]


def mean_and_error(values):
    return values.mean(dtype=float), values.std() / np.sqrt(len(values))


def disagreements(answer, figures, run):
    found = {}
    for name, value in figures.items():
        mean, error = mean_and_error(run[name])
        if not abs(value - mean) <= 4 * error + TOLERANCE[answer] * mean + 1e-9:
            found[name] = f"{value:.6g}, but a run gives {mean:.6g} ± {error:.2g}"
    return found


def is_within(key, other):
    return f"{key}.".startswith(f"{other}.")


def cases():
    """A few are quick, which need one kernel for each answer."""
    groups = dict(turbine=CHANGES, fleet=FLEET_CHANGES, site=SITE_CHANGES, faults=FAULT_CHANGES)
    for group, changes in groups.items():
        for change in changes:
            quick = not change.given and change.key in QUICK
            marks = () if quick else pytest.mark.slow
            for answer in change.answers:
                name = f"{group}-{answer}-{change.key.removeprefix(PART)}"
                yield pytest.param(answer, change, id=name, marks=marks)


@pytest.mark.parametrize(("answer", "change"), list(cases()))
def test_an_answer_agrees_with_a_run_or_says_that_it_cannot(answer, change):
    try:
        before, after = before_and_after(answer, change)
    except InputError:
        return  # as a run does; the test above has made sure that it suits another base
    try:
        stale, _ = answered(answer, before, weather_of(before))
    except InputError:
        stale = None
    try:
        figures, left_out = answered(answer, after, weather_of(after))
    except InputError as refusal:
        named = str(refusal).partition(":")[0]
        assert stale is None or is_within(change.key, named) or is_within(named, change.key)
        return
    if any(is_within(change.key, key) for key in left_out):
        return

    run = run_of(after)
    assert not disagreements(answer, figures, run)
    if stale is None or disagreements(answer, stale, run):
        return
    # An answer that ignored the key would have passed too, so look at lifetimes in pairs.
    ignored = figures == pytest.approx(stale, rel=1e-3)
    if ignored and answer in change.no_effect:
        return
    earlier = run_of(before)
    for name, value in figures.items():
        if ignored:
            assert run[name] == pytest.approx(earlier[name], rel=1e-4, abs=1e-6), name
        else:
            mean, error = mean_and_error(run[name] - earlier[name])
            assert abs(value - stale[name] - mean) <= 4 * error + 0.2 * abs(mean) + 1e-6, name


@pytest.mark.parametrize("answer", ANSWERS)
def test_the_site_acts_only_through_the_weather_record(answer):
    """But for its seasons, so its other keys need no changes of their own."""
    own = built(answer)
    weather, siteless = (
        weather_of(own),
        own.model_copy(update={"site": SimpleNamespace(closed=(), slow=())}),
    )
    figures, _ = answered(answer, siteless, weather)
    assert not disagreements(answer, figures, simulated(siteless, weather))
