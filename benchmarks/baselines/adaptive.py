"""Risk-based inspection as docs/risk-based.md has it, and the fixed rules that it must beat.

Runs with one seed share their luck:

    python -m benchmarks.baselines.adaptive WEATHER --strategy risk_based --alarm 0.5
    python -m benchmarks.baselines.adaptive WEATHER --case major --against="--strategy inspection"
    python -m benchmarks.baselines.adaptive --beliefs
"""

import argparse
import json
import shlex
import time
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.baselines import risk_based as base
from benchmarks.baselines.risk_based import (
    BOAT,
    DAY_RATE,
    LABOUR,
    SHIFT_END,
    SHIFT_START,
    YEAR,
    Floats,
    Settings,
    Site,
    at,
    compiled,
    hour_of,
    plan,
    repair,
    whole_days,
)

Ints = NDArray[np.int64]

PERIODS = 24  # reviews a year
PERIOD = YEAR // PERIODS
PARTICLES, COLUMNS, SIZES, AGES, STRENGTHS = 4096, 48, 32, 12, (1, 2, 4, 8)
LEVELS = np.array([0.02, 0.15, 0.5])  # quantiles by which beliefs are compared
NEW, ALARMED, FIRST_SIZED = 0, 1, 2  # rows; those of misses follow the sized ones
MEAN_GAP = np.euler_gamma - np.log(0.02)
LOG_PACE_SD = np.sqrt(np.log(1.04) + 4 * np.log(1.01))  # of k = π·C·xs²
INITIAL, PACE, LOOK, SCALE, FAULT, LENGTH, START = range(7)  # purposes of draws

OUTPUTS = (
    "cost_total", "availability_time", "failures", "fatigue_failures", "preventive_repairs",
    "visits", "inspections",
)  # fmt: skip


class Case(NamedTuple):
    """`days` and `failure_cost` list the fatigue modes, then the Poisson ones except software."""

    fatigue_rate: Floats
    rate_steps: Floats  # running sum of the Poisson rates; software is last
    days: Floats
    failure_cost: Floats  # parts and mobilisation
    planned_cost: Floats
    lead_days: int
    inspection_cost: float


class Beliefs(NamedTuple):
    """A state is a row, and the load since that row's origin, which the columns sample."""

    load: Floats  # [row, column]
    log_survival: Floats  # [row, column] with neither failure nor alarm
    watched: NDArray[np.bool_]  # [row] an alarm will come before failure
    found: Floats  # [row, column, size] chance that a look finds damage of this size
    after_miss: Ints  # [row, column] the next state, as row·COLUMNS + column


class Rules(NamedTuple):
    """A fixed rule has one threshold a mode, and no use for the last three fields."""

    adaptive: bool
    clairvoyant: bool
    at_failure: bool
    findings_job: bool
    alarm: Floats  # [mode]; 1: no sensor
    interval_hours: Floats  # [mode]; inf: none
    threshold: Floats  # [mode, review] least damage that is renewed
    worth: Floats  # [mode, review, row, 3] load at which a look pays, slope beyond, and ceiling
    span: Floats  # [mode, row]
    after_miss: Ints  # [mode, row, column]


def make_case(name: str) -> Case:
    if name == "default":
        pace = base.C * base.XS**2
        planned = base.PARTS[: base.PARIS]
        return Case(
            5.345 * pace / pace.sum(), base.RATE_STEPS, base.DAYS, base.PARTS, planned, 0, 1e3
        )
    rate, failure, planned, lead, inspection = {
        "major": (0.11, 915_500.0, 529_500.0, 60, 1e3),
        "structural": (0.025, 10e6, 300e3, 180, 30e3),
    }[name]
    one = np.ones(1)
    return Case(rate * one, 1e-12 * one, one, failure * one, planned * one, lead, inspection)


# Beliefs


