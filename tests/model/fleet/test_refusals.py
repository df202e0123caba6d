"""Work that could never be served is refused, or warned of, by name."""

import pytest

from farms import PHASED, by_boat, farm, replacement, step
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


def test_a_limit_is_not_ignored_where_there_is_no_weather():
    with pytest.raises(InputError, match=r"crew\.technicians: needs windows in the weather"):
        scenario("case=converter", crew__technicians=4)


def test_a_job_longer_than_any_window_is_warned_of():
    # Calm for nine hours a day: enough for split work, but not for a replacement's ten.
    waves = weather([3] * 6 + [0.5] * 9 + [3] * 9)
    [message] = phase_cautions(farm(PHASED), waves)
    assert message.startswith("components.swap.repair.phases.0 can never be done")
    assert len(phase_cautions(farm(PHASED), weather(3))) == 6
