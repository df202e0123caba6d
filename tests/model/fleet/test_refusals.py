"""Work that could never be served is refused, or warned of, by name."""

import pytest

from farms import MODERN, PHASED, by_boat, farm, replacement, shifts, step
from scenarios import scenario, weather
from windkeep.errors import InputError
from windkeep.model.workability import phase_cautions


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vessels__boat__seats": 3}, r"big.repair.phases.0: a crew of 4 does not fit the 3 seats"),
        ({"crew__technicians": 3}, r"big.repair.phases.0: needs 4 technicians, but crew.tech"),
        ({"vessels__boat__travel_hours": 4.5}, r"boat needs 11 h .* the shift has 10"),
        ({"vessels__tender__count": 0}, r"hired.repair.phases.0: needs tender, but .*count is 0"),
        ({"vessels__crane__charter": {"days": 1}}, r"swap.* takes crane for 2 days, but its chart"),
        ({"vessels__boat__mobilisation_hours": 5}, r"vessels.boat.kind: access is always at hand"),
        ({"components__small__repair__phases": [by_boat(1, 1) | {"vessel": "bot"}]}, "mean boat"),
        (
            {"components__small__repair": {"mean_days": 1, "vessels": "tender"}},
            "only work given in",
        ),
        ({"components__small__spare": {"stock": 2}}, "spare.reorder_hours: is required"),
        ({"calendar_work__service__start": "02-30"}, "service.start: should be a month and day"),
        ({"campaigns__x": {"phases": [by_boat(1, 1)]}}, "set vessels.boat.reserved.campaigns"),
        ({"vessels__tender__charter": {"days": 9, "after_requests": 2}}, "never be reached by 1"),
        (
            {"vessels__tender__charter": {"days": 9, "dates": ["06-01"]}},
            "does not apply to a chart",
        ),
        ({"components__reset__spare": {}}, "reset.spare: is needed by no phase"),
        (
            {"vessels__crane__stays_offshore": False, "vessels__crane__travel_hours": 9},
            "in a night",
        ),
        ({"campaigns__big": {"phases": [by_boat(1, 1)]}}, "campaigns.big: the name is taken"),
        (
            {
                "balance_of_plant__x": {
                    "rate_per_year": 1,
                    "stops": [7],
                    "repair": {"phases": [by_boat(1, 1)]},
                }
            },
            "x.stops: there is no turbine 7",
        ),
        (
            {
                "components__swap__repair__phases": [
                    replacement(step("hoisting", 1), technicians=1) | {"hours": 2}
                ]
            },
            "phases.0.hours: does not apply",
        ),
    ],
)
def test_refused(keys, message):
    with pytest.raises(InputError, match=message):
        farm(PHASED, **keys)


def work(vessel, technicians=2):
    return {"components__a__repair__phases": [by_boat(8, technicians, vessel=vessel)]}


def in_june(vessel):
    return {f"vessels__{vessel}__charter": {"days": 30, "dates": ["06-01"]}}


def june(**keys):
    return {"crew__seasons": {"june": {"months": [6], **keys}}}


