"""What can fail, by which law, and what mending it takes."""

import re
from typing import Annotated, Self, get_args

from pydantic import Discriminator, Field, Tag, model_validator

from windkeep.errors import did_you_mean
from windkeep.scenario.distribution import Distribution, PositiveDistribution
from windkeep.scenario.fields import KeyProblem, NonNegative, Positive, Probability, Section
from windkeep.scenario.hazard import Cause, Hazard, Weibull
from windkeep.scenario.law import FailureLaw, RateByYear
from windkeep.scenario.loops import Loop
from windkeep.scenario.markov import Markov
from windkeep.scenario.naming import ByName, check_whole
from windkeep.scenario.remedy import Money, Remedy
from windkeep.scenario.reuse import by_identity
from windkeep.scenario.strategy import INSPECTING, REPLACING, OwnStrategy, Strategy

Exponent = Annotated[Positive, Field(le=20)]
Age = Annotated[NonNegative, Field(le=100)]
Damage = Annotated[NonNegative, Field(lt=1)]
OneOrEach = Discriminator(lambda value: "each" if isinstance(value, list | tuple) else "one")


class ParisDefaults(Section):
    """What components under the Paris law share, unless they say otherwise."""

    exponent: Exponent
    """The exponent m of the Paris law."""
    geometry_factor: Positive
    """The geometry factor β of the Paris law."""
    initial_damage: PositiveDistribution
    """The damage of a new component, where 1 is failure."""
    total_rate_per_year: Positive | None
    """Scale all C so that their failures sum to this. Null uses C as given."""


class ParisLaw(FailureLaw):
    """Crack growth by the Paris law. A key that is null is taken from `paris`."""

    has_damage = True

    coefficient: PositiveDistribution
    """The coefficient C of the Paris law, drawn for each new component."""
    stress_factor: PositiveDistribution
    """The stress range for each metre of wave height, drawn likewise."""
    exponent: Exponent | None = None
    """The exponent m of the Paris law."""
    geometry_factor: Positive | None = None
    """The geometry factor β of the Paris law."""
    initial_damage: PositiveDistribution | None = None
    """The damage of a new component, where 1 is failure."""
    rate_per_year: Positive | None = None
    """Scale C so that it fails this often in the long run."""

    @property
    def needs_weather(self) -> bool:
        return True


class PoissonRate(FailureLaw):
    """Failures at a constant rate."""

    ages, has_hazard = False, True

    rate_per_year: Distribution
    """For each year of operation. A distribution is drawn once for each lifetime."""
    software_share: Probability = 0
    """Of the failures, which are mended from shore by the next evening."""


class FaultClass(Remedy):
    """A kind of failure of one component. A key that is null is taken from the component."""

    share: Probability | None = None
    """Of the component's failures. Shares sum to 1."""
    renews: bool | None = None
    """Its repair leaves the component new, or else keeps its age. Null is as the law says."""
    rate_by_year: RateByYear | None = None
    """Factors on its hazard by the farm's year, on top of the component's."""


