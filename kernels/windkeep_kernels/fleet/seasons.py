"""What the calendar changes: closed seasons, slow ones, and the years of a dated charter.

The windows and the missions' tables already leave closed days out. These tables say why.
"""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, fold, record, take
from windkeep_kernels.clocks import DAY, NEVER, day_of, day_of_year
from windkeep_kernels.entries import NONE


@record
class ClosedDays:
    """Those on which the calendar lets no work on a phase begin."""

    before: Array  # [phase, day of year + 1] a running count
    days_to_open: Array  # [phase, day of year]

    def of_wait(self, phase: Array, start: Array, end: Array, at_most: Array) -> Array:
        """The ticks of a wait from one shift's start to another's that closed days take."""

        def until(time: Array) -> Array:
            years, day = jnp.divmod(day_of(time), 365)
            return years * take(self.before, phase * 366 + 365) + take(
                self.before, phase * 366 + day
            )

        return jnp.clip((until(end) - until(start)) * DAY, 0, jnp.maximum(at_most, 0))

    def first_open(self, phase: Array, day: Array) -> Array:
        return day + take(self.days_to_open, phase * 365 + day_of_year(day))


@record
class Pace:
    """In place of a transport's own. Arrays are ticks [transport, day of year]."""

    travel: Array
    hop: Array

    def on(self, row: Array, day: Array) -> tuple[Array, Array]:
        place = row * 365 + day_of_year(day)
        return take(self.travel, place), take(self.hop, place)


@record
class Overtime:
    """Dated charters that stay on for work that they began. Their windows ignore their dates."""

    finishes: Array  # [transport]
    day_rate: Array  # [transport]
    labour_day_rate: Array  # [transport]
    days_left: Array  # [transport, day of year] of the latest charter to begin; 0 or less after it


@record
class CharterYears:
    """The days of life between which a transport's dates hold. Arrays are [transport]."""

    first_day: Array
    end_day: Array  # the day after its last
    overtime: Overtime | None

    def cover(self, row: Array, first_day: Array, last_day: Array) -> Array:
        return (take(self.first_day, row) <= first_day) & (last_day < take(self.end_day, row))

    def may_cover(self, row: Array, first_day: Array, last_day: Array) -> Array:
        """The same, unless it can be kept on."""
        if self.overtime is None:
            return self.cover(row, first_day, last_day)
        kept_on = self.finishes(row) & (take(self.first_day, row) <= first_day)
        return self.cover(row, first_day, last_day) | kept_on

    def finishes(self, row: Array) -> Array:
        assert self.overtime is not None
        return take(self.overtime.finishes, jnp.maximum(row, 0)) & (row >= 0)

    def serving(self, rows: list[Array], day: Array, keeps: Array) -> list[Array]:
        """`rows`, with −1 for those that have left. For a job that `keeps` one, the last stays."""
        ends = [self._ends(row, day) for row in rows]
        last = fold(jnp.maximum, ends)
        stays = [(end > day) | (keeps & (end == last) & (end > -NEVER)) for end in ends]
        pairs = zip(rows, stays, strict=True)
        return [jnp.where(here | ~self.finishes(row), row, NONE) for row, here in pairs]

    def overtime_cost(self, row: Array, trip: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        """Of the vessel and of its people, for the days past its charter up to a trip's end.

        `trip` is when it is first needed, when it returns, and when its unit last did.
        """
        assert self.overtime is not None
        (needed, returns, before), known = trip, jnp.maximum(row, 0)
        paid = jnp.maximum(self._ends(row, day_of(needed)), day_of(before + (DAY - 1)))
        days = floats(jnp.maximum(day_of(returns + (DAY - 1)) - paid, 0) * self.finishes(row))
        rates = self.overtime.day_rate, self.overtime.labour_day_rate
        return days * take(rates[0], known), days * take(rates[1], known)

    def _ends(self, row: Array, day: Array) -> Array:
        """The day after the last of its latest charter, if it `finishes` and has had one."""
        assert self.overtime is not None
        known = jnp.maximum(row, 0)
        end = day + take(self.overtime.days_left, known * 365 + day_of_year(day))
        has_come = self.finishes(row) & (take(self.first_day, known) <= day)
        return jnp.where(has_come, jnp.minimum(end, take(self.end_day, known)), -NEVER)
