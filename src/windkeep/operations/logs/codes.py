"""What the codes and words of a log mean.

The numbers are those of Braam et al. (2011), ECN-E--11-045, section 11. The words of alarm logs
include the categories of IEC 61400-26-1.
"""

import functools
import re

from windkeep.io.tables import words
from windkeep.io.tables.headings import BRACKETED
from windkeep.operations.names import name_key

PREVENTIVE = "preventive"
REMOTE_RESET = "remote reset"
VISIT = "corrective visit"
CONDITION_BASED = "condition-based"
AUTOMATIC_RESET = "automatic reset"
TYPES = (VISIT, REMOTE_RESET, PREVENTIVE, CONDITION_BASED, AUTOMATIC_RESET)
FAILURES = (VISIT, REMOTE_RESET)
PLANNED = (PREVENTIVE, CONDITION_BASED)
EXTERNAL = "external stop"  # for the grid, the weather or on request, and so no downtime
NOTICE = "warning or notice"
RUNNING = "running"
NOT_STOPS = (NOTICE, RUNNING)
UNKNOWN = "unknown"

# Each meaning, with a pattern for its numbers and the words that may stand for them.
Codes = dict[str, tuple[str, str]]

_EVENTS: Codes = {
    PREVENTIVE: (
        r"1(\.\d+)?",
        "preventative, planned, scheduled, service, calendar, inspection, overhaul, pm",
    ),
    REMOTE_RESET: (r"2\.1", "remote, reset"),
    VISIT: (
        r"2(\.2(\.\d+)?)?",
        "corrective, failure, breakdown, unplanned, unscheduled, repair, replacement, visit",
    ),
    CONDITION_BASED: ("3", "condition, predictive, cbm"),
    AUTOMATIC_RESET: ("4", "automatic, auto reset"),
}
# What a turbine's controller reports, rather than what a technician has classified.
_ALARMS: Codes = {
    VISIT: (
        "",
        "fault, faulted, alarm, alarm log, error, trip, tripped, stop, stopped, stoppage, down, "
        "outage, forced, forced outage, forced stop, emergency, emergency stop, critical, fatal, "
        "unplanned stop, unscheduled stop, turbine fault, turbine failure, anomaly, ianofo, "
        "störung, fehler, stopp",
    ),
    PREVENTIVE: (
        "",
        "maintenance, scheduled maintenance, planned maintenance, service, planned stop, "
        "scheduled stop, planned outage, manual stop, ianosm, wartung",
    ),
    CONDITION_BASED: ("", "planned corrective action, planned corrective, ianopca"),
    EXTERNAL: (
        "",
        "external, grid, grid outage, grid loss, grid fault, weather, environmental, low wind, "
        "high wind, standby, technical standby, requested shutdown, suspended, force majeure, "
        "out of environmental specification, out of electrical specification, icing, "
        "grid curtailment, utility, iaongts, iaongen, iaongel, iaongrs, ianos, iafm",
    ),
    NOTICE: (
        "",
        "warning, warnings, warn, warning log, info, information, informational, notice, "
        "notification, message, operation log, system log, communication, curtailment, derated, "
        "information unavailable, iu, warnung, hinweis",
    ),
    RUNNING: (
        "",
        "run, ok, system ok, normal, normal operation, operating, operation, in operation, "
        "turbine in operation, production, producing, generating, full performance, "
        "partial performance, iaogfp, iaogpp, betrieb",
    ),
}
_TRANSITIONS: Codes = {
    "on": ("", "active, activated, raised, set, start, begin, came, come, in, gekommen, kommt"),
    "off": ("", "inactive, cleared, clear, reset, end, went, gone, out, gegangen, geht"),
}
_CARRIERS: Codes = {
    "small boat": (r"2\.2\.1", ""),
    "supply vessel": (r"2\.2\.2", ""),
    "crane vessel": (r"2\.2\.3", ""),
}
_WORK: Codes = {
    REMOTE_RESET: ("1", ""),
    "inspection and reset": ("2", "inspection"),
    "repair": ("3", "cleaning, repair or cleaning"),
    "replacement": ("4", ""),
}
_ACTIONS: Codes = {
    AUTOMATIC_RESET: (r"1(\.\d+)?", "automatic, auto reset"),
    REMOTE_RESET: (r"2(\.\d+)?", "remote, reset"),
    "inspection": (r"3(\.\d+)?", ""),
    "preparation": (r"4(\.\d+)?", ""),
    "positioning": ("5", ""),
    "hoisting": ("6", ""),
    "finalisation": ("7", "finalization"),
    "repair": (r"8(\.\d+)?", "visit, corrective, replacement"),
    PREVENTIVE: (r"9(\.\d+)?", "preventative, planned, service"),
}
_ANSWERS: Codes = {"yes": ("1", "y, true, in stock"), "no": ("0", "n, false, out of stock")}
# Controllers log these as alarms, though nothing has failed.
_NO_FAULT = re.compile(
    r"\b((high|low) wind|wind (speed )?too? (high|low)|lack of wind|storm|\w*unwind\w*|untwist\w*"
    r"|manual\w* stop\w*|(pause|stop) pressed|remote (stop|pause)|grid (loss|outage)|icing"
    r"|ice detect\w*|shadow|bats?\b|curtail\w*)",
    re.IGNORECASE,
)
PHASES = (*_ACTIONS, UNKNOWN)


