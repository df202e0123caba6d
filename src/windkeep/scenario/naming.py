"""Entries that the user names, and shares that must make a whole."""

import math
from collections.abc import Iterable
from typing import Any

from pydantic import BeforeValidator

from windkeep.scenario.fields import KeyProblem


def _by_name(named: Any) -> Any:
    if not isinstance(named, dict):
        return named
    return {str(name): named[name] for name in sorted(named, key=str) if named[name] is not None}


# Null removes an entry. Sorting makes results independent of the order in a file.
ByName = BeforeValidator(_by_name)


def check_whole(key: str, shares: Iterable[float], subject: str) -> None:
    total = math.fsum(shares)
    if abs(total - 1) > 1e-6:
        raise KeyProblem(key, f"{subject} should sum to 1, got {total:.7g}")
