"""The codes of an event list, after Braam et al. (2011), ECN-E--11-045, section 11."""

import re

from windkeep.operations.names import name_key

PREVENTIVE = "preventive"
REMOTE_RESET = "remote reset"
VISIT = "corrective visit"
CONDITION_BASED = "condition-based"
AUTOMATIC_RESET = "automatic reset"
TYPES = (VISIT, REMOTE_RESET, PREVENTIVE, CONDITION_BASED, AUTOMATIC_RESET)
FAILURES = (VISIT, REMOTE_RESET)
PLANNED = (PREVENTIVE, CONDITION_BASED)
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
        "corrective, failure, fault, breakdown, unplanned, unscheduled, repair, replacement, visit",
    ),
    CONDITION_BASED: ("3", "condition, predictive, cbm"),
    AUTOMATIC_RESET: ("4", "automatic, auto reset"),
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
PHASES = (*_ACTIONS, UNKNOWN)


def event_type(text: str) -> str:
    return _meaning(text, _EVENTS) or UNKNOWN


def class_of_type(text: str) -> str:
    """The fault class of an event that says nothing but its type."""
    if carrier := _meaning(text, _CARRIERS):
        return f"visit by {carrier}"
    number = _number(text)
    return f"visit {number}" if number.startswith("2.2.") else event_type(text)


def work_done(text: str) -> str:
    """The list is open, so a code of the operator's own stands as it is."""
    return _meaning(text, _WORK) or (text if name_key(text) else "")


def phase(text: str) -> str:
    return _meaning(text, _ACTIONS) or UNKNOWN


def answer(text: str) -> str:
    return _meaning(text, _ANSWERS) or (UNKNOWN if name_key(text) not in ("", "na") else "")


def _meaning(text: str, codes: Codes) -> str | None:
    number, word = _number(text), name_key(text).removesuffix("maintenance")
    for meaning, (pattern, others) in codes.items():
        spellings = map(name_key, [meaning, *others.split(",")])
        if re.fullmatch(pattern, number) or (word and word in spellings):
            return meaning
    return None


def _number(text: str) -> str:
    """The code that a cell begins with, which a spreadsheet may have saved as 2,1 or 3.00."""
    found = re.match(r"(\d+(?:[.,]\d+)*)\.?(?:$|[\s:-]+[^\W\d])", text)
    return re.sub(r"(?<=\.[1-9])0+$|\.0+$", "", found[1].replace(",", ".")) if found else ""