def damage_at(gap: Floats, exponent: float) -> Floats:
    a, gap = 1 - exponent / 2, np.maximum(gap, 0)
    return np.exp(-gap) if a == 0 else np.maximum(1 - a * gap, 0) ** (1 / a)


def gap_at(damage: Floats, exponent: float) -> Floats:
    a = 1 - exponent / 2
    return -np.log(damage) if a == 0 else (1 - damage**a) / a


def miss_chance(damage: Floats) -> Floats:
    """Averaged over the detection scale by three-point Gauss-Hermite quadrature."""
    low, high = 0.4 * (1 - 0.1 * 3**0.5), 0.4 * (1 + 0.1 * 3**0.5)
    return (np.exp(-damage / low) + 4 * np.exp(-damage / 0.4) + np.exp(-damage / high)) / 6


def size_edge(size: Floats) -> Floats:
    return (1 - np.cos(np.pi * size / SIZES)) / 2


@compiled
def size_of(damage: Floats) -> Floats:
    return np.minimum(np.floor(np.arccos(1 - 2 * damage) * SIZES / np.pi), SIZES - 1)


def lattice() -> tuple[Floats, Floats]:
    j = np.arange(PARTICLES) + 0.5
    return j / PARTICLES, j * (5**0.5 - 1) / 2 % 1


def normal_quantiles(levels: Floats) -> Floats:
    return np.array([NormalDist().inv_cdf(level) for level in levels])


def particles(rate: float) -> tuple[Floats, Floats]:
    """Initial gap and endurance (1/k) of the paper's law. Load is counted in average years."""
    u, v = lattice()
    spread = np.exp(LOG_PACE_SD * normal_quantiles(v) - LOG_PACE_SD**2 / 2)
    return -np.log(-0.02 * np.log(u)), spread / (rate * MEAN_GAP)


def tabulate(gap: Floats, endurance: Floats, exponent: float, alarm: float, most: float) -> Beliefs:
    """The family of beliefs about one mode. No part takes more load than `most`."""
    alarm_gap, even = gap_at(np.float64(alarm), exponent), np.ones(len(gap))
    sizes = size_edge(np.arange(SIZES) + 0.5)
    rows = [(gap, even, alarm_gap), (max(alarm_gap, 1e-3) * even, even, 0.0)]
    rows += [(gap_at(d, exponent) * even, even, alarm_gap * (d < alarm)) for d in sizes]
    oldest = min(np.quantile((gap - alarm_gap) * endurance, 0.95), most)
    for age in oldest * np.arange(1, AGES + 1) / AGES:
        left = gap - age / endurance
        missed = miss_chance(damage_at(left, exponent))
        rows += [(left, missed**strength, alarm_gap) for strength in STRENGTHS]

    shape = (len(rows), COLUMNS)
    load, log_survival, found = np.zeros(shape), np.zeros(shape), np.zeros((*shape, SIZES))
    before, after = np.zeros((2, *shape, len(LEVELS)))
    for r, (origin, weight, limit) in enumerate(rows):
        ends = (origin - limit) * endurance
        order = np.argsort(ends)[np.count_nonzero(ends <= 0) :]
        origin, weight, ends, slow = origin[order], weight[order], ends[order], endurance[order]
        span = min(np.interp(0.995 * weight.sum(), weight.cumsum() - weight, ends), most)
        load[r] = span * np.linspace(0, 1, COLUMNS) ** 2
        for c, x in enumerate(load[r]):
            alive = slice(np.searchsorted(ends, x), None)
            w, damage = weight[alive], damage_at(origin[alive] - x / slow[alive], exponent)
            missed = w * miss_chance(damage)
            log_survival[r, c] = np.log(w.sum() / weight.sum())
            found[r, c] = np.bincount(size_of(damage).astype(int), w - missed, SIZES) / w.sum()
            for features, mass in ((before, w), (after, missed)):
                left = np.interp(LEVELS * mass.sum(), mass.cumsum() - mass / 2, ends[alive] - x)
                features[r, c] = np.log(left + 1e-9)

    watched = np.array([limit > 0 for *_, limit in rows])
    after_miss = np.zeros(shape, np.int64)
    for r in range(len(rows)):
        distance = ((after[r, :, None, None] - before) ** 2).sum(axis=-1)
        distance[:, watched != watched[r]] = np.inf
        after_miss[r] = distance.reshape(COLUMNS, -1).argmin(axis=1)
    return Beliefs(load, log_survival, watched, found, after_miss)


