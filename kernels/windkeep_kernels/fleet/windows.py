"""The hours in which each vessel can work, as crews expect them and as they turn out."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, record, row_numbers, settle, static, take
from windkeep_kernels.clocks import HOUR, Lanes
from windkeep_kernels.draws import Purpose, normal
from windkeep_kernels.fleet import hours


class Windows(NamedTuple):
    """Arrays are [vessel, place]. A lane's days of life lie in a row from its `first_place`."""

    expected: Array  # workable hours of the shift
    real: Array | None  # if they can differ
    days_to_usable: Array  # until the next day with an expected window that is worth sailing for
    usable_before: Array  # a running count of such days
    first_place: Array  # [lane]

    def place(self, vessel: Array, day: Array) -> Array:
        return vessel * self.expected.shape[1] + self.first_place + day


@record
class Blur:
    """One weather variable, with the error of the morning's forecast of it."""

    truth: Array  # [hour of record]
    limit: Array  # [vessel]
    growth: Array  # [] standard deviation per hour of lead
    weight: Array  # [term]
    memory_hours: Array  # [term]

    def forecast(self, truth: Array, kicks: Array) -> Array:
        """From `truth` [hour of day, lane] and unit normal `kicks` [hour of day, term, lane]."""
        keep = jnp.exp(-1 / self.memory_hours)[:, None]

        def step(state: Array, kick: Array) -> tuple[Array, Array]:
            return keep * state + jnp.sqrt(1 - keep**2) * kick, state

        _, states = lax.scan(step, kicks[0], jnp.roll(kicks, -1, axis=0))
        z = (jnp.sqrt(self.weight)[:, None] * states).sum(axis=1)
        return truth + self.growth * row_numbers(24) * z


@record
class Doubt:
    """Forecast error and uncertain limits for work that is decided day by day.

    Each midnight the farm gets one forecast for the day, and each vessel one real limit.
    """

    variables: tuple[Blur, ...]
    otherwise_workable: Array  # [vessel, day of record] the shift, and limits on other columns
    shortest_window: Array  # [vessel] ticks
    access_sd: Array  # []
    days: int = static()

    def windows(self, lanes: Lanes) -> Windows:
        vessels, record_days = self.otherwise_workable.shape
        vessel, hour = row_numbers(vessels), row_numbers(24)

        def workable(values: Array, limit: Array) -> Array:
            return settle(fold(jnp.add, ints(values[:, None] <= limit) << hour[:, None]))

        def one_day(later: Array, day: Array) -> tuple[Array, tuple[Array, Array, Array]]:
            record_day = (lanes.origin_hour // 24 + day) % record_days
            expected = real = take(self.otherwise_workable, vessel * record_days + record_day)
            luck = normal(lanes.farm_stream.draw(Purpose.ACCESS, vessel, day).first)
            for number, variable in enumerate(self.variables):
                truth, limit = take(variable.truth, 24 * record_day + hour), variable.limit[:, None]
                terms = row_numbers(len(variable.weight))
                subject = (number * 8 + terms) * 12 + row_numbers(12)[:, None]
                bits = lanes.farm_stream.draw(Purpose.FORECAST, subject, day)
                forecast = settle(variable.forecast(truth, settle(normal(jnp.concatenate(bits)))))
                expected &= workable(forecast, limit)
                factor = jnp.where(jnp.isinf(limit), 1, 1 + self.access_sd * luck)
                real &= workable(truth, settle(limit * factor))
            usable = hours.longest_run(expected)[1] * HOUR >= self.shortest_window[:, None]
            days_to_usable = jnp.where(usable, 0, later + 1)
            return days_to_usable, (expected, real, days_to_usable)

        days, count = jnp.arange(self.days + 1, dtype=jnp.int32), len(lanes.origin_hour)
        _, tables = lax.scan(one_day, jnp.zeros((vessels, count), jnp.int32), days, reverse=True)
        expected, real, days_to_usable = (table.transpose(1, 2, 0) for table in tables)
        usable = ints(days_to_usable == 0)
        usable_before = lax.associative_scan(jnp.add, usable, axis=2) - usable
        return Windows(
            expected.reshape(vessels, -1),
            real.reshape(vessels, -1),
            days_to_usable.reshape(vessels, -1),
            usable_before.reshape(vessels, -1),
            jnp.arange(count, dtype=jnp.int32) * len(days),
        )
