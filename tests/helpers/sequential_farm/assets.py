"""A turbine or an item of plant: its clocks, and the age of its components."""

import itertools
import math
from collections import Counter

from sequential_farm.site import YEAR
from windkeep_kernels.draws import Purpose

_MERGED_MODES = 9  # from which a turbine has one clock, named None, and a draw of the mode
_FLOAT32_TICKS = 4


class Asset:
    def __init__(self, farm, number, rates):
        self.farm, self.number, self.rates = farm, number, rates
        self.is_item, self.held_by = number >= farm.turbines, None
        self.free_at, self.running_since, self.renewals = 0, 0, Counter()
        self.ages, self.blocks = {}, {}
        for name in rates.keys() & farm.s.components.keys():
            own = farm.s.components[name].strategy
            if own and "age_replacement" in own.policies:
                self.ages[name] = 0
            if own and "block_replacement" in own.policies:
                self.blocks[name] = round(own.block_years * YEAR)
        plain = not (farm.s.farm.fails_while_stopped or self.ages or self.blocks)
        merged = plain and not self.is_item and len(rates) >= _MERGED_MODES
        self.clock_rates = {None: sum(rates.values())} if merged else rates
        self.clocks = {clock: self._life(clock) for clock in self.clock_rates}

    def luck(self, clock, ahead=False):
        """Of the component that is fitted now, or of the next, and of the job that fits it."""
        subject = list(self.clock_rates).index(clock)
        number = self.renewals.total() if self.is_item else self.renewals[clock] + ahead
        return self.farm.draw(self.number, Purpose.RENEWAL, subject, number)

    def restart(self, now):
        """Sets its next failure.

        The product keeps its clocks in float32, and keys later draws by the tick. So if it has
        that failure within a minute of the time found here, its tick is taken.
        """
        self.held_by = None
        if not self.clocks:  # an item that is only serviced
            self.fails_at = math.inf
            return
        name = min(self.clocks, key=self.clocks.get)
        time = now + math.floor(min(max(self.clocks[name], 0), self.farm.end) + 0.5)
        if name is None:
            share = self.farm.draw(self.number, Purpose.CAUSE, 0, self.renewals[None]).uniform
            edges = zip(self.rates, itertools.accumulate(self.rates.values()), strict=True)
            name = next(mode for mode, edge in edges if share * self.clock_rates[None] <= edge)
        near = [x for x in self.farm.failure_times.get(name, ()) if abs(x - time) <= _FLOAT32_TICKS]
        if near and time > now:
            time = min(near, key=lambda x: abs(x - time))
        self.running_since, self.fails_at, self.fails_by = now, time, name

    def pause(self, now):
        for clock in self.clocks:
            self.clocks[clock] -= now - self.running_since
        for name in self.ages:
            self.ages[name] += now - self.running_since
        self.fails_at = math.inf

    def renew(self, now, renewed):
        if renewed in self.ages:
            self.ages[renewed] = 0
        while self.blocks.get(renewed, math.inf) <= now:
            strategy = self.farm.s.components[renewed].strategy
            self.blocks[renewed] += round(strategy.block_years * YEAR)
        clock = renewed if renewed in self.clocks else None
        self.renewals[clock] += 1
        self.clocks[clock] = self._life(clock)

    def stand(self, time, renewed):
        for clock in self.clocks.keys() - {renewed}:
            self.clocks[clock] -= time

    def next_replacement(self):
        """When it is due if the turbine keeps running, and of what; or None."""
        due = [(time, name) for name, time in self.blocks.items()]
        for name, age in self.ages.items():
            limit = round(self.farm.s.components[name].strategy.age_years * YEAR)
            due.append((self.running_since + limit - age, name))
        return min(due, default=None)

    def _life(self, clock):
        rate = self.clock_rates[clock]
        return -math.log(self.luck(clock).uniform) * YEAR / rate if rate else math.inf
