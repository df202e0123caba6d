"""A scenario: everything that decides the numbers, validated once."""

from windkeep.scenario.root import Scenario

__all__ = ["Scenario"]
