"""The best values of some keys: searched for, raced, and then checked on fresh lifetimes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.analysis.studies import optimum
from windkeep.analysis.studies.objective import Objective, estimate
from windkeep.analysis.studies.racing import (
    GROWTH,
    Candidate,
    Race,
    RoundSamples,
    Standings,
    round_sizes,
)
from windkeep.analysis.studies.search import search
from windkeep.analysis.studies.settings import Optimise
from windkeep.analysis.studies.space import Space
from windkeep.analysis.studies.stages import Row, Stages, correlated, points_of
from windkeep.analysis.studies.variables import backlog_variables, plain, with_interval
from windkeep.model.cautions import backlog
from windkeep.scenario import Scenario

# Nothing drops out on fewer turbine lives than this: where failures are rare, a small sample
# can miss the very events that make a candidate good, and understate its own error.
FIRST_TURBINE_LIVES = 4096
RIVALS_CHECKED = 4
AS_CONFIGURED = -1  # the label of the unchanged scenario among the candidates that are checked


def run(settings: Optimise, stages: Stages) -> xr.Dataset:
    space, objective = stages.problem(settings)
    sizes = round_sizes(first_round(stages.base), stages.lifetimes)
    study = _Study(settings, stages, space, objective, sizes)
    floor = settings.min_availability
    race = Race(study.draw, len(study.sizes), objective, floor, stages.precision)
    result, closed = search(race, space.parameters, settings.max_candidates, stages.seed("search"))

    found = study.standings(race, result)
    found = study.checked(found, sorted(result.rounds))
    stages.cautions += optimum.cautions(found, closed, stages.precision)
    return found


def first_round(scenario: Scenario) -> int:
    """The lifetimes that every candidate gets."""
    group = model.GROUP_LIFETIMES
    return group * math.ceil(FIRST_TURBINE_LIVES / (group * scenario.farm.turbines))


@dataclass
class _Study:
    settings: Optimise
    stages: Stages
    space: Space
    objective: Objective
    sizes: list[int]  # of the rounds
    backlogs: dict[Candidate, xr.Dataset] = field(default_factory=dict)  # from its latest round

    def row(self, candidate: Candidate) -> Row:
        return {p.name: p.value(i) for p, i in zip(self.space.parameters, candidate, strict=True)}

    def draw(self, candidates: Sequence[Candidate], turn: int) -> RoundSamples:
        # Each round has its own seed, so it adds lifetimes to the earlier ones and repeats none.
        seed = self.stages.seed("round", turn) if turn else self.stages.base.seed
        points = points_of(self.space, list(map(self.row, candidates)), [seed] * len(candidates))
        group = f"stages/round{turn + 1}-{points.digest}"
        samples = self.stages.simulate(points, self.sizes[turn], group)
        self._note_backlogs(candidates, samples)
        return self._drawn(samples)

    def _note_backlogs(self, candidates: Sequence[Candidate], samples: xr.Dataset) -> None:
        means = backlog(samples).reset_coords(drop=True)
        self.backlogs |= {c: means.isel(point=at, drop=True) for at, c in enumerate(candidates)}

    def _drawn(self, samples: xr.Dataset) -> RoundSamples:
        read = self.stages.read
        availability = read(samples, f"availability_{self.settings.availability}")
        return RoundSamples(
            read(samples, self.objective.variable), availability, correlated(samples)
        )

    def standings(self, race: Race, result: Standings) -> xr.Dataset:
        """Every candidate against the best, on the lifetimes that they share."""
        candidates, sign, units = sorted(result.rounds), self.objective.sign, self.objective.units
        columns = np.array([_standing(race, result, c) for c in candidates]).T
        loss, loss_error, behind, behind_error, level, level_error, lifetimes = columns
        floor, parameters = self.settings.min_availability, self.space.parameters
        chosen = list(zip(parameters, result.best, strict=True))
        kind, over = self.settings.availability, "candidate"
        variables = {
            **with_interval("objective", over, sign * loss, loss_error, str(self.objective), units),
            **with_interval(
                "difference", over, sign * behind, behind_error, "Difference from the best", units
            ),
            **with_interval(
                "availability", over, level, level_error, f"Mean {kind}-based availability", "1"
            ),
            "candidate_lifetimes": plain(over, lifetimes.astype(int), "Lifetimes in the race"),
            "feasible": plain(over, level >= (floor or 0), "Meets the floor on availability"),
            "tied": plain(
                over, [c in result.survivors for c in candidates], "Cannot be told from the best"
            ),
            "best": plain((), candidates.index(result.best), "The best candidate"),
            "min_availability": plain((), np.nan if floor is None else floor, "The floor", "1"),
            "optimum": plain("parameter", [p.text(p.value(i)) for p, i in chosen], "Best value"),
            "at_edge": plain(
                "parameter",
                [p.is_numeric and p.count > 1 and i in (0, p.count - 1) for p, i in chosen],
                "The best value is at an end of its range",
            ),
            "resolution": plain(
                "parameter", [float(p.step or np.nan) for p in parameters], "Step between values"
            ),
        }
        coords = {
            p.name: (over, [p.label(p.value(c[axis])) for c in candidates])
            for axis, p in enumerate(parameters)
        }
        attrs = {
            "objective": str(self.objective),
            "goal": "minimise" if sign > 0 else "maximise",
            "grid_size": str(math.prod(p.count for p in parameters)),  # can exceed 64 bits
        }
        labels = {over: np.arange(len(candidates)), "parameter": self.space.names}
        return xr.Dataset(variables, coords | labels, attrs)

    def checked(self, found: xr.Dataset, candidates: Sequence[Candidate]) -> xr.Dataset:
        """Run the best, its nearest rivals and the unchanged scenario on an unused seed.

        The race flatters its winner, which was picked for looking good. These lifetimes do not.
        """
        best, sign, units = int(found["best"]), self.objective.sign, self.objective.units
        ranked = [c for c in optimum.ranking(found) if c != best]
        rivals = ranked[: min(RIVALS_CHECKED, max(1, int(found["tied"].sum()) - 1))]
        labels = [best, *rivals]
        rows = [*(self.row(candidates[label]) for label in labels), {}]
        seeds = [self.stages.seed("check")] * len(rows)
        points = points_of(self.space, rows, seeds, [*labels, AS_CONFIGURED])
        raced = int(found["candidate_lifetimes"][best])
        lifetimes = min(self.stages.lifetimes, max(raced, GROWTH * self.sizes[0]))
        group = f"stages/check-{points.digest}"
        samples = self.stages.simulate(points, lifetimes, group)
        self.stages.inspect(samples.isel(point=[0]), "with the best candidate, ")
        self._note_backlogs([candidates[label] for label in labels], samples)
        backlogs = xr.concat([self.backlogs[candidate] for candidate in candidates], "candidate")

        drawn = self._drawn(samples)
        scores = self.objective.scores(drawn.values)
        own = self.objective.estimate(scores[:-1], drawn.group)
        level = estimate(drawn.availability[:-1], drawn.group)
        gap = self.objective.estimate(
            scores[:-1] - scores[0], drawn.group, 0.025 / max(1, len(rivals))
        )
        saving = self.objective.estimate(sign * (scores[-1] - scores[0]), drawn.group)
        floor = self.settings.min_availability or 0
        beaten = (sign * gap.value + gap.half_width < 0) & (level.low >= floor)
        fresh = xr.Dataset(
            with_interval("check_objective", "candidate", *own, "On a fresh seed", units)
            | with_interval("check_difference", "candidate", *gap, "From the best, afresh", units)
            | with_interval("check_availability", "candidate", *level, "On a fresh seed", "1"),
            {"candidate": labels},
        )
        confirmed = not beaten.any() and level.high[0] >= floor
        return found.assign(
            {str(name): values.variable for name, values in fresh.reindex_like(found).items()}
            | with_interval("saving", (), *saving, "Gain on the scenario as configured", units)
            | backlog_variables("candidate", backlogs)
            | {"confirmed": plain((), confirmed, "The fresh seed does not overturn the best")}
        ).assign_attrs(samples_group=group, check_lifetimes=lifetimes)


def _standing(race: Race, result: Standings, candidate: Candidate) -> list[float]:
    """Its loss, gap to the best and availability, each with a half width; and its lifetimes."""
    shared = min(result.rounds[candidate], result.rounds[result.best])
    (own, best), (availability, _) = race.scores([candidate, result.best], shared)
    (best_in_full,), _ = race.scores([result.best], result.rounds[result.best])
    anchor, gap = (race.objective.estimate(x, race.group) for x in (best_in_full, own - best))
    # The best's own estimate plus the paired gap is far steadier than a short run's own mean.
    spread = np.std(own - best) * np.std(best)
    correlation = np.cov(own - best, best, ddof=0)[0, 1] / spread if spread else 0
    overlap = 2 * correlation * math.sqrt(len(own) / len(best_in_full))
    a, g = float(anchor.half_width), float(gap.half_width)
    half_width = math.sqrt(max(0, a * a + g * g + overlap * a * g))
    strict = race.objective.estimate(own - best, race.group, result.tail)
    level = estimate(availability, race.group)
    return [float(anchor.value + gap.value), half_width, *map(float, (*strict, *level)), len(own)]