@compiled
def after_a_miss(span: Floats, after_miss: Ints, row: int, load: float) -> tuple[int, float]:
    column = min(int((COLUMNS - 1) * np.sqrt(load / span[row]) + 0.5), COLUMNS - 1)
    row, column = divmod(after_miss[row, column], COLUMNS)
    return row, span[row] * (column / (COLUMNS - 1)) ** 2


# Prices, by period of the year


@compiled
def job_prices(site: Site, s: Settings, days: int, longest: int, lead_days: int) -> Floats:
    """Vessel, labour and lost revenue of a stop at noon [day, job length], without error."""
    prices = np.zeros((days, longest + 1))
    for day in range(days):
        for n in range(1, longest + 1):
            vehicle, first = plan(site, s, day + 1 + lead_days, n)
            lost = site.energy[24 * (first + n - 1) + SHIFT_END] - site.energy[24 * day + 12]
            prices[day, n] = n * (DAY_RATE[vehicle] + LABOUR) + lost * s.price
    return prices


class Prices(NamedTuple):
    failure: Floats  # [mode, period]
    renewal: Floats  # [mode, period]
    visit: Floats  # [period]
    loads: Floats  # [period, third] between one review's visit and the next's


def prices_of(site: Site, s: Settings, case: Case, years: int, findings_job: bool) -> Prices:
    days, longest, modes = np.arange(365 * years), 16, len(case.fatigue_rate)
    period_of_day = (24 * days + 12) % YEAR // PERIOD
    by_period = np.eye(PERIODS)[period_of_day].T / np.bincount(period_of_day)[:, None]
    perfect = s._replace(forecast_scale=0.0, horizon_days=365)
    variance = np.log(1.25)
    steps = np.log(np.arange(1.5, longest))
    lengths = np.zeros((modes, longest + 1))
    for m in range(modes):
        law = NormalDist(np.log(case.days[m]) - variance / 2, variance**0.5)
        lengths[m, 1:] = np.diff([0, *map(law.cdf, steps), 1])
    jobs = by_period @ job_prices(site, perfect, len(days), longest, case.lead_days)
    failure = case.failure_cost[:modes, None] + lengths @ jobs.T
    renewal = case.planned_cost[:, None] + np.zeros(PERIODS)
    if findings_job:
        jobs = by_period @ job_prices(site, perfect, len(days), longest, 0)
        renewal += lengths[:, 1:] @ jobs[:, :-1].T

    mornings = 24 * np.flatnonzero(site.shift_peak[BOAT] <= s.limits[BOAT]) + SHIFT_START
    arrivals = mornings[np.searchsorted(mornings, PERIOD * np.arange(PERIODS * years + 1))]
    lost = site.energy[arrivals + SHIFT_END - SHIFT_START] - site.energy[arrivals]
    visit = DAY_RATE[BOAT] + LABOUR + s.price * lost[:-1].reshape(years, PERIODS).mean(axis=0)
    taken = np.sort(np.diff(site.load[arrivals]).reshape(years, PERIODS), axis=0)
    thirds = np.repeat(taken, 3, axis=0).reshape(3, years, PERIODS).mean(axis=1)
    return Prices(failure, renewal, visit, thirds.T)


# The plan for one mode, by backward induction