class Component(Remedy):
    """Something that can fail. It has exactly one of the five laws."""

    paris: ParisLaw | None = None
    """A crack that waves make grow, and that inspections can see."""
    poisson: PoissonRate | None = None
    """Failures at a constant rate."""
    weibull: Weibull | None = None
    """Failures that grow likelier with age."""
    hazard: Hazard | None = None
    """A sum of hazards, driven by age, energy or wind."""
    markov: Markov | None = None
    """Stages of degradation that inspections can see."""
    rate_by_year: RateByYear | None = None
    """Factors on its failure rate for each of the farm's years, warm-up included. The last holds
    for the rest, and a renewal does not reset them. Not for paris or markov."""
    parts_cost: Money = 0
    fault_classes: Annotated[dict[str, FaultClass], ByName, Field(max_length=32)] = Field(
        default_factory=dict
    )
    """Kinds of failure with their own repairs, for poisson, weibull and hazard."""
    planned: Remedy | None = None
    """Where work before a failure differs from work after one."""
    renews_with: Annotated[str | None, Loop.FARM] = None
    """The name of its subassembly, for `renews_group`."""
    strategy: OwnStrategy | None = None
    """Where it departs from the farm's strategy."""
    initial_age_years: Annotated[
        Annotated[Age, Tag("one")] | Annotated[tuple[Age, ...], Tag("each")], OneOrEach
    ] = 0
    """Its age at the start: one for all turbines, or a list with one for each."""
    initial_damage: (
        Annotated[
            Annotated[Damage, Tag("one")] | Annotated[tuple[Damage, ...], Tag("each")], OneOrEach
        ]
        | None
    ) = None
    """Its damage at the start, for paris and markov, in place of what the age implies. One for all
    turbines, or a list with one for each."""

    @model_validator(mode="after")
    @by_identity  # it runs again whenever a scenario is given this very component
    def _check(self) -> Self:
        if len(self._stated_laws()) != 1:
            raise ValueError(f"needs exactly one failure process: {', '.join(self.law_keys())}")
        if self.initial_damage is not None and not self.visible:
            raise KeyProblem("initial_damage", "needs a law with damage: paris or markov")
        if self.rate_by_year and not self.law.has_hazard:
            raise KeyProblem("rate_by_year", "applies only to poisson, weibull and hazard")
        if self.planned and self.planned.lead_days:
            raise KeyProblem("planned.lead_days", "does not apply: planned work is booked ahead")
        if self.strategy and not self.visible and INSPECTING & set(self.strategy.policies or ()):
            raise KeyProblem("strategy.policies", "only paris and markov have damage to look for")
        self._check_classes()
        self._check_effects()
        parts = (self.law.own_modes() or self.counted_classes).values()
        if self.repair is None and not (parts and all(part.repair for part in parts)):
            raise KeyProblem("repair", "is required")
        return self

    def _check_effects(self) -> None:
        for key, remedy in self.remedies().items():
            preventive = key == "planned." or re.search(r"\.repairs\.\d+\.$", key)
            if preventive and remedy.stated_effects:
                problem = "applies to a failure, and this is work before one"
                raise KeyProblem(key + remedy.stated_effects[0], problem)
            if remedy.renews_group and self.renews_with is None:
                raise KeyProblem(f"{key}renews_group", "needs the component's renews_with")

    def _check_classes(self) -> None:
        classes, hazard = self.fault_classes, self.summed_hazard
        if classes and self.visible:
            raise KeyProblem("fault_classes", "apply only to poisson, weibull and hazard")
        causes = hazard.causes if hazard else {}
        named = {f"hazard.causes.{name}.weights": c.weights or () for name, c in causes.items()}
        for key, names in (named | {"hazard.life_ending": hazard and hazard.life_ending}).items():
            for name in names or ():
                if name not in classes:
                    hint = did_you_mean(name, list(classes))
                    raise KeyProblem(key, f"there is no fault class {name!r}{hint}")
        if classes and not (causes and all(cause.weights for cause in causes.values())):
            for name, own in classes.items():
                if own.share is None:
                    raise KeyProblem(f"fault_classes.{name}.share", "is required")
            check_whole("fault_classes", (own.share or 0 for own in classes.values()), "shares")

    @classmethod
    def law_keys(cls) -> list[str]:
        return [
            key
            for key, field in cls.model_fields.items()
            if any(FailureLaw in getattr(x, "__mro__", ()) for x in get_args(field.annotation))
        ]

    def _stated_laws(self) -> list[str]:
        return [key for key, x in vars(self).items() if x and FailureLaw in type(x).__mro__]

    @property
    def law_key(self) -> str:
        return self._stated_laws()[0]

    @property
    def law(self) -> FailureLaw:
        law: FailureLaw = getattr(self, self.law_key)
        return law

    @property
    def visible(self) -> bool:
        """Whether it has damage that an inspection or a sensor can see."""
        return self.law.has_damage

    @property
    def summed_hazard(self) -> Hazard | None:
        return self.weibull.as_hazard() if self.weibull else self.hazard

    @property
    def counted_classes(self) -> dict[str, FaultClass]:
        if not (self.hazard and self.hazard.life_ending):
            return self.fault_classes
        return {
            name: FaultClass(share=own.share, renews=True, rate_by_year=own.rate_by_year)
            for name, own in self.fault_classes.items()
            if name in self.hazard.life_ending
        }

    def class_shares(self, cause: Cause) -> list[float]:
        """The part of a cause's hazard that falls to each class that counts."""
        if cause.weights is None:
            return [own.share or 0 for own in self.counted_classes.values()] or [1.0]
        total = cause.total_weight or sum(cause.weights.values())
        return [cause.weights.get(name, 0) / total for name in self.counted_classes]

    def strategy_under(self, general: Strategy) -> Strategy:
        """Its own settings over the general ones, with those general policies that can help it."""
        return _strategy(general, self.strategy, self.visible, self.law.ages)

    @by_identity
    def remedies(self) -> dict[str, Remedy]:
        """All that it states, by their keys below the component, each ending in a dot."""
        found: dict[str, Remedy] = {"": self} | ({"planned.": self.planned} if self.planned else {})
        found |= {f"fault_classes.{name}.": own for name, own in self.fault_classes.items()}
        return found | {f"{self.law_key}.{key}": own for key, own in self.law.remedies().items()}


@by_identity
def _strategy(general: Strategy, own: Section | None, visible: bool, ages: bool) -> Strategy:
    useless = (frozenset() if visible else INSPECTING) | (frozenset() if ages else REPLACING)
    policies = tuple(policy for policy in general.policies if policy not in useless)
    stated = {key: value for key, value in own or () if value is not None}
    return general.model_copy(update={"policies": policies} | stated)
