"""The hours in which each transport can work, as crews expect them and as they turn out."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, record, row_numbers, settle, static, take
from windkeep_kernels.clocks import HOUR, Lanes, day_of_year
from windkeep_kernels.draws import Purpose, Stream, normal
from windkeep_kernels.fleet import hours


class Windows(NamedTuple):
    """Arrays are [transport, place]. A lane's days of life lie in a row from its first place."""

    expected: Array  # workable hours of the shift, as bits from the start of the transport's day
    real: Array | None  # if they can differ
    days_to_usable: Array  # until the next day with an expected window that is worth sailing for
    usable_before: Array  # a running count of such days

    def place(self, transport: Array, first_place: Array, day: Array) -> Array:
        return transport * self.expected.shape[1] + first_place + day


@record
class ForecastVariable:
    """One weather variable, with the error of the morning's forecast of it."""

    truth: Array  # [hour of record]
    limit: Array  # [vessel]
    growth: Array  # [] standard deviation per hour of lead
    weight: Array  # [term]
    memory_hours: Array  # [term]
    bias: Array | None  # []

    def forecast(self, truth: Array, kicks: Array) -> Array:
        """From `truth` [hour of day, lane] and unit normal `kicks` [hour of day, term, lane]."""
        keep = jnp.exp(-1 / self.memory_hours)[:, None]

        def step(state: Array, kick: Array) -> tuple[Array, Array]:
            return keep * state + jnp.sqrt(1 - keep**2) * kick, state

        _, states = lax.scan(step, kicks[0], jnp.roll(kicks, -1, axis=0))
        z = (jnp.sqrt(self.weight)[None, :, None] * states).sum(axis=1)
        mean = truth if self.bias is None else truth + self.bias
        return mean + self.growth * row_numbers(24) * z


@record
class UncertainWindows:
    """Forecast error and uncertain limits for work that is decided day by day.

    Each midnight the farm gets one forecast for the day, and each vessel one real limit.
    """

    variables: tuple[ForecastVariable, ...]
    vessel: Array  # [transport]
    offset_hours: Array  # [transport] from midnight to the start of its day
    otherwise_workable: Array  # [transport, day of record] the shift, and limits that are known
    shortest_window: Array  # [transport, day of year] ticks
    access_sd: Array  # []
    days: int = static()  # tabulated for each lane

    def windows(self, lanes: Lanes) -> Windows:
        transports, record_days = self.otherwise_workable.shape
        count, offset = len(lanes.origin_hour), self.offset_hours[:, None]

        def one_day(
            later: tuple[Array, Array, Array], day: Array
        ) -> tuple[tuple[Array, Array, Array], tuple[Array, Array, Array]]:
            record_day = (lanes.origin_hour[None] // 24 + day) % record_days
            known = take(
                self.otherwise_workable, row_numbers(transports) * record_days + record_day
            )
            today = [x[self.vessel] for x in self._workable(lanes, day, record_day)]
            expected, real = (
                known & ((own >> offset) | (tomorrow << (24 - offset)))
                for own, tomorrow in zip(today, later[1:], strict=True)
            )
            shortest = self.shortest_window[:, day_of_year(day), None]
            usable = hours.longest_run(expected)[1] * HOUR >= shortest
            days_to_usable = jnp.where(usable, 0, later[0] + 1)
            return (days_to_usable, today[0], today[1]), (expected, real, days_to_usable)

        zero, days = jnp.zeros((transports, count), jnp.int32), jnp.arange(self.days)
        _, tables = lax.scan(one_day, (zero, zero, zero), days, reverse=True)
        expected, real, days_to_usable = (table.transpose(1, 2, 0) for table in tables)
        usable = ints(days_to_usable == 0)
        usable_before = lax.associative_scan(jnp.add, usable, axis=2) - usable
        flat = (x.reshape(transports, -1) for x in (expected, real, days_to_usable, usable_before))
        return Windows(*flat)

    def _workable(self, lanes: Lanes, day: Array, record_day: Array) -> tuple[Array, Array]:
        """The expected and the real hours of a calendar day, as bits [vessel, lane]."""
        hour, vessel = row_numbers(24), row_numbers(len(self.variables[0].limit))

        def within(values: Array, limit: Array) -> Array:
            return settle(fold(jnp.add, ints(values[:, None] <= limit[None]) << hour[:, None]))

        stream = Stream(*(word[None] for word in lanes.farm_stream))
        luck = normal(stream.draw(Purpose.ACCESS, vessel, day).first)
        expected = real = jnp.full(luck.shape, hours.WHOLE_DAY)
        for number, variable in enumerate(self.variables):
            truth, limit = take(variable.truth, 24 * record_day + hour), variable.limit[:, None]
            terms = row_numbers(len(variable.weight))[None]
            subject = (number * 8 + terms) * 12 + row_numbers(12)[:, None]
            bits = Stream(*(word[None] for word in stream)).draw(Purpose.FORECAST, subject, day)
            forecast = settle(variable.forecast(truth, settle(normal(jnp.concatenate(bits)))))
            expected &= within(forecast, limit)
            factor = jnp.where(jnp.isinf(limit), 1, 1 + self.access_sd * luck)
            real &= within(truth, settle(limit * factor))
        return expected, real
