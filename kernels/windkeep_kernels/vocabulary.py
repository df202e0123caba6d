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
CAUSES = ("logistics", "weather", "resources", "work")
COUNTS = ("failures", "preventive_repairs", "aborted_trips", "capped_jobs", "unfinished_jobs")


class Kind(IntEnum):
    """What began a ledger entry."""

    NOTHING = 0
    FAILURE = 1
    VISIT = 2
    RESUMED = 3  # the job in hand goes on, after a visit, an aborted trip or an overrun
    REPLACEMENT = 4  # planned, by age or by the calendar
