"""Risk-based inspection in the loops."""

import collections
import itertools

import numpy as np
import pytest

from reviewing import MIXED, cracking, mixed, planned, reviewed
from scenarios import rough_weather, weather
from windkeep import InputError
from windkeep.model import simulate, trace
from windkeep.model.inputs import reviews
from windkeep.model.risk import history
from windkeep.model.risk.parts import planned_parts
from windkeep.model.workability import ShiftAccess

RECORD = rough_weather(years=7)
GEAR = {"gear": cracking(0.8, **planned(5000))}


def rows_of(events, turbine):
    own = events.isel(event=events["turbine"].values == turbine)
    return own.drop_dims([dim for dim in own.dims if dim != "event"]).to_dataframe()


def believed(steps, hour):
    """The belief at a review that is held at `hour`. No load is taken in an outage."""
    return max((step for step in steps if step.years * 8760 <= hour + 1e-6), key=steps.index)


@pytest.mark.parametrize("lifetime", range(3))
def test_visits_are_those_that_the_beliefs_call_for(lifetime):
    """Beliefs are followed again in float64, from nothing but the trace and the weather."""
    own = mixed()
    events, parts = trace(own, RECORD, lifetime), planned_parts(own, RECORD)
    workable = ShiftAccess(RECORD).workable(own, own.vessels["boat"])
    workable = np.roll(workable, -365 * events.attrs["start_year"])
    checked = 0
    for turbine in range(3):
        rows = rows_of(events, turbine)
        lives = [history.follow(part, events, RECORD, turbine, own.farm.days) for part in parts]
        for review in range(1, 6 * 24 - 1):
            hour = 365 * review
            if ((rows.start_hour <= hour) & (rows.end_hour > hour)).any():
                continue
            worths = [
                part.plan.worth(review, *believed(steps, hour)[1:3])
                for part, steps in zip(parts, lives, strict=True)
            ]
            called = rows[rows.called_hour == hour]
            if len(called):
                traced = events["worth_by_mode"].sel(
                    event=called.index[0], watched=[x.label for x in parts]
                )
                np.testing.assert_allclose(traced, worths, rtol=0.02, atol=0.02)
                assert called.reason.item().count("worth") == 1 and traced.sum() >= 1
                checked += 1
            elif sum(worths) > 1.05:
                # The call stands, so the turbine stops by the first workable morning.
                mornings = 24 * np.flatnonzero(workable) + 6
                morning, later = mornings[mornings >= hour][0], rows[rows.start_hour >= hour]
                waited = (later.called_hour < hour).any()
                assert waited or morning > hour + 365 or later.start_hour.iloc[0] <= morning
        for part, steps in zip(parts, lives, strict=True):
            damage = events["damage_by_mode"].sel(watched=part.label, event=rows.index).values
            for row, size in zip(rows[damage > 0].itertuples(), damage[damage > 0], strict=True):
                threshold = part.plan.threshold[int(row.start_hour // 365)]
                assert (part.label in row.renewed) == (size >= threshold)
            assert {history.MISSED, history.RENEWED} <= {step.event for step in steps}
    assert checked > 20


@pytest.mark.slow
def test_the_trace_sums_to_the_counts_and_names_each_visits_cause():
    events, totals = trace(mixed(), RECORD, 0), simulate(mixed(), RECORD, 0, 1)
    visits = events.isel(event=events["kind"].values == "visit")
    assert visits.sizes["event"] == totals["visits"].item()
    assert events["inspected_by_mode"].sum() == totals["inspections"].item()
    assert {reason.split()[0].strip(";") for reason in visits["reason"].values} == {
        "interval",
        "worth",
    }
    assert (visits["called_hour"] <= visits["start_hour"]).all()


@pytest.mark.slow
def test_turbines_with_the_same_history_decide_alike_whatever_their_damage():
    events = trace(reviewed(GEAR, farm__turbines=48, farm__years=2), RECORD, 0)
    next_visits = collections.defaultdict(list)
    for turbine in range(48):
        past = ()
        for row in rows_of(events, turbine).itertuples():
            if row.kind == "visit":
                next_visits[past].append(row.start_hour)
            past += (row.kind, row.start_hour, row.end_hour, row.found and (turbine, row.found))
    assert sum(len(hours) > 5 for hours in next_visits.values()) >= 2
    assert all(len(set(hours)) == 1 for hours in next_visits.values())


@pytest.mark.slow
def test_calls_do_not_depend_on_the_weather_to_come():
    """Odd and even years are the same until July."""
    waves = np.concatenate(
        [np.full(4380, 1.0), np.full(4380, 0.3), np.full(4380, 1.0), np.full(4380, 1.4)]
    )
    own = reviewed({"gear": cracking(1.5, **planned(5000))}, farm__turbines=48, farm__years=2)
    first_calls = {}
    for lifetime in range(6):
        events = trace(own, weather(wave_m=np.tile(waves, 4)[: 7 * 8760], years=7), lifetime)
        first_calls[events.attrs["start_year"] % 2] = float(events["called_hour"].min())
    assert first_calls[0] == first_calls[1] < 4380


@pytest.mark.slow
def test_a_prohibitive_look_gives_the_results_of_corrective():
    dear = simulate(reviewed(GEAR, strategy__inspection_cost=1e9), RECORD, 0, 256)
    corrective = simulate(reviewed(GEAR, strategy__policies=[]), RECORD, 0, 256)
    assert not dear["visits"].any()
    # Reviews cut a turbine's run into more pieces, whose rounding can move a failure by seconds.
    same = np.isclose(dear["cost_total"], corrective["cost_total"], rtol=1e-5)
    assert same.mean() > 0.9
    assert float(dear["cost_total"].mean() / corrective["cost_total"].mean()) == pytest.approx(
        1, rel=1e-3
    )


@pytest.mark.slow
def test_how_far_the_kernel_looks_ahead_changes_nothing(monkeypatch):
    far = simulate(mixed(), RECORD, 0, 64)
    monkeypatch.setattr(reviews, "_VECTOR", 1)
    near = simulate(mixed(strategy__age_years=11), RECORD, 0, 64)  # so that it is built again
    assert np.isclose(near["cost_total"], far["cost_total"], rtol=1e-5).mean() > 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"strategy__policies": ["risk_based", "monitoring"], "strategy__inspect_at_failure": True},
        {"strategy__findings": "job"},
    ],
)
def test_a_fleet_that_is_never_short_gives_the_same_lifetimes(keys):
    apart = simulate(mixed(**keys), RECORD, 0, 32)
    together = simulate(mixed(vessels__boat__count=9, **keys), RECORD, 0, 32)
    for name in ("cost_total", "visits", "inspections", "preventive_repairs"):
        assert np.isclose(apart[name], together[name], rtol=1e-3).mean() > 0.9, name


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"waiting": {"wait_hours": 30, "visit_hours": 8}},
        {"forecast__name": "rolling", "forecast__horizon_days": 14},
    ],
)
def test_it_beats_repair_on_failure_under_other_logistics(keys):
    costs = [
        simulate(reviewed(GEAR, strategy__policies=own, **keys), RECORD, 0, 64)["cost_total"].mean()
        for own in (["risk_based"], [])
    ]
    assert costs[0] < 0.6 * costs[1]