NIGHT = {"start_hour": 22, "hours": 9, "technicians": 2}
DAILY_CALL = {"vessels__sov__port_call": {"every_days": 1, "hours": 10}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vessels__boat__shifts": shifts(2, 2)}, "boat.shifts: applies only to an access vessel"),
        ({"vessels__ship__max_wave_to_stay_m": 4}, "ship.max_wave_to_stay_m: applies only to"),
        ({"vessels__sov__shifts": [shifts(6, 0)[0], NIGHT]}, "sov.shifts: overlap at 06:00"),
        ({"vessels__sov__round_the_clock": True}, "sov.round_the_clock: and shifts are both set"),
        ({"vessels__sov__own_crew": True}, "sov.own_crew: and shifts are both set"),
        ({"vessels__sov__port_call__every_days": 1}, "port_call.hours: leave no time at sea"),
        ({"vessels__craft__based_on": "sob"}, "craft.based_on: .*mean sov"),
        ({"vessels__craft__based_on": "boat"}, "craft.based_on: boat is not an access vessel that"),
        ({"vessels__craft__travel_hours": 1}, "craft.travel_hours: does not apply"),
        ({"vessels__sov__count": 0}, "craft.based_on: vessels.sov.count is 0"),
        ({"vessels__ship__max_crews": 2}, "ship.max_crews: needs an access vessel with seats"),
        ({"vessels__boat__jobs_per_crew": 0}, "boat.jobs_per_crew"),
        ({"farm__hop_km": 1, "vessels__boat__field_speed_knots": None}, "boat.field_speed_knots"),
        ({"dispatch__order": "newest"}, "dispatch.order"),
        ({"crew__technicians": 5}, "crew.technicians: is 1 short of the technicians in the vess"),
        ({"crew__technicians": 7}, "a.repair.phases.0: .* of whom 6 belong to other vessels"),
        ({"crew__technicians": None} | june(technicians=9), "june.technicians: needs crew.tech"),
        ({"components__a__spare": {"buy_stock": True}}, "a.spare.buy_stock: needs a stock"),
        ({"components__a__spare": {"yearly_cost_per_part": 1}}, "per_part: needs a stock"),
        (work("sov", 7), "a.repair.phases.0: needs 7 technicians, but sov's shift has 6"),
        (work("craft", 7) | {"vessels__sov__shifts": shifts(6, 8)}, "but craft's shift has 6"),
        (work("boat", 12.5), "a crew of 13 does not fit the 12 seats of boat"),
        (work(["boat", "contractor"], 13), "a crew of 13 does not fit the 12 seats of boat"),
        # The ship would do, but is never called while a boat is at hand.
        (work(["ship", "boat"], 13), "a crew of 13 does not fit the 12 seats of boat"),
        (
            work(["boat", "davit"]) | {"vessels__davit": {"kind": "internal_crane"}},
            "davit is an internal crane",
        ),
        (work("sov") | DAILY_CALL, "a.repair.phases.0: vessels.sov.port_call leaves sov no shift"),
        (
            work("boat", 5) | in_june("boat") | june(technicians=10),
            "a.repair.phases.0: no month has its vessels, enough technicians and",
        ),
        (in_june("contractor") | work("contractor") | june(shift_end_hour=11), "no month has"),
        (
            {
                "components__swap__repair__phases": [
                    replacement(step("hoisting", 1)) | {"vessel": "sov"}
                ]
            },
            "swap.repair.phases.0: sov has shifts, port calls or a mother ship",
        ),
        (
            {"components__a__repair": {"mean_days": 1, "vessels": "sov"}},
            "a.repair: sov is not at hand every day",
        ),
    ],
)
def test_refused_with_a_service_vessel(keys, message):
    with pytest.raises(InputError, match=message):
        farm(MODERN, **keys)


@pytest.mark.parametrize(
    "keys",
    [
        work(["craft", "boat"], 10),
        work(["boat", "ship"]) | {"vessels__contractor__count": 0},
        work("sov") | DAILY_CALL | {"vessels__sov__shifts": shifts(6, 2)},
        work("sov") | {"vessels__sov__port_call": {"every_days": 1, "hours": 9}},
        work("boat", 5) | in_june("boat") | june(technicians=11),
    ],
)
def test_work_that_can_just_be_served_is_accepted(keys):
    assert phase_cautions(farm(MODERN, **keys), weather()) == []


@pytest.mark.parametrize(("key", "value"), [("farm.hop_km", 1), ("vessels.boat.jobs_per_crew", 2)])
def test_a_key_for_hourly_work_is_refused_where_all_jobs_take_whole_days(key, value):
    with pytest.raises(InputError, match=f"{key}: applies only to work given in phases"):
        scenario(**{key.replace(".", "__"): value})


def test_a_daughter_craft_whose_mother_is_always_driven_off_is_warned_of():
    case = farm(MODERN, vessels__sov__max_wave_to_stay_m=0.4, **work("craft"))
    keys = {x.split(" can never be done")[0] for x in phase_cautions(case, weather(0.5))}
    assert keys == {"components.a.repair.phases.0", "components.any.repair.phases.1"}


def test_a_limit_is_not_ignored_where_there_is_no_weather():
    with pytest.raises(InputError, match=r"crew\.technicians: needs windows in the weather"):
        scenario("case=converter", crew__technicians=4)


def test_a_job_longer_than_any_window_is_warned_of():
    # Calm for nine hours a day: enough for split work, but not for a replacement's ten.
    waves = weather([3] * 6 + [0.5] * 9 + [3] * 9)
    [message] = phase_cautions(farm(PHASED), waves)
    assert message.startswith("components.swap.repair.phases.0 can never be done")
    assert len(phase_cautions(farm(PHASED), weather(3))) == 6


def test_a_list_whose_only_vessel_at_hand_never_has_a_window_is_warned_of():
    either = [{"hours": 4, "technicians": 2, "vessel": ["boat", "tender"]}]
    case = farm(PHASED, components__hired__repair__phases=either, vessels__tender__max_wave_m=4)
    assert any(x.startswith("components.hired.") for x in phase_cautions(case, weather(3)))
