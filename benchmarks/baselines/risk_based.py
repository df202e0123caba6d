"""The default case of docs/model.md, one turbine at a time and event by event.

It draws a fresh forecast for every decision, where windkeep takes one from a pool.
"""

import argparse
import json
import time
from typing import NamedTuple

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
compiled = numba.njit(error_model="numpy")

YEAR = 8760
SHIFT_START, SHIFT_END = 6, 18
BOAT, HELICOPTER = 0, 1
DAY_RATE = (5_000.0, 10_000.0)
LABOUR, INSPECTION_KIT = 3_600.0, 1_000.0
WAVE_TAU, WIND_TAU = 40.0, 30.0

# Seven Paris-law modes, four electrical modes, then software (remote, so no days or parts).
PARIS = 7
SOFTWARE = 11
C = np.array([1.16, 2.38, 1.65, 2.16, 1.07, 1.05, 1.57]) * 1e-9
XS = np.array([9.2, 10.0, 8.6, 6.0, 3.0, 2.7, 8.2])
RATES = np.array([1.092 / 2, 0.847, 1.569 / 2, 0.147, (1.092 + 1.569) / 2])
RATE_STEPS = RATES.cumsum()
DAYS = np.array([4.0, 2, 3, 3, 3, 3, 3, 3, 2, 2, 3])
PARTS = np.array([4250.0, 4770, 5000, 7000, 6530, 6530, 8380, 7000, 9860, 4400, 14520])
CURVE_WIND = np.array([3.5, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 30])
CURVE_KW = np.array([84.0, 169, 412, 763, 1280, 1938, 2747, 3799, 4781, 5698, 5974, 6000, 6000])
CURVE_STEP = 0.01
CURVE = np.interp(np.arange(0, 31, CURVE_STEP), CURVE_WIND, CURVE_KW, left=0, right=0)

OUTPUTS = (
    "cost_total", "cost_lost_production", "availability_time", "availability_energy",
    "energy_mwh", "failures", "preventive_repairs", "aborted_trips",
)  # fmt: skip


class Site(NamedTuple):
    wind: Floats
    wave: Floats
    load: Floats  # running sum of Hs^2 per wave cycle, at each hour's start
    energy: Floats  # running sum of kWh
    shift_peak: Floats  # [vehicle, day]: highest Hs (boat) or wind (helicopter) of the shift


class Settings(NamedTuple):
    years: int
    interval_hours: float  # 0: no periodic inspection
    alarm: float  # 0: no monitoring
    repair_threshold: float
    forecast_scale: float
    rolling: bool
    horizon_days: int
    access_sd: float
    repair_time_sd: float
    limits: tuple[float, float]
    price: float
    interest: float


@compiled
def lognormal(mean: float, cov: float) -> float:
    variance = np.log(1 + cov * cov)
    return mean * np.exp(np.sqrt(variance) * np.random.randn() - variance / 2)


@compiled
def whole_days(days: float) -> int:
    return max(1, int(days + 0.5))


@compiled
def at(running_sum: Floats, hour: float) -> float:
    i = int(hour)
    return running_sum[i] + (hour - i) * (running_sum[i + 1] - running_sum[i])


@compiled
def hour_of(running_sum: Floats, value: float) -> float:
    i = np.searchsorted(running_sum, value)
    if i >= len(running_sum):
        return np.inf
    return i - (running_sum[i] - value) / (running_sum[i] - running_sum[i - 1])


@compiled
def plan(site: Site, s: Settings, day: int, needed: int) -> tuple[int, int]:
    """Vehicle and first day of the cheapest forecast window, or (-1, -1) if there is none."""
    keep_wave, keep_wind = np.exp(-1 / WAVE_TAU), np.exp(-1 / WIND_TAU)
    kick_wave, kick_wind = np.sqrt(1 - keep_wave**2), np.sqrt(1 - keep_wind**2)
    z_wave, z_wind = np.random.randn(), np.random.randn()
    boat_run = helicopter_run = 0
    best, best_cost, lost = (-1, -1), np.inf, 0.0
    for d in range(day, day + s.horizon_days):
        if s.forecast_scale == 0:
            wave, wind = site.shift_peak[BOAT, d], site.shift_peak[HELICOPTER, d]
            lost += (site.energy[24 * d + 24] - site.energy[24 * d]) * s.price
        else:
            wave = wind = 0.0
            for hour in range(24):
                lead = (24 * (d - day) + hour) * s.forecast_scale
                z_wave = keep_wave * z_wave + kick_wave * np.random.randn()
                z_wind = keep_wind * z_wind + kick_wind * np.random.randn()
                speed = max(0.0, site.wind[24 * d + hour] + 0.055 * lead * z_wind)
                lost += CURVE[min(int(speed / CURVE_STEP), len(CURVE) - 1)] * s.price
                if SHIFT_START <= hour < SHIFT_END:
                    wind = max(wind, speed)
                    wave = max(wave, site.wave[24 * d + hour] + 0.005 * lead * z_wave)
        boat_run = boat_run + 1 if wave <= s.limits[BOAT] else 0
        helicopter_run = helicopter_run + 1 if wind <= s.limits[HELICOPTER] else 0
        for vehicle, run in ((BOAT, boat_run), (HELICOPTER, helicopter_run)):
            cost = needed * DAY_RATE[vehicle] + lost
            if run == needed and cost < best_cost:
                best, best_cost = (vehicle, d - needed + 1), cost
        if needed * DAY_RATE[BOAT] + lost >= best_cost:
            break
    return best