def solve(
    b: Beliefs,
    prices: Prices,
    mode: int,
    s: Settings,
    look_cost: float,
    chance: float,
    share: float,
) -> tuple[Floats, Floats, float]:
    """The least damage to renew [review], the worth of a look [review, row, 3], and the cost."""
    x, rows = b.load, np.arange(len(b.load))[:, None]
    ahead = x + prices.loads[:, :, None, None]  # [period, third, row, column]
    left = np.minimum((COLUMNS - 1) * np.sqrt(ahead / x[:, -1:]), COLUMNS - 2).astype(int)
    part = (ahead - x[rows, left]) / (x[rows, left + 1] - x[rows, left])
    logs = b.log_survival
    lasts = np.exp(logs[rows, left] + part * np.diff(logs)[rows, left] - logs)
    left, part = left + COLUMNS * rows, np.minimum(part, 1)
    missed, sized = 1 - b.found.sum(axis=-1), slice(FIRST_SIZED, FIRST_SIZED + SIZES)
    discount = (1 + s.interest) ** (-1 / PERIODS)

    def step_back(value: Floats, p: int, at_failure: float) -> Floats:
        low, high = value.take(left[p]), value.take(left[p] + 1)
        otherwise = np.where(b.watched, value[ALARMED, 0], at_failure)[:, None]
        kept = low + part[p] * (high - low)
        return discount * (otherwise + (lasts[p] * (kept - otherwise)).mean(axis=0))

    reviews = PERIODS * s.years
    threshold, worth = np.ones(reviews), np.zeros((reviews, len(x), 3))
    timely, regret = np.zeros((2, *x.shape))
    for t in reversed(range(reviews)):
        p = t % PERIODS
        renewal, visit = prices.renewal[mode, p], prices.visit[p]
        timely = step_back(timely, p, renewal + timely[NEW, 0] + regret[NEW, 0])
        waiting = step_back(regret, p, prices.failure[mode, p] - renewal)
        renewing = renewal + timely[NEW, 0] + waiting[NEW, 0] - timely[sized, 0]
        kept = np.flatnonzero(waiting[sized, 0] <= renewing)
        threshold[t] = size_edge(kept[-1] + 1 if len(kept) else 0)
        looking = b.found @ np.minimum(waiting[sized, 0], renewing)
        gain = waiting - (look_cost + looking + missed * waiting.take(b.after_miss))
        alone = np.maximum(gain - share * visit, 0)
        regret = waiting - chance * np.maximum(gain, 0) - (1 - chance) * alone
        worth[t] = ramp(x, gain, visit)
    return threshold, worth, timely[NEW, 0] + regret[NEW, 0]


@compiled
def ramp(load: Floats, gain: Floats, visit: float) -> Floats:
    """Each row's gain/visit as a line that rises from zero to a ceiling: start, slope, ceiling."""
    lines = np.zeros((len(load), 3))
    for r in range(len(load)):
        x, y = load[r], gain[r] / visit
        if y.max() <= 0:
            continue
        level, ceiling = min(0.8 * y.max(), 1.0), min(y.max(), 1.0)
        top = np.argmax(y >= level)
        if top == 0:
            lines[r] = -1.0, 1.0, ceiling
            continue
        end = np.interp(level, y[top - 1 : top + 1], x[top - 1 : top + 1])
        start, height = 0.0, y[0]
        for c in range(top):
            if y[c] <= 0 < y[c + 1]:
                start, height = np.interp(0.0, y[c : c + 2], x[c : c + 2]), 0.0
        slope = (level - height) / (end - start)
        lines[r] = start - height / slope, slope, ceiling
    return lines


# The event loop


