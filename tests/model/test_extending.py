"""YAML adds a component and a vessel, and one object adds a failure process."""

import jax.numpy as jnp
import numpy as np
import pytest
from jax import Array

from rig import at, schedule, sea
from scenarios import scenario, weather
from windkeep.analytic.long_term.average import long_term_average
from windkeep.config import load_config
from windkeep.errors import InputError
from windkeep.model import layout, simulate, trace
from windkeep.model.processes import registered
from windkeep.model.processes.base import FailureProcess, Rate
from windkeep.scenario.fields import Positive
from windkeep.scenario.law import FailureLaw
from windkeep_kernels.arrays import record, smallest
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.failures.process import Change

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


class ServiceLife(FailureLaw):
    hours: Positive


@record
class Countdown:
    """Its state is the ticks of operation that are left [mode, lane]."""

    life_ticks: Array  # [mode, 1]

    @property
    def modes(self):
        return len(self.life_ticks)

    def start(self, lanes, bits):
        return jnp.broadcast_to(self.life_ticks, bits.first.shape)

    def next_change(self, left, lanes, now, watch):
        ticks, mode = smallest(left)
        return Change(now + ticks, mode, jnp.ones_like(now, bool))

    def run(self, left, lanes, now, until):
        return left - (until - now)[None]

    def renew(self, left, lanes, renewal):
        return jnp.where(renewal.where, self.life_ticks, left)


class FixedLife(FailureProcess):
    """A part that fails after a set number of operating hours."""

    key, schema = "service_life", ServiceLife

    def rates(self, scenario, weather, modes):
        return [Rate(8760 / modes[0].component.law.hours)]

    def tables(self, scenario, site, modes):
        hours = np.array([[mode.component.law.hours] for mode in modes])
        return Countdown(jnp.asarray(hours * HOUR, jnp.int32))


def with_filter(*settings):
    filter_ = ["components.filter.repair={mean_days: 1, cov: 0}", "components.filter.parts_cost=50"]
    dropped = [f"components.{name}=null" for name in scenario().components]
    return load_config(
        [*dropped, *filter_, "farm.turbines=2", "farm.years=1", *settings]
    ).scenario()


def test_one_object_adds_a_failure_process():
    life = "components.filter.service_life.hours=1000"
    with registered(FixedLife()):
        own = with_filter(life)
        result, average = simulate(own, weather(), 0, 1), long_term_average(own, weather())
        with pytest.raises(InputError, match=r"filter\.service_life\.hours: should be greater"):
            with_filter("components.filter.service_life.hours=0")
        with pytest.raises(InputError, match=r"exactly one failure process: .*service_life"):
            with_filter(life, "components.filter.poisson.rate_per_year=1")
    # It fails at 16:00, and is mended by 18:00 the next day; from then on it fails at 10:00.
    assert result.failures.item() == 2 * 8
    assert result.downtime_hours.item() == 2 * (26 + 7 * 32)
    assert average.yearly_jobs_by_mode.item() == pytest.approx(2 * 8760 / (1000 + 30))
    with pytest.raises(InputError, match="service_life: unknown key"):
        with_filter(life)


def test_a_process_cannot_take_a_key_that_is_in_use():
    class Clash(FixedLife):
        key = "repair"

    with pytest.raises(ValueError, match="already has the key 'repair'"), registered(Clash()):
        pass
