"""The port to which turbines are towed, and the pay of crews."""

from typing import NamedTuple

from windkeep.config.trees import Tree
from windkeep.config.wombat import seasons
from windkeep.config.wombat.entries import Entry

_MOST = 32  # berths or crews
_LEAST_KM = 0.001


class Pay(NamedTuple):
    """Of a whole crew."""

    day_rate: float
    hourly_rate: float
    heads: int


def crew_pay(owner: Entry) -> Pay:
    crew = owner if owner.get("crew") is None else owner.child("crew")
    daily, hourly = crew.whole("n_day_rate", 0), crew.whole("n_hourly_rate", 0)
    if crew is owner and (daily or hourly):
        owner.note("changed", "day_rate, hourly_rate", "are read as its `crew`, as in WOMBAT 0.3")
    day_rate, hourly_rate = crew.number("day_rate", 0), crew.number("hourly_rate", 0)
    return Pay(round(daily * day_rate, 6), round(hourly * hourly_rate, 6), max(daily, hourly))


def workday(entries: list[Entry]) -> tuple[int, int]:
    """The last entry that states each hour decides it. The first must state both."""
    hours = [entries[0].whole(key, high=24) for key in ("workday_start", "workday_end")]
    for entry in entries:
        own = (entry.whole(key, -1, low=-1, high=24) for key in ("workday_start", "workday_end"))
        hours = [usual if hour < 0 else hour for usual, hour in zip(hours, own, strict=True)]
        if hours[1] <= hours[0]:
            raise entry.refusal("workday_end", f"should be after the workday's start, {hours[0]}")
    return hours[0], hours[1]


def port_keys(main: Entry, port: Entry, distance_km: float) -> Tree:
    start, end = workday([main, port])
    pay, yearly, monthly = (
        crew_pay(port),
        port.number("annual_fee", 0),
        port.number("monthly_fee", 0),
    )
    if yearly and monthly:
        raise port.refusal("monthly_fee", "and annual_fee are both set; keep one")
    if monthly:
        port.note("changed", "monthly_fee", "twelve of them are the port's yearly_cost")
    if pay.day_rate:
        text = "is paid as a wage, a day's for each shift of work at the quay"
        port.note("changed", "crew.day_rate", text, "much the same labour")
    port.get("name")
    seasons.slow([main, port])
    keys: Tree = {"distance_km": max(distance_km, _LEAST_KM)}
    for ours, theirs in (("berths", "max_operations"), ("crews", "n_crews")):
        keys[ours] = min(port.whole(theirs, 1, low=1), _MOST)
        if keys[ours] < port.whole(theirs, 1):
            text, effect = f"is limited to {_MOST}", "longer waits if more turbines are due at once"
            port.note("changed", theirs, text, effect)
    crew_hour = pay.hourly_rate + pay.day_rate / (end - start)
    return keys | {
        "shift_start_hour": start,
        "shift_end_hour": end,
        "wage_per_hour": round(crew_hour / max(pay.heads, 1), 9),
        "yearly_cost": yearly + 12 * monthly,
        "day_fee": port.number("daily_use_fee", 0),
        "closed": seasons.closed([main, port]),
    }
