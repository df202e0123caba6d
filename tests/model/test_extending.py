"""A user's own YAML adds a component and a vessel, with no code."""

from rig import at, schedule, sea
from scenarios import scenario
from windkeep.config import load_config
from windkeep.model import layout, trace

OWN_CASE = """
farm: {turbines: 1, years: 2}
economics: {interest_rate: 0}
paris: {total_rate_per_year: null}
vessels:
  jack_up: {day_rate: 90000, max_wave_m: 4}
components:
  main_bearing:
    paris: {coefficient: 1.0e-9, stress_factor: 10, initial_damage: 0.02, rate_per_year: 1}
    repair: {mean_days: 5, cov: 0, vessels: [jack_up]}
    parts_cost: 250000
"""


def test_a_new_component_is_repaired_by_its_new_vessel(tmp_path):
    file = tmp_path / "own.yaml"
    file.write_text(OWN_CASE, encoding="utf-8")
    # Of the shipped components, only one stays.
    dropped = [name for name in scenario().components if name != "generator_lead"]
    settings = {f"components.{name}": None for name in dropped}
    settings |= {"components.generator_lead.poisson.rate_per_year": 4, "breakdown.by_mode": True}
    own = load_config(settings, file=file).scenario()
    assert layout(own).vessel.values.tolist() == ["boat", "helicopter", "jack_up"]
    assert {"main_bearing", "generator_lead"} < set(layout(own)["mode"].values)

    events = trace(own, sea(otherwise="w"), 0)
    bearing = events.isel(event=events["mode"].values == "main_bearing")
    [(_, start, end, vessel, days)] = schedule(bearing)
    assert (end, vessel, days) == (at(start // 24 + 5, 18), "jack_up", 5)
    earlier = events.downtime_hours[events.start_hour < bearing.start_hour.item()].sum()
    assert abs(start - earlier - 8760) < 0.1
    cost = bearing.cost_by_category.squeeze("event").to_series()
    assert (cost["parts"], cost["vessels"]) == (250_000, 5 * 90_000)
    assert set(events.vessel.values[events["mode"].values == "generator_lead"]) == {"helicopter"}
