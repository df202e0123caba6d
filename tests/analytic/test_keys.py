"""A key that no answer has heard of is refused or listed, once it is away from its default."""

import pytest

from scenarios import scenario
from windkeep.analytic.exact.refusals import refuse_other_keys
from windkeep.analytic.long_term.left_out import left_out
from windkeep.errors import InputError
from windkeep.model.modes import modes_of
from windkeep.scenario.vessels import Vessel


class WithCanalDues(Vessel):
    canal_dues: float = 0


def with_dues(case, amount):
    own = scenario(f"case={case}")
    name, vessel = next(iter(own.vessels.items()))
    newer = WithCanalDues(**vessel.model_dump(), canal_dues=amount)
    return own.model_copy(update={"vessels": own.vessels | {name: newer}})


def test_the_exact_answers_refuse_a_new_key():
    free, dear = with_dues("blade", 0), with_dues("blade", 100)
    refuse_other_keys(free, modes_of(free)[0])
    with pytest.raises(InputError, match=r"vessels\.boat\.canal_dues: has no exact answer"):
        refuse_other_keys(dear, modes_of(dear)[0])


def test_the_average_lists_a_new_key():
    free, dear = (left_out(with_dues("danish_north_sea", amount)) for amount in (0, 100))
    assert dear == free | {"the setting vessels.boat.canal_dues": ["vessels.boat.canal_dues"]}
    assert dear != free
