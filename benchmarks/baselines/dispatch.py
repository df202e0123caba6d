"""The reference farm under the dispatch of docs/fleet.md, one lifetime at a time.

It keeps no energy, and leaves out the chartered ships' sailing time.
"""

import argparse
import json
import time

import numpy as np
import pandas as pd
from numba import njit

TURBINES, YEARS, DAYS = 80, 10, 3650
SHIFT_START, SHIFT_END, LEAST_WORK = 7, 19, 2.0
CTV, FSV, HLV = 0, 1, 2

# Manual reset, minor, medium and major repair, major replacement; and last the annual service.
RATE = np.array([7.5, 3.0, 0.275, 0.04, 0.08])
HOURS = np.array([3.0, 7.5, 22.0, 26.0, 52.0, 60.0])
CREW = np.array([2, 2, 3, 4, 5, 3])
VESSEL = np.array([CTV, CTV, CTV, FSV, HLV, CTV])
PARTS = np.array([0.0, 1000.0, 18500.0, 73500.0, 334500.0, 18500.0])
SERVICE, SERVICE_OPENS = 5, 90

SEATS, TRAVEL = 12, 50 / (20 * 1.852)
TRANSFER = np.array([0.25, 0.5, 0.25])
MOBILISATION_DAYS = np.array([0, 21, 60])
CHARTER_DAYS = 28
CHARTER_COST = np.array([0.0, 28 * 9500.0, 28 * 150000.0 + 500000.0])
CTV_YEARLY, TECHNICIAN_YEARLY = 638750.0, 80000.0

NAMES = ["availability_time", "direct_cost_per_year", "failures", "services", "hlv_charters"]


def windows(workable, first, last):
    """The start and length of each day's longest workable run within the shift."""
    days = workable.reshape(-1, 24)
    run = np.zeros(len(days), int)
    start, length = run.copy(), run.copy()
    for hour in range(first, last):
        run = np.where(days[:, hour], run + 1, 0)
        start = np.where(run > length, hour + 1 - run, start)
        length = np.maximum(run, length)
    return start, length


