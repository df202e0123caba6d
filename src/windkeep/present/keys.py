"""Settings in the reader's words: what a key is called, its unit, and its value."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from windkeep.present.labels import capital, name_text
from windkeep.present.numbers import FRACTION, listed

FACTOR = "*"  # ends a key whose values are factors on the scenario's own
_MONEY = "¤"  # stands for the currency
_YEARLY, _DAILY, _HOURLY = (f"{_MONEY} {per}" for per in ("a year", "a day", "an hour"))

_IN_STATE = {
    "travel": "under way",
    "working": "at work",
    "standby": "on stand-by",
    "overnight": "overnight on site",
    "waiting": "while waiting on hire",
    "mobilisation": "while mobilising",
    "towing": "while towing",
    "idle": "while idle",
}

# By a key's last part, or its last two. Any other is worded from its own spelling.
_WORDS = {
    "farm.years": ("farm life", "years"),
    "warm_up_years": ("warm-up before the life", "years"),
    "fails_while_stopped": ("parts age while a turbine is stopped", ""),
    "hop_km": ("distance between turbines", "km"),
    "load_factors": ("load factor of each turbine", ""),
    "failure_rate_factor": ("factor on failure rates", ""),
    "failure_rate_by_month": ("factor on failure rates, by month", ""),
    "failure_rate_by_year": ("factor on failure rates, by year", ""),
    "rate_by_year": ("factor on the failure rate, by year", ""),
    "other_losses": ("other losses of energy", FRACTION),
    "wind_rose": ("wind rose, clockwise from north", ""),
    "price_series.file": ("file of hourly prices", ""),
    "price_series.column": ("column of hourly prices", ""),
    "price_series.unit": ("unit of hourly prices", ""),
    "price_alignment": ("prices are matched to the weather by", ""),
    "site.wind_height_m": ("height of the wind record", "m"),
    "wind_height_m": ("height of the wind limit", "m"),
    "site.first_year": ("first year of the record", ""),
    "site.last_year": ("last year of the record", ""),
    "synthetic.years": ("length of the synthetic record", "years"),
    "latitude": ("latitude", "degrees north"),
    "longitude": ("longitude", "degrees east"),
    "start_hour": ("starts at", "o'clock"),
    "fuel_t_per_hour": ("fuel burnt", "tonnes an hour"),
    "precision": ("precision", FRACTION),
    "min_availability": ("least availability", FRACTION),
    "resample_years": ("length of the resampled record", "years"),
    "price_per_kwh": ("electricity price", f"{_MONEY} per kWh"),
    "interest_rate": ("interest rate", FRACTION),
    "investment_per_kw": ("investment", f"{_MONEY} per kW"),
    "decommissioning_per_kw": ("decommissioning", f"{_MONEY} per kW"),
    "shift_start_hour": ("shift starts at", "o'clock"),
    "shift_end_hour": ("shift ends at", "o'clock"),
    "crew.technicians": ("technicians", ""),
    "crew.size": ("crew size", "technicians"),
    "crew.cost_per_day": ("crew cost", _DAILY),
    "crew.wage_per_hour": ("technician's wage", _HOURLY),
    "crew.yearly_cost": ("fixed staff cost", _YEARLY),
    "yearly_cost_per_technician": ("cost of a technician", _YEARLY),
    "min_useful_hours": ("least work that a crew sails for", "hours"),
    "dispatch.rule": ("choice of vessel and day", ""),
    "dispatch.vessels": ("vessels that may go to a repair", ""),
    "dispatch.order": ("job that goes first", ""),
    "strategy.name": ("strategy", ""),
    "strategy.vessel": ("vessel for visits", ""),
    "strategy.findings": ("damage that is found is mended", ""),
    "strategy.failures": ("failures are mended", ""),
    "age_years": ("replacement age", "years"),
    "block_years": ("replacement interval", "years"),
    "opportunity_years": ("replacement may be brought forward by", "years"),
    "interval_years": ("inspection interval", "years"),
    "inspection_cost": ("cost of inspecting one mode", _MONEY),
    "inspection_months": ("months in which inspections are made", ""),
    "sensor_cost": ("price of fitting one sensor", _MONEY),
    "sensor_yearly_cost": ("price of keeping one sensor", _YEARLY),
    "sensor_miss_probability": ("chance that a sensor misses a failing part", FRACTION),
    "false_alarms_per_year": ("false alarms of one sensor", "a year"),
    "visit_share": ("share of a visit that a part expects to pay", FRACTION),
    "believed_rate_factor": ("believed failure rate over the true one", ""),
    "detection.max_probability": ("highest chance of detecting damage", FRACTION),
    "detection.scale": ("damage scale of detection", ""),
    "forecast.name": ("weather forecast", ""),
    "forecast.scale": ("forecast error scale", ""),
    "horizon_days": ("planning horizon", "days"),
    "wave_error_m_per_hour": ("growth of the wave forecast's error", "m an hour"),
    "wind_error_ms_per_hour": ("growth of the wind forecast's error", "m/s an hour"),
    "wave_autocorrelation": ("memory of the wave forecast's error", ""),
    "wind_autocorrelation": ("memory of the wind forecast's error", ""),
    "wave_bias_m": ("bias of the wave forecast", "m"),
    "wind_bias_ms": ("bias of the wind forecast", "m/s"),
    "repair_time_mean": ("real repair time over the expected, on average", ""),
    "access_sd": ("uncertainty of access limits", FRACTION),
    "repair_time_sd": ("uncertainty of repair times", FRACTION),
    "paris.exponent": ("crack growth exponent", ""),
    "paris.geometry_factor": ("crack geometry factor", ""),
    "paris.initial_damage": ("damage of a new part", ""),
    "paris.coefficient": ("crack growth coefficient", ""),
    "total_rate_per_year": ("wear-out failures, all parts", "a turbine-year"),
    "rate_per_year": ("failure rate", "a year"),
    "rates_per_year": ("failure rates", "a year"),
    "gwh_per_year": ("energy produced", "GWh a year"),
    "software_share": ("share mended by a remote reset", FRACTION),
    "share": ("share", FRACTION),
    "count": ("count", ""),
    "max_wave_m": ("wave limit", "m"),
    "max_wind_ms": ("wind limit", "m/s"),
    "transfer_hours": ("time to transfer a crew", "hours"),
    "round_the_clock": ("works round the clock", ""),
    "own_crew": ("brings its own crew", ""),
    "jobs_per_crew": ("jobs a crew may take in a shift", ""),
    "max_crews": ("most crews on board", ""),
    "field_speed_knots": ("speed between turbines", "knots"),
    "max_wave_to_stay_m": ("returns to port in waves above", "m"),
    "based_on": ("mother ship", ""),
    "port_call.every_days": ("port call every", "days"),
    "port_call.hours": ("length of a port call", "hours"),
    "day_rate": ("day rate", _DAILY),
    "waiting_day_rate": ("day rate while waiting", _DAILY),
    "hourly_rate": ("hourly rate", _HOURLY),
    "waiting_hourly_rate": ("hourly rate while waiting", _HOURLY),
    "mission_rate": ("price of a mission", _MONEY),
    "fuel_per_trip": ("fuel", f"{_MONEY} a trip"),
    "labour.day_rate": ("pay of its own people", _DAILY),
    "labour.hourly_rate": ("pay of its own people at work", _HOURLY),
    "co2_t_per_t": ("CO₂ from a tonne of fuel", "tonnes"),
    "fuel_price_per_t": ("fuel price", f"{_MONEY} a tonne"),
    "carbon_price_per_t": ("carbon price", f"{_MONEY} a tonne of CO₂"),
    "per_kw_year": ("fixed cost by rating", f"{_MONEY} per kW and year"),
    "closed": ("closed season", ""),
    "slow": ("speed limit", ""),
    "charter.first_year": ("first year of operation with a charter", ""),
    "charter.last_year": ("last year of operation with a charter", ""),
    "first_date": ("first round opens on", ""),
    "every_days": ("repeats every", "days"),
    "every_months": ("repeats every", "months"),
    **{
        f"fuel_t_per_hour.{state}": (f"fuel burnt {doing}", "tonnes an hour")
        for state, doing in _IN_STATE.items()
    },
    "vessels.yearly_cost": ("yearly charter", f"{_YEARLY} each"),
    "yearly_cost": ("fixed cost", _YEARLY),
    "charter.days": ("length of a charter", "days"),
    "charter.dates": ("charters start on", ""),
    "charter.after_requests": ("chartered once there are", "jobs"),
    "charter.max_wait_days": ("or once a job has waited", "days"),
    "mean_days": ("repair time", "days"),
    "repair.hours": ("repair time", "hours"),
    "hours": ("duration", "hours"),
    "lead_days": ("lead time", "days"),
    "spare.stock": ("stock", "parts"),
    "spare.delivery_hours": ("delivery time", "hours"),
    "spare.reorder_hours": ("reorder time", "hours"),
    "spare.yearly_cost": ("cost of the stock", _YEARLY),
    "spare.yearly_cost_per_part": ("holding cost", f"{_MONEY} a part and year"),
    "spare.buy_stock": ("first stock is paid for", ""),
    "every_years": ("repeats every", "years"),
    "start": ("season starts on", ""),
    "end": ("season ends on", ""),
    "cov": ("coefficient of variation", FRACTION),
    "derating": ("output lost until mended", FRACTION),
    "power_limit": ("share of the rating left until mended", FRACTION),
    "stops_turbine": ("work stops the turbine", ""),
    "recurs": ("can fail again while it waits", ""),
    "renews_with": ("belongs to the group", ""),
    "renews_group": ("repair renews its whole group", ""),
    "limits_add": ("power limit adds to those of other faults", ""),
    "on": ("applies to plant of type", ""),
    "rate_per_km_year": ("failure rate", "a km and year"),
    "calls_vessel": ("calls its vessel as a repair does", ""),
    "charter.below_level": ("chartered once the farm's output is at most", FRACTION),
    "charter.finishes_job": ("stays past its charter to finish a job", ""),
    "tow_speed_knots": ("speed while towing", "knots"),
    "disconnect_hours": ("disconnection", "hours"),
    "reconnect_hours": ("reconnection", "hours"),
    "tugs": ("tugs for each leg", ""),
    "cuts_string": ("cuts off the turbines behind", ""),
    "ports.distance_km": ("distance from the farm", "km"),
    "ports.crews": ("crews at the quay", ""),
    "ports.wage_per_hour": ("technician's wage", _HOURLY),
    "day_fee": ("fee while any turbine is in", _DAILY),
    "berth_day_fee": ("fee for each turbine that is in", _DAILY),
    "illustrative": ("prices are only illustrative", ""),
    "wait_probability": ("chance of having to wait", FRACTION),
    "capacity_factor": ("capacity factor", FRACTION),
}
# The unit that a key's ending gives, and the word that replaces that ending.
_ENDINGS = {
    "_per_year": ("a year", ""),
    "_hours": ("hours", " time"),
    "_days": ("days", " time"),
    "_years": ("years", ""),
    "_knots": ("knots", ""),
    "_km": ("km", ""),
    "_gwh": ("GWh", ""),
    "_kw": ("kW", ""),
    "_mw": ("MW", ""),
    "_ms": ("m/s", ""),
    "_m": ("m", ""),
}
# Parts of a key that hold users' names, and others that only arrange it. Neither is said.
_NAMING = frozenset(
    {"vessels", "components", "balance_of_plant", "calendar_work", "campaigns"}
    | {"fault_classes", "seasons", "causes", "modes", "limits_for", "prices_for", "shifts"}
    | {"fixed_costs", "ports"}
)
_SILENT = frozenset(
    {"farm", "site", "economics", "crew", "strategy", "forecast", "uncertainty", "dispatch"}
    | {"poisson", "paris", "hazard", "markov", "weibull", "repair", "phases", "steps", "waiting"}
)
_COUNTED = ("crew.technicians", "farm.turbines")  # said as "12 technicians"


class KeyLabel(NamedTuple):
    name: str
    unit: str = ""

    @property
    def title(self) -> str:
        unit = "%" if self.unit == FRACTION else self.unit
        return capital(self.name) + f" ({unit})" * bool(unit)


def term(key: str | Sequence[str], currency: str = "") -> KeyLabel:
    """Such as "jack-up day rate", in "EUR a day", for `vessels.jack_up.day_rate`."""
    if isinstance(key, str) and key.endswith(FACTOR):
        return KeyLabel(f"factor on {term(key.removesuffix(FACTOR)).name}")
    *path, last = key.split(".") if isinstance(key, str) else key
    if last in ("mean", "low", "mode", "high") and path:  # of a distribution
        return term(path, currency)._replace(name=f"{last} {term(path).name}")
    said, parent, is_name = [], "", False
    for part in path:
        if is_name or (part.isdigit() and part != "0"):
            said.append(name_text(part) if is_name else f"{parent[:-1]} {int(part) + 1}")
        elif not part.isdigit():
            parent = part
            if part not in _NAMING | _SILENT and f"{part}.{last}" not in _WORDS:
                said.append(name_text(part))
        is_name = not is_name and part in _NAMING
    name, unit = _WORDS.get(f"{parent}.{last}") or _WORDS.get(last) or _spelt(last, bool(path))
    return KeyLabel(" ".join([*said, name]), unit.replace(_MONEY, currency).strip())


def setting(point: Mapping[Any, Any], currency: str = "") -> str:
    """Such as "the monitoring strategy and repair threshold 0.3"."""
    return listed([_one_setting(str(key), value, currency) for key, value in point.items()], 8)


def value_text(value: object, unit: str = "") -> str:
    """Without the unit, though in it."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | float | np.number):
        number = 100 * float(value) if unit == FRACTION else float(value)
        return f"{number:,.10g}" if abs(number) < 1e10 else f"{number:,.0f}"
    return "none" if value in (None, "null") else name_text(str(value))


