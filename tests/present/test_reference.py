"""The reference of config keys follows the schema."""

from pathlib import Path

import pytest

from windkeep.cli import main
from windkeep.present.reference.keys import ROOTS, key_named, keys_of
from windkeep.present.reference.text import reference_page


def every_key(section, path=(), seen=None):
    seen = set() if seen is None else seen
    seen.add(section)
    for key in keys_of(section, path):
        yield key
        for below, own in key.below:
            if own not in seen:
                yield from every_key(own, below, seen)


def test_every_key_says_what_it_means():
    assert [key.name for root in ROOTS for key in every_key(root) if not key.meaning] == []


def test_the_page_is_not_stale():
    page = Path(__file__).parents[2] / "docs" / "reference.md"
    assert page.read_text(encoding="utf-8") == reference_page(), "run `make reference`"


@pytest.mark.parametrize(
    ("name", "kind", "unit", "default"),
    [
        ("farm.years", "number 0.01 to 100", "years", "20"),
        ("+vessels.my_boat.day_rate=5", "number ≥ 0", "money a day", "0"),
        ("components.x.repair.phases.0.cuts_string", "`true` or `false`", "", "false"),
        ("ports.quay.distance_km", "number > 0", "km", "required"),
        ("components.x.strategy.interval_years", "number ≥ 0.001 or `null`", "years", "null"),
        ("components.x.hazard.gwh_per_year", "number ≥ 0 or `null`", "GWh a year", "null"),
        ("vessels.x.prices_for.campaigns.day_rate", "number ≥ 0 by name and name", "", "{}"),
        ("study.max_candidates", "whole number ≥ 2", "", "256"),
    ],
)
def test_a_key_has_its_type_unit_and_default(name, kind, unit, default):
    key = key_named(name)
    assert (key.kind, key.unit, key.default) == (kind, unit, default)


def test_a_distribution_has_a_unit_only_under_a_key():
    assert "hours" not in reference_page().partition("## Distributions")[2]
    assert "hours" in key_named("vessels.x.mobilisation_hours.mean").unit


def test_help_prints_a_key_and_those_below_it(capsys):
    assert main(["--help", "vessels.boat.charter"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("vessels.NAME.charter\n  A hire of fixed length.")
    assert "after_requests  It is called once so many organised jobs want it." in printed


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("farm.yeers", "did you mean farm.years"),
        ("farm.years.more", "farm.years has no keys below it"),
        ("vessels.boat.dayrate", "did you mean vessels.boat.day_rate"),
        ("", "unknown key"),
    ],
)
def test_help_refuses_a_key_that_is_not_there(name, message, capsys):
    assert main(["--help", name]) == 2
    assert message in capsys.readouterr().err
