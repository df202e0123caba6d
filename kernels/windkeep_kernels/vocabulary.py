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
)
VESSEL_STATES = ("travel", "working", "standby", "overnight", "waiting", "mobilisation")  # hours
VESSEL_USE = (*VESSEL_STATES, "trips", "mobilisations", "person_hours")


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
