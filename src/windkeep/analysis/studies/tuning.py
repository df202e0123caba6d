"""Tune a rule one setting at a time: first those that its components share, then their own."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from windkeep.analysis.studies.objective import Objective
from windkeep.analysis.studies.optimise import first_round
from windkeep.analysis.studies.racing import Candidate, Race, RoundSamples, round_sizes
from windkeep.analysis.studies.rules import Rule
from windkeep.analysis.studies.settings import StrategyChoice
from windkeep.analysis.studies.stages import Stages, correlated
from windkeep.execution.points import Points

_PRECISION = 0.002  # of the cost: closer rivals are not told apart, unless `precision` says so
_MULTIPLES = (2, 4, 8)  # of the common interval, so that components still share their visits
_MOST_SWEEPS, _OWN_SWEEPS = 4, 2

T = TypeVar("T")
Line = Callable[[Rule], list[Rule]]  # the rules that differ from one in a single setting


class Tuner:
    def __init__(self, settings: StrategyChoice, stages: Stages) -> None:
        self._settings, self._stages = settings, stages
        self._sizes = round_sizes(first_round(stages.base), stages.lifetimes)
        objective, precision = Objective("cost_total"), stages.precision or _PRECISION
        self._race = Race(self._draw, len(self._sizes), objective, None, precision)
        self._numbers: dict[str, int] = {}  # by their keys, since different rules may be the same

    @property
    def candidates(self) -> int:
        return len(self._numbers)

    def best(self, rules: Sequence[Rule]) -> Rule:
        """The first of any that cost the same."""
        entrants: dict[Candidate, Rule] = {}
        for rule in rules:
            entrants.setdefault(self._candidate(rule), rule)
        return rules[0] if len(entrants) == 1 else entrants[self._race.run(list(entrants)).best]

    def tuned(self, rule: Rule, sensors_cost: bool) -> Rule:
        """Under risk_based only the alarm is tuned, and which components have a sensor."""
        settings, fixed = self._settings, "risk_based" not in rule.policies

        def intervals(rule: Rule) -> list[Rule]:
            return [rule._replace(interval_years=years) for years in settings.interval_years]

        lines: list[Line] = [intervals] if fixed and "inspection" in rule.policies else []
        if "monitoring" in rule.policies:
            lines.append(lambda x: [x.with_all(alarm=y) for y in settings.alarm_thresholds])
        if fixed:
            lines.append(lambda x: [x.with_all(threshold=y) for y in settings.repair_thresholds])
        rule = self._along(rule, lines)
        if not settings.by_component or len(rule.cares) == 1 or not (fixed or sensors_cost):
            return rule
        places = list(range(len(rule.cares)))
        for _ in range(_OWN_SWEEPS):
            before, rule = rule, self._by_component(rule, places)
            places = [n for n in places if rule.cares[n] != before.cares[n]]
            if places and intervals in lines:  # which the components that left it no longer pull
                rule = self.best([rule, *_near(intervals(rule), rule)])
        return rule

    def _along(self, rule: Rule, lines: list[Line]) -> Rule:
        for _ in range(_MOST_SWEEPS):
            before = rule
            for line in lines:
                rule = self.best([rule, *line(rule)])
            if rule == before:
                break
        return rule

    def _by_component(self, rule: Rule, places: list[int]) -> Rule:
        """Components hardly affect each other, so their best moves are also tried all at once."""
        lines = [
            (place, key, [own for own in moves if own.policies == rule.policies])
            for place in places
            for key, values in self._own_values(rule, place)
            for moves in [[rule.with_one(place, **{key: value}) for value in values]]
        ]
        if not (entrants := [self._candidate(own) for *_, line in lines for own in line]):
            return rule
        self._race.scores(entrants, 1)  # in one stage, which the workers share
        winners, together = [], rule
        for place, key, line in lines:
            winners.append(self.best([rule, *line]))
            moved = together.with_one(place, **{key: getattr(winners[-1].cares[place], key)})
            together = moved if moved.policies == rule.policies else together
        return self.best([rule, together, *winners])

    def _own_values(self, rule: Rule, place: int) -> Iterator[tuple[str, list[float | None]]]:
        settings, care = self._settings, rule.cares[place]
        if care.alarm:
            near = [] if care.reviewed else _near(settings.alarm_thresholds, care.alarm)
            yield "alarm", [*near, None]
        if care.every:
            yield "every", [1, *_MULTIPLES, 0]
        if care.policies and not care.reviewed:
            yield "threshold", [*_near(settings.repair_thresholds, care.threshold)]

    def _candidate(self, rule: Rule) -> Candidate:
        keys = json.dumps(rule.keys(self._stages.base))
        return (self._numbers.setdefault(keys, len(self._numbers)),)

    def _draw(self, candidates: Sequence[Candidate], turn: int) -> RoundSamples:
        stages, known = self._stages, list(self._numbers)
        seed = {"seed": stages.seed("tuning", turn)}
        listed = Points.listed(stages.config, [json.loads(known[n]) | seed for (n,) in candidates])
        points = Points(listed.sizes, {"point": listed.coords["point"]}, listed.packed)
        samples = stages.simulate(points, self._sizes[turn], f"stages/tuning-{points.digest}")
        cost, availability = (stages.read(samples, x) for x in ("cost_total", "availability_time"))
        return RoundSamples(cost, availability, correlated(samples))


def _near(values: Sequence[T], own: T) -> list[T]:
    """The two on either side of it."""
    place = values.index(own)
    return list(values[max(place - 2, 0) : place + 3])
