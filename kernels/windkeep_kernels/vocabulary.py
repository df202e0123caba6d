"""The names under which things are counted. They label the results, so none may be dropped."""

from enum import IntEnum

CATEGORIES = (
    "parts",
    "vessels",
    "mobilisation",
    "labour",
    "inspection",
    "fixed",
    "lost_production",
)
OPEX_CATEGORIES = CATEGORIES[:-1]
PORT, TOWING = "port", "towing"  # a category and a vessel's state, only where there are ports
DERATING = "derating"  # a cause of lost energy, but of no downtime
CAUSES = ("logistics", "weather", "resources", "work", "balance_of_plant")
COUNTS = (
    "failures",
    "preventive_repairs",
    "aborted_trips",
    "capped_jobs",
    "unfinished_jobs",
    "jobs_open_at_midlife",
    "planned_jobs",
    "late_jobs",
    "tows",
    "visits",
    "inspections",
    "false_alarms",
)
VESSEL_STATES = ("travel", "working", "standby", "overnight", "waiting", "mobilisation")  # hours
VESSEL_USE = (*VESSEL_STATES, "trips", "mobilisations", "person_hours")

# Risk-based inspection: the time between reviews, and the first rows of its tables of beliefs.
REVIEW_HOURS = 365
NEW_ROW, ALARMED_ROW, FIRST_SIZED_ROW = 0, 1, 2


class Reason(IntEnum):
    """Why a mode was looked at."""

    NONE = 0
    INTERVAL = 1
    ALARM = 2
    FALSE_ALARM = 3
    RISK = 4  # the look was worth its cost
    RISK_AFTER_ALARM = 5
    AT_FAILURE = 6  # a crew had come to mend a failure


class Kind(IntEnum):
    """What began a ledger entry."""

    NOTHING = 0
    FAILURE = 1
    VISIT = 2
    RESUMED = 3  # the job in hand goes on, after a visit, an aborted trip or an overrun
    REPLACEMENT = 4  # planned, by age or by the calendar
    PLANNED = 5  # calendar service, or a job of a campaign
    VESSEL = 6  # a vessel's mobilisation, charter, waiting or part in a replacement
    CUT_OFF = 7  # by a fault in the balance of plant
    STANDING = 8  # a cost that falls due whatever fails
    DERATED = 9  # the turbine runs with faults that lower its output
    WEAKENED = 10  # plant passes on only part of the turbines' power
    IN_PORT = 11  # a towed turbine's stay
