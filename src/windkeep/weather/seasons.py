"""The four seasons by which results are broken down."""

from typing import Any

SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")


def season_of_month(month: Any) -> Any:
    """The place in SEASONS of a month, counted from any January."""
    return (month + 1) % 12 // 3