def event_type(text: str) -> str:
    """Blank for a blank cell."""
    return _meaning(text, _EVENTS) or alarm_type(text)


def type_in_words(text: str) -> str:
    """For a column whose numbers are the operator's own."""
    return event_type(
        re.sub(r"^[\d.,]+[\s:-]+(?=[^\W\d])|^[\d.,]+$", "", text) or UNKNOWN * bool(text)
    )


def alarm_type(text: str) -> str:
    plain = BRACKETED.sub(" ", text)  # as in `Alarm log (A)`
    if name_key(text) in ("", "na", "nan", "none", "null"):
        return ""
    # `fault_pitch` is a fault, but `Fault reset` need not be.
    first = words(plain)[0] if re.match(r"(?i)(fault|error|alarm|warning) ?[_:]", plain) else ""
    return _meaning(plain, _ALARMS) or _meaning(first, _ALARMS) or UNKNOWN


def names_a_cause(text: str) -> bool:
    return bool(_meaning(text, _EVENTS) or re.search("(?i)forced|ianofo", text))


def sounds_like_no_fault(message: str) -> bool:
    return _NO_FAULT.search(message) is not None


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[\d.,]+", text))


def transition(text: str) -> str:
    return _meaning(text, _TRANSITIONS) or ""


def class_of_type(text: str) -> str:
    """The fault class that a numbered type implies, if any."""
    if carrier := _meaning(text, _CARRIERS):
        return f"visit by {carrier}"
    number = _number(text)
    return f"visit {number}" if number.startswith("2.2.") else ""


def work_done(text: str) -> str:
    """The list is open, so a code of the operator's own stands as it is."""
    return _meaning(text, _WORK) or (text if name_key(text) else "")


def phase(text: str) -> str:
    return _meaning(text, _ACTIONS) or UNKNOWN


def answer(text: str) -> str:
    return _meaning(text, _ANSWERS) or (UNKNOWN if name_key(text) not in ("", "na") else "")


def _meaning(text: str, codes: Codes) -> str | None:
    number, word = _number(text), name_key(text)
    spellings = {word, word.removesuffix("maintenance")} - {""}
    for meaning, (pattern, others) in codes.items():
        if (number and re.fullmatch(pattern, number)) or spellings & _keys(meaning, others):
            return meaning
    return None


@functools.cache
def _keys(meaning: str, others: str) -> frozenset[str]:
    return frozenset(map(name_key, [meaning, *others.split(",")]))


def _number(text: str) -> str:
    """The code that a cell begins with, which a spreadsheet may have saved as 2,1 or 3.00."""
    found = re.match(r"(\d+(?:[.,]\d+)*)\.?(?:$|[\s:-]+[^\W\d])", text)
    return re.sub(r"(?<=\.[1-9])0+$|\.0+$", "", found[1].replace(",", ".")) if found else ""
