"""What the calendar changes: closed seasons, slow ones, and the years of a dated charter.

The windows and the missions' tables already leave closed days out. These tables say why.
"""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import apart_on_cpu, record, take
from windkeep_kernels.clocks import DAY, day_of, day_of_year


@record
class ClosedDays:
    """Those on which the calendar lets no work on a phase begin."""

    before: Array  # [phase, day of year + 1] a running count
    days_to_open: Array  # [phase, day of year]

    def of_wait(self, phase: Array, start: Array, end: Array, at_most: Array) -> Array:
        """The ticks of a wait from one shift's start to another's that closed days take."""

        def until(time: Array) -> Array:
            years, day = apart_on_cpu(jnp.divmod(day_of(time), 365))
            return years * take(self.before, phase * 366 + 365) + take(
                self.before, phase * 366 + day
            )

        return apart_on_cpu(jnp.clip((until(end) - until(start)) * DAY, 0, jnp.maximum(at_most, 0)))

    def first_open(self, phase: Array, day: Array) -> Array:
        return day + take(self.days_to_open, phase * 365 + day_of_year(day))


@record
class Pace:
    """In place of a transport's own. Arrays are ticks [transport, day of year]."""

    travel: Array
    hop: Array

    def on(self, row: Array, day: Array) -> tuple[Array, Array]:
        place = apart_on_cpu(row * 365 + day_of_year(day))
        return take(self.travel, place), take(self.hop, place)


@record
class CharterYears:
    """The days of life between which a transport's dates hold. Arrays are [transport]."""

    first_day: Array
    end_day: Array  # the day after its last

    def cover(self, row: Array, first_day: Array, last_day: Array) -> Array:
        return (take(self.first_day, row) <= first_day) & (last_day < take(self.end_day, row))
