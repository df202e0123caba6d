"""Jobs of whole days, planned on a perfect forecast as if vessels were unlimited."""

import itertools

from sequential_farm.site import DAY, HOUR


def shift(site, day):
    """Seasons and travel do not change it."""
    crew = site.s.crew
    return day * DAY + crew.shift_start_hour * HOUR, day * DAY + crew.shift_end_hour * HOUR


def next_morning(site, time):
    return next(day for day in itertools.count(time // DAY) if shift(site, day)[0] >= time)


def vessels(site, job):
    return sorted(job.source.repair.vessels, key=lambda name: site.vessels[name].day_rate)


def fits(site, name, day, job):
    shifts = (shift(site, x) for x in range(day, day + job.days))
    return all(
        site.is_open(name, hours[0] // DAY) and site.is_calm(name, *hours, "travel", "transfer")
        for hours in shifts
    )


def plan(site, job, today):
    """The first day and the vessel."""
    offers = []
    for name in vessels(site, job):
        day = next(x for x in itertools.count(today) if fits(site, name, x, job))
        kwh = site.kw.take(range(24 * today, 24 * (day + job.days)), mode="wrap").sum()
        cost = job.days * site.vessels[name].day_rate + kwh * site.s.economics.price_per_kwh
        offers.append((day if site.s.dispatch.rule == "earliest" else cost, day, name))
    return min(offers, key=lambda offer: offer[0])[1:]