@compiled
def repair(
    site: Site, s: Settings, day: int, expected: int, actual: int, last_day: int
) -> tuple[float, float, int]:
    """Work a job from `day` on. Returns restart hour, transport and labour cost, aborted trips."""
    cost, aborted = 0.0, 0
    while day < last_day:
        vehicle, first = plan(site, s, day, min(expected, s.horizon_days))
        if vehicle < 0 or (s.rolling and first > day):
            day += 1
            continue
        day = first
        while day < last_day:
            cost += DAY_RATE[vehicle] + LABOUR
            limit = s.limits[vehicle] * (1 + s.access_sd * np.random.randn())
            day += 1
            if site.shift_peak[vehicle, day - 1] > limit:
                aborted += 1
                break
            actual -= 1
            if actual == 0:
                return 24.0 * (day - 1) + SHIFT_END, cost, aborted
            expected -= 1
            if expected == 0:
                expected = actual
                break
    return np.inf, cost, aborted


@compiled
def renew(log_damage: Floats, growth: Floats, alarmed: NDArray[np.bool_], mode: int) -> None:
    log_damage[mode] = np.log(np.random.exponential(0.02))
    growth[mode] = np.pi * lognormal(C[mode], 0.2) * lognormal(XS[mode], 0.1) ** 2
    alarmed[mode] = False


@compiled
def turbine_life(site: Site, s: Settings, start: float, out: Floats) -> None:
    """Add one turbine's lifetime to `out`, which is ordered as OUTPUTS."""
    end = start + s.years * YEAR
    last_day = int(end) // 24
    log_damage, growth, alarmed = np.zeros(PARIS), np.zeros(PARIS), np.zeros(PARIS, np.bool_)
    for mode in range(PARIS):
        renew(log_damage, growth, alarmed, mode)
    due = start + s.interval_hours if s.interval_hours else np.inf
    log_alarm = np.log(s.alarm) if s.alarm else 0.0
    t = start
    while t < end:
        load_now = at(site.load, t)
        mode, load_left, is_alarm = -1, np.inf, False
        for m in range(PARIS):
            watched = s.alarm > 0 and not alarmed[m]
            left = ((log_alarm if watched else 0.0) - log_damage[m]) / growth[m]
            if left < load_left:
                mode, load_left, is_alarm = m, left, watched
        stop = hour_of(site.load, load_now + max(load_left, 1e-3))
        random_stop = t + np.random.exponential(YEAR / RATE_STEPS[-1])
        if random_stop < stop:
            stop, is_alarm = random_stop, False
            mode = PARIS + np.searchsorted(RATE_STEPS, np.random.rand() * RATE_STEPS[-1])
        visit = np.inf
        if due < min(stop, end):
            day = int(np.ceil((max(due, t) - SHIFT_START) / 24))
            while day < last_day and site.shift_peak[BOAT, day] > s.limits[BOAT]:
                day += 1
            visit = 24.0 * day + SHIFT_START
        is_visit = visit < stop
        stop = min(stop, visit)
        if stop >= end:
            break
        load_taken = at(site.load, stop) - load_now
        for m in range(PARIS):
            log_damage[m] += growth[m] * load_taken
        cost, expected, restart = 0.0, 0, stop
        next_day = int(stop) // 24 + 1
        if is_visit:
            restart, cost = stop + SHIFT_END - SHIFT_START, DAY_RATE[BOAT] + LABOUR
            for m in range(PARIS):
                if s.alarm > 0 and not alarmed[m]:
                    continue
                cost += INSPECTION_KIT
                damage = np.exp(log_damage[m])
                detectable = 0.4 * (1 + 0.1 * np.random.randn())
                found = np.random.rand() < 1 - np.exp(-damage / detectable)
                if found and damage >= s.repair_threshold:
                    cost += PARTS[m]
                    out[6] += 1
                    renew(log_damage, growth, alarmed, m)
                    if s.alarm > 0:
                        expected = max(expected, whole_days(lognormal(DAYS[m], 0.5)) - 1)
            due = np.inf
            if s.interval_hours:
                due = start + s.interval_hours * (np.floor((stop - start) / s.interval_hours) + 1)
        elif is_alarm:
            alarmed[mode], due, t = True, min(due, stop), stop
            continue
        elif mode == SOFTWARE:
            out[5] += 1
            restart, cost = 24.0 * next_day + SHIFT_END, LABOUR
        else:
            out[5] += 1
            cost, expected = PARTS[mode], whole_days(lognormal(DAYS[mode], 0.5))
            if mode < PARIS:
                renew(log_damage, growth, alarmed, mode)
                if s.alarm > 0 and not alarmed.any():
                    due = np.inf
        if expected:
            actual = whole_days(expected * lognormal(1.0, s.repair_time_sd))
            restart, spent, aborted = repair(site, s, next_day, expected, actual, last_day)
            cost += spent
            out[7] += aborted
        t = min(restart, end)
        lost = at(site.energy, t) - at(site.energy, stop)
        discount = (1 + s.interest) ** (-((stop + t) / 2 - start) / YEAR)
        out[0] += (cost + lost * s.price) * discount
        out[1] += lost * s.price * discount
        out[2] += t - stop
        out[3] += lost