@pytest.mark.slow
def test_repairs_in_phases_are_priced_as_the_fleet_pays_for_them():
    phase = {"hours": 30, "technicians": 3, "vessel": "boat", "organisation_hours": 24}
    gear = {"gear": cracking(0.3, repair={"phases": [phase]}, **planned(5000))}
    own = reviewed(gear, farm__years=12, vessels__boat__count=10)
    [part] = planned_parts(own, RECORD)
    cost = simulate(own, RECORD, 0, 64)["cost_total"]
    assert 10 * part.plan.expected_cost == pytest.approx(float(cost.mean()), rel=0.1)


MARKOV = {"markov": {"failure_rate_per_year": 1}, "repair": {"mean_days": 1}}
SENSORS = {"strategy__policies": ["risk_based", "monitoring"]}


@pytest.mark.parametrize(
    ("components", "keys", "message"),
    [
        ({"fuse": MIXED["fuse"]}, {}, "strategy: risk_based needs a component that cracks"),
        (GEAR | {"pitch": MARKOV}, {}, "pitch has markov; give it other policies with components"),
        (GEAR, {"strategy__policies": ["risk_based", "inspection"]}, "cannot go with inspection"),
        (MIXED, {"strategy__failures": "at_inspection"}, "strategy.failures: at_inspection needs"),
        *(
            (
                GEAR,
                SENSORS | {f"strategy__{key}": 0.1},
                f"strategy.{key}: cannot go with risk_based",
            )
            for key in ("sensor_miss_probability", "false_alarms_per_year")
        ),
    ],
)
def test_what_it_cannot_go_with_is_refused_by_name(components, keys, message):
    with pytest.raises(InputError, match=message):
        reviewed(components, **keys)


@pytest.mark.slow
def test_a_wrong_belief_moves_the_first_look():
    def first_call(factor):
        own = reviewed(
            GEAR, farm__turbines=48, farm__years=2, strategy__believed_rate_factor=factor
        )
        return float(trace(own, RECORD, 0)["called_hour"].min())

    assert all(a > b for a, b in itertools.pairwise(map(first_call, (0.5, 1, 2))))