@compiled
def uniform(life: int, purpose: int, mode: int, occurrence: int) -> float:
    """A keyed draw, so that strategies meet the same parts and faults."""
    x = np.uint64(((life * 8 + purpose) * 16 + mode) * 65536 + occurrence)
    x = (x + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (((x ^ (x >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@compiled
def normal(life: int, purpose: int, mode: int, occurrence: int) -> float:
    u, v = (
        uniform(life, purpose, mode, 2 * occurrence),
        uniform(life, purpose, mode, 2 * occurrence + 1),
    )
    return np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)


class Parts(NamedTuple):
    """One turbine's fatigue modes. A policy may read all but `gap` and `pace`."""

    gap: Floats  # −ln D
    pace: Floats  # k
    fitted: Ints
    alarmed: NDArray[np.bool_]
    row: Ints
    load: Floats  # since the row's origin


@compiled
def renew(parts: Parts, case: Case, life: int, m: int) -> None:
    n = parts.fitted[m]
    parts.gap[m] = -np.log(-0.02 * np.log(uniform(life, INITIAL, m, n)))
    spread = np.exp(LOG_PACE_SD * normal(life, PACE, m, n) + LOG_PACE_SD**2 / 2)
    parts.pace[m] = case.fatigue_rate[m] * MEAN_GAP * spread
    parts.fitted[m], parts.alarmed[m], parts.row[m], parts.load[m] = n + 1, False, NEW, 0.0


@compiled
def job_days(case: Case, life: int, m: int, n: int) -> int:
    variance = np.log(1.25)
    return whole_days(
        case.days[m] * np.exp(variance**0.5 * normal(life, LENGTH, m, n) - variance / 2)
    )


@compiled
def worth_of_look(rules: Rules, parts: Parts, m: int, review: int) -> float:
    """As a share of a visit's cost."""
    start, slope, ceiling = rules.worth[m, review, parts.row[m]]
    return min(max(slope * (parts.load[m] - start), 0.0), ceiling)


@compiled
def inspect(
    rules: Rules, parts: Parts, case: Case, life: int, m: int, look: int, review: int
) -> bool:
    """Look at a mode and update the belief. Is it to be renewed?"""
    damage, scale = np.exp(-parts.gap[m]), 0.4 * (1 + 0.1 * normal(life, SCALE, m, look))
    found = uniform(life, LOOK, m, look) < 1 - np.exp(-damage / scale)
    if not rules.adaptive:
        return found and damage >= rules.threshold[m, 0]
    if found:
        parts.row[m], parts.load[m] = FIRST_SIZED + int(size_of(damage)), 0.0
        return damage >= rules.threshold[m, review]
    state = after_a_miss(rules.span[m], rules.after_miss[m], parts.row[m], parts.load[m])
    parts.row[m], parts.load[m] = state
    return False


@compiled
def turbine_life(
    site: Site, s: Settings, case: Case, rules: Rules, life: int, start: float, out: Floats
) -> None:
    """Add one turbine's lifetime to `out`, which is ordered as OUTPUTS."""
    n, end = len(case.fatigue_rate), start + s.years * YEAR
    parts = Parts(
        np.zeros(n), np.zeros(n), np.zeros(n, np.int64),
        np.zeros(n, np.bool_), np.zeros(n, np.int64), np.zeros(n),
    )  # fmt: skip
    for m in range(n):
        renew(parts, case, life, m)
    alarm_gap, mean_wait = -np.log(rules.alarm), YEAR / case.rate_steps[-1]
    to_fault, faults, looks = -mean_wait * np.log(uniform(life, FAULT, 0, 0)), 0, 0
    scheduled, called, t = start + rules.interval_hours, np.inf, start
    next_review = start + PERIOD if rules.adaptive else np.inf
    while t < end:
        load_now, mode, load_left = at(site.load, t), 0, np.inf
        for m in range(n):
            left = (parts.gap[m] - (0.0 if parts.alarmed[m] else alarm_gap[m])) / parts.pace[m]
            if left < load_left:
                mode, load_left = m, left
        worn = max(hour_of(site.load, load_now + max(load_left, 1e-12)), t)
        visit, due = np.inf, min(called, scheduled.min())
        if due < end:
            day = int(np.ceil((max(due, t) - SHIFT_START) / 24))
            while 24 * day < end and site.shift_peak[BOAT, day] > s.limits[BOAT]:
                day += 1
            visit = 24.0 * day + SHIFT_START
        fault = t + to_fault
        stop = min(worn, fault, visit, max(next_review, t))
        if stop >= end:
            break
        taken = at(site.load, stop) - load_now
        for m in range(n):
            parts.gap[m] -= parts.pace[m] * taken
            parts.load[m] += taken
        to_fault, t = fault - stop, stop
        review, next_day = int(stop - start) // PERIOD, int(stop) // 24 + 1
        cost, expected, restart, crew_is_there = 0.0, 0, stop, rules.at_failure

        if stop == worn and rules.alarm[mode] < 1 and not parts.alarmed[mode]:
            parts.alarmed[mode], parts.row[mode], parts.load[mode] = True, ALARMED, 0.0
            if rules.adaptive:
                next_review = stop
            else:
                called = min(called, stop)
            continue
        if stop == worn and rules.clairvoyant:
            cost = case.planned_cost[mode]
            out[4] += 1
            renew(parts, case, life, mode)
        elif stop == worn:
            cost, expected = case.failure_cost[mode], job_days(case, life, mode, parts.fitted[mode])
            next_day += case.lead_days
            out[2] += 1
            out[3] += 1
            renew(parts, case, life, mode)
        elif stop == fault:
            faults += 1
            to_fault = -mean_wait * np.log(uniform(life, FAULT, 0, faults))
            pick = uniform(life, FAULT, 1, faults) * case.rate_steps[-1]
            mode = n + np.searchsorted(case.rate_steps, pick)
            out[2] += 1
            if mode == len(case.days):
                cost, restart, crew_is_there = LABOUR, 24.0 * next_day + SHIFT_END, False
            else:
                cost, expected = case.failure_cost[mode], job_days(case, life, mode, faults)
        elif stop == visit:
            cost, restart = DAY_RATE[BOAT] + LABOUR, stop + SHIFT_END - SHIFT_START
            crew_is_there = True
            out[5] += 1
        else:
            worth = 0.0
            for m in range(n):
                worth += worth_of_look(rules, parts, m, review)
            called = min(called, stop) if worth >= 1 else np.inf
            next_review = start + PERIOD * (review + 1)
            continue

        if crew_is_there:
            is_visit = expected == 0
            looks += 1
            for m in range(n):
                interval = rules.interval_hours[m]
                if rules.adaptive:
                    wanted = worth_of_look(rules, parts, m, review) > 0
                elif is_visit:
                    wanted = parts.alarmed[m] or scheduled[m] <= stop
                    if scheduled[m] <= stop:
                        scheduled[m] = start + interval * (np.floor((stop - start) / interval) + 1)
                else:
                    wanted = rules.alarm[m] < 1 or interval < np.inf
                if not wanted:
                    continue
                cost += case.inspection_cost
                out[6] += 1
                if inspect(rules, parts, case, life, m, looks, review):
                    cost += case.planned_cost[m]
                    out[4] += 1
                    if rules.findings_job or not is_visit:
                        days = job_days(case, life, m, parts.fitted[m])
                        expected = max(expected, days - is_visit)
                    renew(parts, case, life, m)
            if is_visit or rules.adaptive:
                called = np.inf
        if not rules.adaptive and not parts.alarmed.any():
            called = np.inf
        if expected:
            actual = whole_days(expected * base.lognormal(1.0, s.repair_time_sd))
            restart, spent, _ = repair(site, s, next_day, expected, actual, int(end) // 24)
            cost += spent
        t = min(restart, end)
        lost = at(site.energy, t) - at(site.energy, stop)
        out[0] += (cost + lost * s.price) * (1 + s.interest) ** (-((stop + t) / 2 - start) / YEAR)
        out[1] += t - stop


@compiled
def farm_lives(
    site: Site, s: Settings, case: Case, rules: Rules, years: int, size: tuple[int, int], seed: int
) -> Floats:
    """`size` is lifetimes and turbines, and `years` the length of the weather record."""
    np.random.seed(seed)
    lifetimes, turbines = size
    results = np.zeros((lifetimes, len(OUTPUTS)))
    for i, out in enumerate(results):
        first = (seed * 2**22 + i) * turbines
        start = int(years * uniform(first, START, 0, 0)) * YEAR
        for life in range(first, first + turbines):
            turbine_life(site, s, case, rules, life, float(start), out)
        out[1] = 1 - out[1] / (turbines * s.years * YEAR)
    return results


def read_site(path: str, years: int) -> tuple[Site, int]:
    """As in risk_based.py, with load counted in average years."""
    site, record_years = base.read_site(path, years, 0)
    return site._replace(
        load=site.load * record_years / site.load[record_years * YEAR]
    ), record_years


def make_rules(
    a: argparse.Namespace, site: Site, s: Settings, case: Case, record_years: int
) -> tuple[Rules, float]:
    """Also returns the cost of one turbine that the plans expect, or NaN for a fixed rule."""
    rates, each = case.fatigue_rate, np.ones(len(case.fatigue_rate))
    monitoring, inspection = a.strategy == "monitoring", a.strategy == "inspection"
    alarm = each * (a.alarm or (0.8 if monitoring else 1.0))
    interval = each * (a.interval_years or (0.5 if inspection else np.inf)) * YEAR
    alarm[a.leave], interval[a.leave] = 1.0, np.inf
    job = (a.findings or ("job" if monitoring else "within_visit")) == "job"
    rules = Rules(
        False, a.strategy == "clairvoyant", a.inspect_at_failure, job, alarm, interval,
        (each * a.repair_threshold)[:, None],
        np.zeros((0, 0, 0, 3)), np.zeros((0, 0)), np.zeros((0, 0, 0), np.int64),
    )  # fmt: skip
    if a.strategy != "risk_based":
        return rules, np.nan

    prices = prices_of(site, s, case, record_years, job)
    crews = rates.sum() - rates + a.inspect_at_failure * np.r_[0, case.rate_steps][-2]
    chances = 1 - np.exp(-crews / PERIODS)
    share = a.visit_share or (1.0 if len(rates) == 1 else 0.5)
    beliefs = [
        tabulate(*particles(rate * a.believed_rate), 2.0, level, s.years)
        for rate, level in zip(rates, alarm, strict=True)
    ]
    plans = [
        solve(b, prices, m, s, case.inspection_cost, chances[m], share)
        for m, b in enumerate(beliefs)
    ]
    threshold, worth, costs = (np.stack(column) for column in zip(*plans, strict=True))
    rules = rules._replace(
        adaptive=True,
        interval_hours=each * np.inf,
        threshold=threshold,
        worth=worth,
        span=np.stack([b.load[:, -1] for b in beliefs]),
        after_miss=np.stack([b.after_miss for b in beliefs]),
    )
    return rules, costs.sum()


def belief_checks() -> dict[str, float]:
    """The chance of failing by a given age, after misses at earlier ones, from the tables."""

    def chance(b: Beliefs, misses: tuple[float, ...], age: float) -> float:
        row, load, last = NEW, 0.0, 0.0
        for miss in misses:
            row, load = after_a_miss(b.load[:, -1], b.after_miss, row, load + miss - last)
            last = miss
        now, then = np.interp([load, load + age - last], b.load[row], b.log_survival[row])
        return 1 - np.exp(then - now)

    u, v = lattice()
    z = normal_quantiles((np.arange(512) + 0.5) / 512)
    pace = np.exp(-35.2 + 0.5 * z)[:, None] * ((70 + 10 * z) * np.pi**0.5) ** 3.5 * 1e6 * 20**0.75
    weld = tabulate(gap_at(-0.05 * np.log(u), 3.5), np.quantile(1 / pace, v), 3.5, 1.0, 30)
    paper = tabulate(*particles(1.0), 2.0, 1.0, 20)
    checks = [("weld", weld, misses, 30) for misses in ((), (10,), (10, 20))]
    checks += [("paper", paper, (), 0.5), ("paper", paper, (0.5,), 0.75)]
    checks += [("paper", paper, (0.4, 0.6, 0.8), 1)]
    return {
        f"{name}, by {age}, missed at {misses}": chance(b, misses, age)
        for name, b, misses, age in checks
    }


def simulate(a: argparse.Namespace) -> tuple[Floats, dict[str, object]]:
    rolling = a.forecast == "rolling"
    s = Settings(
        a.years, 0.0, 0.0, 0.0, float(a.forecast != "perfect"), rolling, 14 if rolling else 365,
        a.access_sd, a.repair_time_sd, (1.5, 20.0), a.price, a.interest,
    )  # fmt: skip
    site, record_years = read_site(a.weather, a.years)
    case = make_case(a.case)
    rules, expected = make_rules(a, site, s, case, record_years)
    farm_lives(site, s, case, rules, record_years, (1, 1), a.seed)  # compile before timing
    began = time.process_time()
    results = farm_lives(site, s, case, rules, record_years, (a.lifetimes, a.turbines), a.seed)
    seconds = time.process_time() - began
    found: dict[str, object] = dict(zip(OUTPUTS, map(mean_and_se, results.T), strict=True))
    found["lifetimes_per_cpu_second"] = a.lifetimes / seconds
    if rules.adaptive and len(case.fatigue_rate) == 1:
        found["cost_expected_by_the_plan"] = a.turbines * expected
    return results, found


def mean_and_se(sample: Floats) -> dict[str, float]:
    return {"mean": sample.mean(), "se": sample.std(ddof=1) / np.sqrt(len(sample))}


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    strategies = ["risk_based", "corrective", "inspection", "monitoring", "clairvoyant"]
    add("weather", nargs="?")
    add("--beliefs", action="store_true", help="print the checks of the beliefs, and stop")
    add("--against", help="a rival's strategy options, for a paired comparison")
    add("--strategy", choices=strategies, default="risk_based")
    add("--interval-years", type=float, nargs="+", help="one, or one a mode; default 0.5")
    add("--repair-threshold", type=float, nargs="+", default=[0.3], help="one, or one a mode")
    add("--alarm", type=float, help="gives any strategy sensors; 0.8 under monitoring")
    add("--leave", type=int, nargs="+", default=[], help="modes, from 0, that a fixed rule ignores")
    add("--findings", choices=["within_visit", "job"])
    add("--inspect-at-failure", action="store_true")
    add("--visit-share", type=float, help="default: 1 for one mode, else 0.5")
    add("--believed-rate", type=float, default=1.0, help="the planner's rates over the true ones")
    add("--case", choices=["default", "major", "structural"], default="default")
    add("--forecast", choices=["perfect", "commit", "rolling"], default="perfect")
    add("--access-sd", type=float, default=0.0)
    add("--repair-time-sd", type=float, default=0.0)
    add("--price", type=float, default=0.08)
    add("--interest", type=float, default=0.05)
    add("--turbines", type=int, default=10)
    add("--years", type=int, default=20)
    add("--lifetimes", type=int, default=1000)
    add("--seed", type=int, default=0)
    return parser


def report(words: list[str] | None = None) -> dict[str, object]:
    parser = make_parser()
    a = parser.parse_args(words)
    if a.beliefs:
        return dict(belief_checks())
    if a.weather is None:
        parser.error("give a weather file")
    results, found = simulate(a)
    if a.against:
        rival = parser.parse_args([a.weather, *shlex.split(a.against)])
        world = (
            "case forecast access_sd repair_time_sd price interest turbines years lifetimes seed"
        )
        vars(rival).update({name: getattr(a, name) for name in world.split()})
        theirs, found["rival"] = simulate(rival)
        found["saving"] = mean_and_se((theirs[:, 0] - results[:, 0]) / theirs[:, 0].mean())
    return found


if __name__ == "__main__":
    print(json.dumps(report(), indent=1))
