"""What reading a record turned up."""

from dataclasses import dataclass, field
from typing import SupportsInt

import numpy as np


@dataclass
class QualityLog:
    notes: list[str] = field(default_factory=list)  # for those who ask how the file was read
    cautions: list[str] = field(default_factory=list)  # always shown
    faults: list[str] = field(default_factory=list)  # these stop a simulation, not a description

    def report(self, problem: str, remedy: str | None, otherwise: str) -> None:
        """A fault if it still needs a `remedy`; else a caution that says what was done."""
        into, text = (self.faults, remedy) if remedy else (self.cautions, otherwise)
        if f"{problem}; {text}" not in into:
            into.append(f"{problem}; {text}")


def date_text(minutes_since_1970: SupportsInt) -> str:
    return str(np.datetime64(int(minutes_since_1970), "m")).replace("T", " ")


def more(count: SupportsInt, thing: str) -> str:
    """What follows the first of `count` examples."""
    others = int(count) - 1
    return f" (and {others:,} more {thing}{'s' * (others > 1)})" if others else ""