@njit
def lifetime(rng, start, length, rate, ctvs, technicians, hop, jobs_per_shift, shortest_first):
    record_days = start.shape[1]
    origin = 365 * rng.integers(0, record_days // 365)
    clocks = np.empty((TURBINES, len(rate)))
    for turbine in range(TURBINES):
        for kind in range(len(rate)):
            clocks[turbine, kind] = rng.exponential() * 8760 / rate[kind]
    stops = np.array([clocks[turbine].min() for turbine in range(TURBINES)])
    job = np.full(TURBINES, -1)
    left, service = np.zeros(TURBINES), np.zeros(TURBINES)
    arrives, leaves = np.full(3, -1), np.full(3, -1)
    ship_at, ship_free_at = np.full(3, -1), np.zeros(3)
    aboard, crews = np.zeros(ctvs, np.int64), np.zeros(ctvs, np.int64)
    # The crews that are out: size, boat, when free, when they must leave, and jobs so far.
    size, boat_of = np.zeros(technicians, np.int64), np.zeros(technicians, np.int64)
    free_at, ends = np.zeros(technicians), np.zeros(technicians)
    jobs_done = np.zeros(technicians, np.int64)
    queue, keys = np.zeros(TURBINES, np.int64), np.zeros(TURBINES)
    down = cost = 0.0
    failures = services = charters = 0

    for day in range(DAYS):
        place, midnight = (origin + day) % record_days, 24.0 * day
        if day % 365 == SERVICE_OPENS:
            service += HOURS[SERVICE]
        waiting = 0
        for turbine in range(TURBINES):
            if job[turbine] < 0 and stops[turbine] <= midnight + SHIFT_START:
                job[turbine] = clocks[turbine].argmin()
                left[turbine] = HOURS[job[turbine]]
                failures += 1
            if job[turbine] >= 0:
                vessel = VESSEL[job[turbine]]
                if vessel != CTV and day >= leaves[vessel]:
                    arrives[vessel] = day + MOBILISATION_DAYS[vessel]
                    leaves[vessel] = arrives[vessel] + CHARTER_DAYS
                    cost += CHARTER_COST[vessel]
                    charters += vessel == HLV
                if length[vessel, place] < LEAST_WORK or day < arrives[vessel]:
                    continue
                key = stops[turbine] + shortest_first * 1e6 * left[turbine]
            elif service[turbine] > 0 and length[CTV, place] >= LEAST_WORK:
                key = 1e12 + 1e3 * ((service[turbine] - 1e-6) % HOURS[SERVICE]) + turbine
            else:
                continue
            at = waiting
            while at and keys[at - 1] > key:
                queue[at], keys[at] = queue[at - 1], keys[at - 1]
                at -= 1
            queue[at], keys[at] = turbine, key
            waiting += 1

        ashore, out, in_use = technicians, 0, 0
        aboard[:], crews[:] = 0, 0
        for turbine in queue[:waiting]:
            kind = job[turbine] if job[turbine] >= 0 else SERVICE
            vessel, people, crew = VESSEL[kind], CREW[kind], -1
            opens = midnight + start[vessel, place]
            closes = opens + length[vessel, place]
            begins = until = 0.0
            if vessel != CTV:
                goes_out = not in_use >> vessel & 1
                opens = max(opens, ship_free_at[vessel], stops[turbine])
                stayed = ship_at[vessel] == turbine and opens == ship_free_at[vessel]
                begins = opens + TRANSFER[vessel] * (not stayed)
                until = closes - TRANSFER[vessel] * (closes < midnight + 24)
                if people * goes_out > ashore or until - begins < LEAST_WORK:
                    continue
                in_use |= 1 << vessel
                ashore -= people * goes_out
                finishes = left[turbine] <= until - begins
                ship_at[vessel] = -1 if finishes else turbine
                ship_free_at[vessel] = (
                    begins + left[turbine] + TRANSFER[vessel] if finishes else until
                )
            else:
                boat = -1
                for other in range(ctvs):
                    if aboard[other] + people <= SEATS and (boat < 0 or crews[other] < crews[boat]):
                        boat = other
                if boat >= 0 and people <= ashore:
                    way = TRAVEL + (crews[boat] + 1) * TRANSFER[CTV] + crews[boat] * hop
                    begins, until = opens + way, closes - way
                if until - begins >= LEAST_WORK:
                    crew, out, ashore = out, out + 1, ashore - people
                    size[crew], boat_of[crew], ends[crew], jobs_done[crew] = people, boat, until, 0
                    aboard[boat] += people
                    crews[boat] += 1
                else:
                    for other in range(out):
                        moved = free_at[other] + 2 * TRANSFER[CTV] + hop
                        fits = size[other] >= people and jobs_done[other] < jobs_per_shift
                        if (
                            fits
                            and ends[other] - moved >= LEAST_WORK
                            and (crew < 0 or moved < begins)
                        ):
                            crew, begins, until = other, moved, ends[other]
                    if crew < 0:
                        continue

            if kind == SERVICE:
                due = (service[turbine] - 1e-6) % HOURS[SERVICE] + 1e-6
                worked = min(due, until - begins)
                service[turbine] -= worked
                down += max(0.0, min(begins + worked, stops[turbine]) - begins)
                if worked == due:
                    service[turbine] = np.round(service[turbine])
                    services += 1
                    cost += PARTS[SERVICE]
            else:
                worked = min(left[turbine], until - begins)
                left[turbine] -= worked
                if left[turbine] == 0:
                    restart = begins + worked
                    down += restart - stops[turbine]
                    cost += PARTS[kind]
                    clocks[turbine, kind] = restart + rng.exponential() * 8760 / rate[kind]
                    stops[turbine], job[turbine] = max(restart, clocks[turbine].min()), -1
            if crew >= 0:
                free_at[crew] = begins + worked
                jobs_done[crew] += 1

    down += np.maximum(24.0 * DAYS - stops, 0).sum()
    yearly = cost / YEARS + ctvs * CTV_YEARLY + technicians * TECHNICIAN_YEARLY
    return (
        1 - down / (TURBINES * 24.0 * DAYS),
        yearly,
        float(failures),
        float(services),
        float(charters),
    )


def report(words=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weather")
    parser.add_argument("--lifetimes", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--ctvs", type=int, default=3)
    parser.add_argument("--technicians", type=int, default=20)
    parser.add_argument("--rate-factor", type=float, default=1.0)
    parser.add_argument("--hop-hours", type=float, default=0.0, help="from one turbine to the next")
    parser.add_argument("--jobs-per-shift", type=int, default=1, help="for one crew")
    parser.add_argument("--order", choices=["oldest", "shortest"], default="oldest")
    parser.add_argument("--no-weather-limits", action="store_true")
    args = parser.parse_args(words)

    table = pd.read_csv(args.weather, parse_dates=["time"])
    table = table[~((table.time.dt.month == 2) & (table.time.dt.day == 29))]
    table = table.iloc[: len(table) // 8760 * 8760]
    wave, wind = (
        table[name].to_numpy() * (not args.no_weather_limits)
        for name in ("wave_height", "wind_speed")
    )
    by_day = windows(wave <= 1.5, SHIFT_START, SHIFT_END)
    start, length = map(
        np.array, zip(by_day, by_day, windows((wave <= 2) & (wind <= 10), 0, 24), strict=True)
    )
    settings = (
        start,
        length,
        RATE * args.rate_factor,
        args.ctvs,
        args.technicians,
        args.hop_hours,
        args.jobs_per_shift,
        args.order == "shortest",
    )

    rng = np.random.default_rng(args.seed)
    lifetime(rng, *settings)
    began = time.process_time()
    rows = np.array([lifetime(rng, *settings) for _ in range(args.lifetimes)])
    speed = args.lifetimes / (time.process_time() - began)
    errors = rows.std(axis=0, ddof=1) / np.sqrt(len(rows))
    result = {
        name: {"mean": m, "se": e}
        for name, m, e in zip(NAMES, rows.mean(axis=0), errors, strict=True)
    }
    return result | {"lifetimes_per_cpu_second": speed}


if __name__ == "__main__":
    print(json.dumps(report()))
