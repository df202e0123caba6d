"""One entry of a project's service equipment as windkeep's vessel."""

import math
from typing import NamedTuple

from windkeep.config.trees import Tree
from windkeep.config.wombat import seasons
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.hires import hires
from windkeep.config.wombat.life import Life
from windkeep.config.wombat.port import crew_pay, workday
from windkeep.errors import did_you_mean

TOW = "TOW"  # the only code with a meaning; the others just match jobs with vessels
_CODES = ("CTV", "SCN", "MCN", "LCN", "CAB", "DSV", "DRN", "RMT", "AHV", "VSG", "OFS", TOW)
_NO_LIMIT = {"windspeed": 80, "waveheight": 25}  # or more, as the usual 99; no record reaches it
_LIMITS = {"windspeed": "max_wind_ms", "waveheight": "max_wave_m"}
_OF_DATES = [f"{end}_{part}" for end in ("start", "end") for part in ("year", "month", "day")]
_OF_TOWS = ("tow_speed", "unmoor_hours", "reconnection_hours")


class Vessel(NamedTuple):
    name: str
    entry: Entry
    capabilities: frozenset[str]
    keys: Tree  # but for the next two, which it may share with the whole farm
    shift: tuple[int, int] | None  # None if it keeps none
    distance_km: float
    mooring: Tree  # a tug's part of a tow's phase
    is_called: bool

    def note_differences(self) -> None:
        """Where WOMBAT would treat it otherwise."""
        keys, note = self.keys, self.entry.note
        if self.capabilities == {TOW}:
            return
        if keys.keys() & set(_LIMITS.values()):
            text = (
                "it sails only for a window, where WOMBAT's sails in any sea and stops the turbine"
            )
            effect = "less downtime from jobs that leave a turbine running until they begin"
            note("differs", "max_windspeed_repair, max_waveheight_repair", text, effect)
        if self.distance_km and self.shift:
            text = "WOMBAT lengthens a trip by the part of the hour that has passed"
            note("differs", "port_distance", text, "slightly more availability")
        charter = keys.get("charter", {})
        if "after_requests" in charter:
            text = "WOMBAT loses one waiting job whenever a charter ends with the threshold met"
            effect = "more repairs and charters; and more availability if those jobs stop turbines"
            note("differs", "strategy", text, effect)
        if "after_requests" in charter and keys["count"] > 1:
            text = "further units are called if that starts a job sooner, where WOMBAT calls one"
            note("differs", "strategy_threshold", text, "more charters, and shorter waits")
        if self.is_called and "closed" in keys:
            text = "a charter may run into the closed season, where WOMBAT puts all of it off"
            note("differs", "non_operational_start", text, "earlier repairs, and more idle hire")


def capabilities(entry: Entry, key: str) -> frozenset[str]:
    stated = entry.required(key)
    codes = [str(x).strip().upper() for x in (stated if isinstance(stated, list) else [stated])]
    for code in codes or [""]:
        if code not in _CODES:
            hint = did_you_mean(code, list(_CODES)) or f"; they are {', '.join(_CODES)}"
            raise entry.refusal(key, f"{code[:40]!r} is none of WOMBAT's codes{hint}")
    return frozenset(codes)


def read_vessel(owners: list[Entry], name: str, count: int, life: Life) -> list[Vessel]:
    """`owners` are the main config, the port if it is the port's, and last the vessel itself.

    A schedule that changes from year to year takes several vessels, and one outside the life none.
    """
    main, *port, entry = owners
    able = capabilities(entry, "capability")
    tows = bool(port) and TOW in able
    distances = (main.number("port_distance", 0), *(x.number("site_distance", 0) for x in port))
    distance_km = entry.number("port_distance", 0, high=2000) or distances[-1] or distances[0]
    speed, pay = entry.positive("speed"), crew_pay(entry)
    entry.note("changed", "speed", "km/h become knots")
    keys: Tree = {"kind": "access", "count": count, "speed_knots": seasons.knots(speed)}
    keys |= {
        "transfer_hours": entry.number("crew_transfer_time", 0, high=12),
        "jobs_per_crew": None,
    }
    keys |= _limits(entry)
    if pay.day_rate or pay.hourly_rate:
        keys["labour"] = {"day_rate": pay.day_rate, "hourly_rate": pay.hourly_rate}
        entry.note("changed", "crew", "each rate times its head count is the vessel's `labour`")
    if slow := seasons.slow(owners):
        keys["slow"] = slow
    _ignore_the_unused(entry, tows)

    shift: tuple[int, int] | None = workday(owners)
    if shift == (0, 24):
        keys |= {"round_the_clock": True, "stays_offshore": True}
    shift = None if shift == (0, 24) or able == {TOW} else _shift(owners, distance_km / speed)
    mooring = {}
    if tows:
        keys["tow_speed_knots"] = seasons.knots(entry.positive("tow_speed", 1))
        mooring["disconnect_hours"] = entry.number("unmoor_hours", 0, high=1000)
        mooring["reconnect_hours"] = entry.number("reconnection_hours", 0, high=1000)

    if entry.get("strategy") is None:
        entry.note("changed", "strategy", "is absent, so it is scheduled, as in WOMBAT 0.3")
    is_called = entry.word("strategy", "scheduled", "requests", "downtime") != "scheduled"
    closed = seasons.closed(owners)
    terms = (
        [_on_call(entry, bool(port), closed)]
        if is_called
        else _scheduled(entry, life, closed, tows)
    )
    if is_called and not distance_km and not tows:  # it waits on site, and takes jobs as they come
        keys["stays_offshore"] = True
    kind = {"kind": "tug"} if tows else {}
    return [
        Vessel(name, entry, able, keys | own | kind, shift, distance_km, mooring, is_called)
        for own in terms
    ]


