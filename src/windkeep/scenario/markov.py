"""Degradation through stages, in one or several dependent modes."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windkeep.scenario.fields import KeyProblem, Number, Positive, Probability, Section, Whole
from windkeep.scenario.hazard import Rate
from windkeep.scenario.law import FailureLaw
from windkeep.scenario.naming import ByName, check_whole
from windkeep.scenario.remedy import Remedy

Matrix = tuple[tuple[Number, ...], ...]
Chances = tuple[tuple[Probability, ...], ...]
Family = Literal[
    "independence", "clayton", "gumbel", "frank", "ali_mikhail_haq", "gaussian", "student_t"
]

_STRONGEST = 50  # Kendall's tau is then above 0.9 in every family
_RATE_KEYS = ("failure_rate_per_year", "stage_rates_per_year", "generator")


class Copula(Section):
    """The dependence between a component's modes."""

    family: Family = "independence"
    """Of the copula."""
    theta: Number | None = None
    """Its parameter, which for gaussian and student_t is the correlation."""
    degrees_of_freedom: Annotated[Number, Field(ge=1, le=1000)] | None = None
    """Of student_t."""

    def check(self, modes: int) -> None:
        """Negative dependence among many modes is limited, and in some families undefined."""
        theta, family = self.theta, self.family
        if family == "independence":
            return
        if modes < 2:
            raise KeyProblem("copula.family", f"{family} needs two or more modes to join")
        if theta is None:
            raise KeyProblem("copula.theta", f"is required for {family}")
        if family == "student_t" and self.degrees_of_freedom is None:
            raise KeyProblem("copula.degrees_of_freedom", "is required for student_t")
        least, most, pair = -1 / (modes - 1), _STRONGEST, modes == 2
        frank, amh = (-most, -1) if pair else (0, 0)
        correlation = least < theta < 1, f"above {least:.3g} and below 1"
        holds, wanted = {
            "clayton": (least <= theta <= most and theta, f"from {least:.3g} to {most}, but not 0"),
            "gumbel": (1 < theta <= most, f"above 1 and at most {most}"),
            "frank": (frank <= theta <= most and theta, f"from {frank} to {most}, but not 0"),
            "ali_mikhail_haq": (amh <= theta <= 1, f"from {amh} to 1"),
            "gaussian": correlation,
            "student_t": correlation,
        }[family]
        if not holds:
            problem = f"should be {wanted}, for {family} with {modes} modes; got {theta:g}"
            raise KeyProblem("copula.theta", problem)


class ChainRates(Section):
    """One of the first three keys defines a mode's chain."""

    failure_rate_per_year: Rate | None = None
    """One over the mean life. The stages' rates follow from it."""
    stage_rates_per_year: tuple[Rate, ...] | None = None
    """Or the rate of leaving each stage for the next."""
    generator: Matrix | None = None
    """Or the whole matrix of rates a year, with failure as its last row and column."""
    shock_rate_per_year: Rate | None = None
    """Of sudden failure from any stage, on top of those."""
    acceleration: Annotated[Positive, Field(ge=0.01, le=100)] | None = None
    """How many times as fast each stage is left as the one before. Null is 2."""
    repairs: tuple[Remedy, ...] | None = None
    """What it takes to undo 1, 2 and more stages. Null is a planned replacement."""

    def check(self, stages: int, key: str) -> None:
        if sum(getattr(self, name) is not None for name in _RATE_KEYS) != 1:
            problem = f"give exactly one of {', '.join(_RATE_KEYS)}"
            raise KeyProblem(f"{key}{_RATE_KEYS[0]}", problem)
        if self.stage_rates_per_year is not None and len(self.stage_rates_per_year) != stages:
            problem = f"should have {stages} values, as `stages` says"
            raise KeyProblem(f"{key}stage_rates_per_year", problem)
        if self.generator is not None:
            _check_generator(f"{key}generator", self.generator, stages)


class MarkovMode(ChainRates, Remedy):
    """One of a Markov component's modes. A key that is null is taken from the component."""

    weight: Probability | None = None
    """Of its stage in that of the whole. Weights sum to 1, and are equal by default."""


