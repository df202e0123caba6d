"""Derating, faults on a layout and tows that cannot be meant are refused by key."""

import re

import pytest

from farms import by_boat, repair
from modern_farms import EXAMPLE, due_at, example
from windkeep.errors import InputError

TOW = {"kind": "tow", "vessel": "tug", "port": "quay", "hours": 30}
TUG = {"kind": "tug", "count": 1, "speed_knots": 10, "tow_speed_knots": 4}
CABLE = {"on": "thin", "rate_per_year": 0.1, "repair": repair(by_boat(5, 2))}
ROWS = [{"id": "A", "feeds": "grid", "cable": "thin"}]
ALL_YEAR = [{"start": "01-01", "end": "12-31"}]


def built(tow=None, fault=None, **keys):
    base = {
        "components": {"hull": due_at(None, repair=repair(TOW | (tow or {})))},
        "vessels": EXAMPLE["vessels"] | {"tug": TUG},
        "balance_of_plant": {"cable": CABLE | (fault or {})},
        "ports": {"quay": {"distance_km": 74}},
    }
    return example(base, **{"farm__layout": ROWS} | keys)


def test_yaml_may_have_read_the_key_on_as_true():
    fault = {True if key == "on" else key: value for key, value in CABLE.items()}
    assert built(balance_of_plant={"cable": fault}).balance_of_plant["cable"].on == ("thin",)


def test_work_that_calls_its_vessel_has_no_prices_of_its_own():
    work = {"survey": {"phases": [by_boat(2, 2)], "calls_vessel": True}}
    with pytest.raises(InputError, match=r"boat\.prices_for\.calendar_work: does not apply"):
        built(calendar_work=work, vessels__boat__prices_for={"calendar_work": {"day_rate": 1}})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"components__hull__derating": 30}, "hull.derating: should be less than or equal to 1"),
        ({"components__hull__planned": {"derating": 0}}, "planned.derating: applies to a failure"),
        ({"components__hull__renews_group": True}, "needs the component's renews_with"),
        ({"components__hull__stops_turbine": "never"}, "stops_turbine: should be throughout"),
        ({"fault": {"on": "thinn"}}, "no substation or cable of type thinn; did you mean thin"),
        ({"fault": {"items": 3}}, "cable.on: takes the place of items and stops"),
        ({"fault": {"weibull": {"shape": 2, "scale_years": 9}}}, "weibull: and rate_per_year"),
        ({"fault": {"rate_per_year": None, "rate_per_km_year": 1}}, "A to grid in farm.layout has"),
        ({"fault": {"limits_add": True}}, "limits_add: needs a power_limit"),
        ({"fault": {"repair": repair(TOW)}}, "only a turbine can be towed"),
        ({"tow": {"port": "key"}}, "phases.0.port: there is no port 'key'"),
        ({"tow": {"vessel": "boat"}}, "boat is of kind access, and only a tug tows"),
        ({"tow": {"tugs": 2}}, "tugs: is 2, but vessels.tug.count is 1"),
        ({"tow": {"kind": "repair"}}, "port: does not apply to a phase of kind repair"),
        ({"vessels__tug__tow_speed_knots": None}, "vessels.tug.tow_speed_knots: is required"),
        ({"vessels__boat__tow_speed_knots": 3}, "applies only to a vessel of kind tug"),
        (
            {"tow": {"reconnect_hours": 20}, "vessels__tug__charter": {"days": 1}},
            "a leg takes 34 h",
        ),
        ({"ports__quay__shift_end_hour": 5}, "quay.shift_end_hour: should be after the start, 6"),
        ({"ports__quay__closed": ALL_YEAR}, "quay.closed: leaves no day of the year open"),
    ],
)
def test_a_refusal_names_its_key(keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        built(**keys)