def _ignore_the_unused(entry: Entry, tows: bool) -> None:
    entry.get("name")
    if entry.whole("n_crews", 1) != 1:
        entry.note("ignored", "n_crews", "a vessel does one job at a time, in WOMBAT too")
    if entry.word("method", "severity", "turbine") == "turbine":
        text = "jobs go by level, where WOMBAT takes the oldest, even one that needs another vessel"
        entry.note("ignored", "method", text, "grave faults to be mended sooner, and more charters")
    for key in () if tows else _OF_TOWS:
        entry.ignore(key, f"only a port's tugboat that can {TOW} uses it")


def _limits(entry: Entry) -> Tree:
    def stated(activity: str) -> Tree:
        values = {x: entry.number(f"max_{x}_{activity}", _NO_LIMIT[x]) for x in _LIMITS}
        return {_LIMITS[x]: value for x, value in values.items() if value < _NO_LIMIT[x]}

    keys, travel = stated("repair"), stated("transport")
    factor = entry.number("speed_reduction_factor", 0, high=1)
    field = "max_windspeed_transport, max_waveheight_transport"
    if travel and factor == 1:
        return keys | {"limits_for": {"travel": travel}}
    if travel and factor:
        text = "it does not slow down in a sea above its limits for transport"
        entry.note("not mapped", "speed_reduction_factor", text, "slightly more availability")
    elif travel:
        entry.note("ignored", field, "with no speed_reduction_factor they do nothing in WOMBAT")
    return keys


def _shift(owners: list[Entry], sailing_hours: float) -> tuple[int, int]:
    """WOMBAT's vessel sails home after the workday, and windkeep's within the shift."""
    (start, end), later = workday(owners), math.floor(sailing_hours + 0.5)
    if end + later > 24:
        text = "the shift ends at midnight, with the trip home"
        owners[-1].note("changed", "workday_end", text, "shorter days of work, so longer repairs")
    elif later:
        text = f"the shift takes in the trip home, so ends {later} h later, at {end + later}"
        owners[-1].note("changed", "workday_end", text)
    return start, min(end + later, 24)


def _on_call(entry: Entry, is_the_ports: bool, closed: list[Tree]) -> Tree:
    for key in _OF_DATES:
        if entry.get(key) is not None:
            entry.note_file("ignored", "start_year, end_year", "a vessel on call keeps no dates")
    if entry.flag("onsite"):
        entry.note("ignored", "onsite", "a vessel on call has to be mobilised, in WOMBAT too")
    charter: Tree = {"days": entry.whole("charter_days", low=1, high=3650), "finishes_job": True}
    if is_the_ports:
        if entry.number("strategy_threshold", 1) != 1:
            entry.note("ignored", "strategy_threshold", "a port's tug comes for each job")
    elif entry.text("strategy").lower() == "requests":
        charter["after_requests"] = math.ceil(entry.positive("strategy_threshold"))
    else:
        charter["below_level"] = entry.number("strategy_threshold", high=1)
    return {
        "kind": "support",
        "day_rate": entry.number("equipment_rate"),
        "mobilisation_hours": 24 * entry.number("mobilization_days", 0),
        "mobilisation_cost": entry.number("mobilization_cost", 0),
        "charter": charter,
    } | ({"closed": closed} if closed else {})


def _scheduled(entry: Entry, life: Life, closed: list[Tree], tows: bool) -> list[Tree]:
    for key in ("strategy_threshold", "charter_days", "mobilization_days"):
        if entry.get(key):
            entry.note("ignored", key, "a scheduled vessel comes on its dates")
    day_rate, mobilisation = entry.number("equipment_rate"), entry.number("mobilization_cost", 0)
    terms = []
    for charter, is_mobilised in hires(entry, life, closed):
        keys: Tree = {"day_rate": day_rate, "charter": (charter or {}) | {"finishes_job": not tows}}
        if charter is None:
            keys = {"yearly_cost": round(365 * day_rate, 6)}
            text = (
                "the vessel is always there, so 365 days are a yearly_cost, which counts as fixed"
            )
            entry.note("changed", "equipment_rate", text)
        terms.append(
            keys | ({"mobilisation_cost": mobilisation} if mobilisation * is_mobilised else {})
        )
    if not terms:
        entry.note("ignored", "start_year, end_year", "it is never on hire in the years simulated")
    elif "charter" in terms[0]:
        several = f", of {len(terms)} vessels that follow each other" * (len(terms) > 1)
        entry.note(
            "changed", "start_month, end_month", f"its open days become `charter.dates`{several}"
        )
    return terms