@compiled
def farm_lives(
    site: Site, s: Settings, record_years: int, turbines: int, lifetimes: int, seed: int
) -> Floats:
    np.random.seed(seed)
    results = np.zeros((lifetimes, len(OUTPUTS)))
    hours = s.years * YEAR
    for out in results:
        start = np.random.randint(record_years) * YEAR
        for _ in range(turbines):
            turbine_life(site, s, float(start), out)
        potential = turbines * (site.energy[start + hours] - site.energy[start])
        out[4] = (potential - out[3]) / 1e3
        out[2] = 1 - out[2] / (turbines * hours)
        out[3] = 1 - out[3] / potential
    return results


def read_site(path: str, years: int, paris_rate: float) -> tuple[Site, int]:
    """Read whole years of hourly time, wind_speed, wave_height and optional wave_period."""
    table = pd.read_csv(path, parse_dates=["time"])
    table = table[(table.time.dt.month != 2) | (table.time.dt.day != 29)]
    record_years = len(table) // YEAR
    table = table.iloc[: record_years * YEAR]
    wind, wave = table.wind_speed.to_numpy(), table.wave_height.to_numpy()
    period = table.wave_period.to_numpy() if "wave_period" in table else 3.58 * np.sqrt(wave)
    load = 3600 * wave**2 / np.maximum(period, 1e-6)
    if paris_rate:
        mean_log_gap = np.euler_gamma - np.log(0.02)
        mean_load_to_failure = mean_log_gap * 1.04 * 1.01**3 / (np.pi * C * XS**2)
        load *= paris_rate / (load.mean() * YEAR / mean_load_to_failure).sum()
    hours = (record_years + years + 2) * YEAR
    wind, wave, load = (np.resize(series, hours) for series in (wind, wave, load))
    power = np.interp(wind, CURVE_WIND, CURVE_KW, left=0, right=0)
    peak = np.stack([wave, wind]).reshape(2, -1, 24)[:, :, SHIFT_START:SHIFT_END].max(axis=2)
    return Site(wind, wave, np.r_[0, load.cumsum()], np.r_[0, power.cumsum()], peak), record_years


def report(words: list[str] | None = None) -> dict[str, object]:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("weather")
    add("--strategy", choices=["corrective", "inspection", "monitoring"], default="corrective")
    add("--forecast", choices=["perfect", "commit", "rolling"], default="perfect")
    add("--forecast-scale", type=float, default=1.0)
    add("--horizon-days", type=int, help="default: 14 for rolling, else 365; at most 365")
    add("--interval-years", type=float, default=0.5)
    add("--alarm", type=float, default=0.8)
    add("--repair-threshold", type=float, default=0.3)
    add("--access-sd", type=float, default=0.0)
    add("--repair-time-sd", type=float, default=0.0)
    add("--max-wave", type=float, default=1.5)
    add("--max-wind", type=float, default=20.0)
    add("--price", type=float, default=0.08)
    add("--interest", type=float, default=0.05)
    add("--paris-rate", type=float, default=5.345, help="0 keeps the tabulated coefficients")
    add("--turbines", type=int, default=10)
    add("--years", type=int, default=20)
    add("--lifetimes", type=int, default=1000)
    add("--seed", type=int, default=0)
    a = parser.parse_args(words)
    settings = Settings(
        years=a.years,
        interval_hours=a.interval_years * YEAR * (a.strategy == "inspection"),
        alarm=a.alarm * (a.strategy == "monitoring"),
        repair_threshold=a.repair_threshold,
        forecast_scale=a.forecast_scale * (a.forecast != "perfect"),
        rolling=a.forecast == "rolling",
        horizon_days=a.horizon_days or (14 if a.forecast == "rolling" else 365),
        access_sd=a.access_sd,
        repair_time_sd=a.repair_time_sd,
        limits=(a.max_wave, a.max_wind),
        price=a.price,
        interest=a.interest,
    )
    site, record_years = read_site(a.weather, a.years, a.paris_rate)
    farm_lives(site, settings, record_years, 1, 1, a.seed)  # compile before timing
    began = time.process_time()
    results = farm_lives(site, settings, record_years, a.turbines, a.lifetimes, a.seed)
    seconds = time.process_time() - began
    found: dict[str, object] = {
        name: {"mean": column.mean(), "se": column.std(ddof=1) / np.sqrt(len(column))}
        for name, column in zip(OUTPUTS, results.T, strict=True)
    }
    found["cost_cov"] = results[:, 0].std(ddof=1) / results[:, 0].mean()
    found["lifetimes_per_cpu_second"] = a.lifetimes / seconds
    return found


if __name__ == "__main__":
    print(json.dumps(report(), indent=1))