def with_unit(value: object, unit: str) -> str:
    text = value_text(value, unit)
    if not unit or not re.fullmatch(r"[-\d.,e+]+", text):
        return text
    if unit == FRACTION:
        return f"{text}%" if not isinstance(value, str) else text
    if text == "1":
        unit = re.sub(r"^([a-z]+)s(?= |$)", r"\1", unit)
    return f"{text} {unit}"


def _spelt(word: str, in_section: bool) -> tuple[str, str]:
    """A study's own name for some keys stands in no section, and says nothing of their unit."""
    for ending, (unit, instead) in _ENDINGS.items() if in_section else ():
        if word.endswith(ending):
            return name_text(word.removesuffix(ending)) + instead, unit
    is_money = in_section and "cost" in word.split("_")
    return name_text(word), (_YEARLY if "yearly" in word else _MONEY) * is_money


def _one_setting(key: str, value: object, currency: str) -> str:
    (name, unit), text = term(key, currency), value_text(value)
    if value in (None, "null"):
        is_number_of = key == "crew.technicians" or name.endswith("count")
        return f"{'unlimited' if is_number_of else 'no'} {name}"
    if key in ("strategy", "case", "forecast"):
        return f"the {text} {key}"
    if isinstance(value, bool | np.bool_):
        return f"“{name}” set to {text}"
    if key in _COUNTED:
        return with_unit(value, name)
    if isinstance(value, str) and not re.fullmatch(r"[-\d.e+]+", value):
        return f"{name} “{text}”"
    return f"{name} {with_unit(value, unit)}"
