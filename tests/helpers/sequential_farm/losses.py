"""Lost energy by brute force: every hour of a finished life, cut wherever anything changes.

A turbine's own stop takes all of its energy, then a cut, then its own faults in order of onset, and
last the weakened plant on its way to the shore.
"""

import itertools
import math
from collections import Counter

import numpy as np

from sequential_farm.site import HOUR


class Losses:
    """`mwh` is by turbine, mode and cause. Arrays are [slice], and a mode of "" is none."""

    def __init__(self, farm):
        self.farm, self.network, self.mwh = farm, farm.network, Counter()
        spans = [
            span[-2:]
            for job in farm.all_jobs
            for span in ((job.requested, job.ended), *job.stops(), *job.absences())
        ]
        edges = np.unique(np.clip([*range(0, farm.end + 1, HOUR), *np.ravel(spans)], 0, farm.end))
        self.times, self.hours = edges[:-1], np.diff(edges) / HOUR
        hours = (self.times // HOUR).astype(int)
        self.sound_kw = self.network.kw.take(hours, axis=1, mode="wrap")
        self.stops = []  # each one's first and last hour, turbine and mode, and whether it is a cut
        self.down_hours, self.cut_hours, self.derated_hours = [], 0, 0
        self._cuts = {asset: self._cuts_by(asset) for asset in range(len(farm.assets))}
        self.kw = [self._output(turbine) for turbine in range(farm.turbines)]
        for row in self.network.feeding("grid"):
            self._pass_on(row)

    def by(self, axis):
        totals = Counter()
        for key, mwh in self.mwh.items():
            totals[key[("turbine", "mode", "cause").index(axis)]] += mwh
        return totals

    def _during(self, start, end):
        return (start <= self.times) & (self.times < end)

    def _jobs(self, asset):
        return sorted(
            (x for x in self.farm.all_jobs if x.asset == asset), key=lambda x: x.requested
        )

    def _lose(self, turbine, modes, cause, kw):
        for mode in set(modes[kw > 0]):
            self.mwh[turbine, mode, cause] += (kw * self.hours)[modes == mode].sum() / 1000

    def _note(self, turbine, modes, is_cut):
        firsts = np.flatnonzero(np.r_[True, modes[1:] != modes[:-1]])
        edges = itertools.pairwise(np.r_[self.times[firsts], self.farm.end] / HOUR)
        runs = zip(edges, modes[firsts], strict=True)
        self.stops += [(float(a), float(b), turbine, mode, is_cut) for (a, b), mode in runs if mode]

    def _all(self, mode):
        return np.full(len(self.times), mode, object)

    def _stopped_by(self, asset):
        """Of stops that overlap, the one that was settled first keeps its hours."""
        stops = [(*stop, job.name) for job in self._jobs(asset) for stop in job.stops()]
        modes = self._all("")
        for _, *span, name in sorted(stops, reverse=True):
            modes[self._during(*span)] = name
        return modes

    def _lowered(self, asset):
        """Each fault that lowers output: its job, when it is open, and what it and all earlier ones
        leave of the output and of the rating."""
        left, limit, together = np.ones((3, len(self.times))) * [[1], [math.inf], [1]]
        for job in self._jobs(asset):
            if not job.lowers_output:
                continue
            is_open, fault = self._during(job.requested, job.ended), job.source
            left = left * (1 - is_open * (fault.derating or 0))
            if (own := fault.power_limit) is not None:
                if job.is_plant and fault.limits_add:
                    own = together = np.maximum(together - is_open * (1 - own), 0)
                limit = np.minimum(limit, np.where(is_open, own, math.inf))
            yield job, is_open, left, limit

    def _weakness(self, asset):
        """An item's oldest open fault, and what all of them leave."""
        oldest, left, limit = self._all(""), 1, math.inf
        for job, is_open, *so_far in self._lowered(asset):
            oldest[is_open & (oldest == "")], (left, limit) = job.name, so_far
        return oldest, left, limit

    def _cuts_by(self, asset):
        """The mode by which it cuts off those behind it, and since when it has done so."""
        modes, since, jobs = self._all(""), np.full(len(self.times), math.inf), self._jobs(asset)
        cuts = [(*span, job.name) for job in jobs for span in job.absences()]
        if asset >= self.farm.turbines:
            oldest, _, limit = self._weakness(asset)
            modes = np.where(limit == 0, oldest, modes)
            self.farm.seen["limits add up to a cut"] += (modes != "").any()
            cuts = [(start, end, job.name) for job in jobs for _, start, end in job.stops()]
        is_stopped = np.zeros(len(self.times), bool)
        for start, end, name in sorted(cuts, key=lambda x: x[1]):  # the one that lasts longest
            during = self._during(start, end)
            modes[during], since[during], is_stopped[during] = name, start, True
        begins = np.r_[True, modes[1:] != modes[:-1]]
        by_limits = (modes != "") & ~is_stopped
        return modes, np.where(by_limits, np.maximum.accumulate(self.times * begins), since)

    def _cut_by(self, turbine):
        """The oldest cut on its way."""
        modes, since = self._all(""), np.full(len(self.times), math.inf)
        for asset, (own, began) in self._cuts.items():
            if (own != "").any() and turbine in self.network.behind(asset):
                self.farm.seen["two cuts overlap"] += ((own != "") & (modes != "")).any()
                modes, since = np.where(began < since, own, modes), np.minimum(began, since)
        return modes

    def _output(self, turbine):
        kw, stopped, cut = self.sound_kw[turbine], self._stopped_by(turbine), self._cut_by(turbine)
        runs, rating = (stopped == "") & (cut == ""), self.network.ratings[turbine]
        self._lose(turbine, stopped, "stop", kw * (stopped != ""))
        self._lose(turbine, cut, "balance_of_plant", kw * (stopped == "") * (cut != ""))
        self._note(turbine, stopped, is_cut=False)
        self._note(turbine, np.where(stopped == "", cut, ""), is_cut=True)
        self.down_hours.append(self.hours[~runs].sum())
        self.cut_hours += self.hours[~runs & (stopped == "")].sum()

        sound = kw = kw * runs
        faults = np.zeros(len(kw), int)
        for job, is_open, left, limit in self._lowered(turbine):
            before, kw = kw, np.minimum(sound * left, rating * limit)
            self._lose(turbine, self._all(job.name), "derating", before - kw)
            faults += is_open
        self.derated_hours += self.hours[runs & (faults > 0)].sum()
        self.farm.seen["three faults derate one turbine"] += (faults[runs] > 2).any()
        self.farm.seen["a derated turbine is cut off"] += faults[cut != ""].any()
        self.farm.seen["a stopped turbine is cut off"] += ((stopped != "") & (cut != "")).any()
        return kw

    def _pass_on(self, row):
        """Through this row and all behind it. Returns where any of them has lost power."""
        turbines, lost = self.network.through(row), np.zeros(len(self.times), bool)
        for other in self.network.feeding(row.id):
            lost |= self._pass_on(other)
        for part in ("substation", "cable"):
            if (asset := self.network.asset.get((row.id, part))) is None or not turbines:
                continue
            oldest, left, limit = self._weakness(asset)
            comes = sum(self.kw[x] for x in turbines)
            goes = np.minimum(comes * left, self.network.rating(row, part) * limit)
            share = np.divide(goes, comes, np.ones(len(comes)), where=comes > 0)
            for turbine in turbines:
                self._lose(turbine, oldest, "balance_of_plant", self.kw[turbine] * (1 - share))
                self.kw[turbine] = self.kw[turbine] * share
            self.farm.seen["weakened plant in a row"] += (lost & (goes < comes)).any()
            self.farm.seen["a limit on plant binds"] += (goes < comes * left).any()
            lost |= goes < comes
        return lost