class Markov(ChainRates, FailureLaw):
    """Stage 0 is new, and the stage after the last working one is failure."""

    has_damage = True

    stages: Annotated[Whole, Field(ge=1, le=10)] = 3
    """How many working stages there are."""
    modes: Annotated[dict[str, MarkovMode], ByName, Field(min_length=1, max_length=16)] | None = (
        None
    )
    """Several chains, by name, in place of one."""
    copula: Copula = Copula()
    """How the modes depend on each other."""
    coupling: Literal["paired", "clock"] = "paired"
    """How the copula joins their times. Clock exists only to replicate one thesis."""
    detection: Chances | None = None
    """The chance of each reported stage, in a row for each true one. Null is perfect."""
    repair_outcome: Chances | None = None
    """The chance of each stage after a repair, by reported stage. Null is as new."""
    misreading_changes_stage: bool = False
    """An inspection that misreads a mode's stage moves the mode to the stage that it reports, so
    damage that is missed vanishes. Use it only to replicate the thesis behind
    `case=pitch_system`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.modes is None:
            self.check(self.stages, "")
        elif stray := [name for name in _RATE_KEYS if getattr(self, name) is not None]:
            raise KeyProblem(stray[0], "belongs in each of the modes")
        for name, chain in self.chains.items():
            key = f"modes.{name}." if name else ""
            chain.check(self.stages, key)
            if len(chain.repairs or self.repairs or ()) not in (0, self.stages - 1):
                problem = f"should list {self.stages - 1}, by the number of stages undone"
                raise KeyProblem(f"{key if chain.repairs else ''}repairs", problem)
        if any(chain.weight is not None for chain in self.chains.values()):
            check_whole("modes", (chain.weight or 0 for chain in self.chains.values()), "weights")
        self.copula.check(len(self.chains))
        if self.by_clock and (len(self.chains) != 2 or self.copula.family not in _BY_CLOCK):
            raise KeyProblem("coupling", "clock takes two modes, under clayton or gumbel")
        for key in ("detection", "repair_outcome"):
            if (rows := getattr(self, key)) is not None:
                _check_square(key, rows, self.stages)
                for stage, row in enumerate(rows):
                    check_whole(key, row, f"row {stage}")
                    if key == "repair_outcome" and any(row[stage + 1 :]):
                        raise KeyProblem(key, f"row {stage} makes the stage worse")
        return self

    @property
    def chains(self) -> dict[str, MarkovMode]:
        """The modes. A single one that is given in place has no name."""
        if self.modes is not None:
            return self.modes
        return {"": MarkovMode.model_construct(**{key: getattr(self, key) for key in _RATE_KEYS})}

    def own_modes(self) -> dict[str, Remedy]:
        return dict(self.chains)

    def remedies(self) -> dict[str, Remedy]:
        modes = {f"modes.{name}.": mode for name, mode in (self.modes or {}).items()}
        found: dict[str, Remedy] = dict(modes)
        for key, owner in [("", self), *modes.items()]:
            found |= {f"{key}repairs.{i}.": own for i, own in enumerate(owner.repairs or ())}
        return found

    @property
    def weights(self) -> list[float]:
        equal = all(chain.weight is None for chain in self.chains.values())
        return [1 / len(self.chains) if equal else c.weight or 0 for c in self.chains.values()]

    @property
    def by_clock(self) -> bool:
        return self.coupling == "clock" and self.copula.family != "independence"

    def jump_rates(self, chain: MarkovMode) -> list[list[float]]:
        """Per year, from each working stage to each later stage [stage][stage + 1]."""
        stages, steps = self.stages, chain.stage_rates_per_year
        if chain.failure_rate_per_year is not None:
            # Each stage passes `faster` times as quickly, and their mean times sum to the life.
            faster = chain.acceleration or self.acceleration or 2
            first = chain.failure_rate_per_year * sum(faster**-i for i in range(stages))
            steps = tuple(first * faster**i for i in range(stages))
        shock = chain.shock_rate_per_year
        shock = (self.shock_rate_per_year or 0) if shock is None else shock
        rates = [[0.0] * (stages + 1) for _ in range(stages)]
        for stage, row in enumerate(rates):
            if chain.generator is not None:
                row[stage + 1 :] = chain.generator[stage][stage + 1 :]
            elif steps is not None:
                row[stage + 1] = steps[stage]
            row[stages] += shock
        return rates


_BY_CLOCK = ("clayton", "gumbel")


def _check_square(key: str, rows: Matrix, size: int) -> None:
    if len(rows) != size or any(len(row) != size for row in rows):
        raise KeyProblem(key, f"should have {size} rows of {size} values, to match `stages`")


def _check_generator(key: str, rows: Matrix, stages: int) -> None:
    _check_square(key, rows, stages + 1)
    for stage, row in enumerate(rows):
        if abs(total := math.fsum(row)) > 1e-6 * max(map(abs, row)):
            raise KeyProblem(key, f"row {stage} should sum to 0, got {total:.6g}")
        if any(row[:stage]):
            raise KeyProblem(key, f"row {stage} leads to an earlier stage, as only a repair can")
        if any(rate < 0 for rate in row[stage + 1 :]):
            raise KeyProblem(key, f"row {stage} has a negative rate off the diagonal")
