"""Quality flags: what a file marks as bad is missing, and flags not understood are named."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windkeep.io.tables.flags import QualityFlag, label_of, verdicts
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import meaning, stated_height_m

Floats = NDArray[np.float64]


def is_about(subject: str, heading: str) -> bool:
    """Whether a flag of the `wind`, of `waves` or of `Hs` covers this column."""
    quantity = meaning(heading).quantity or ""
    if subject in ("wind", "wave", "waves"):
        return quantity.startswith(subject[:4])
    same_level = stated_height_m(subject) in (None, stated_height_m(heading))
    return bool(quantity) and meaning(subject) == meaning(heading) and same_level


def screen(
    values: Floats, flag: QualityFlag, subject: str, site: Site
) -> tuple[NDArray[np.bool_], list[str]]:
    """Which of `values` [row] the flag condemns, and what the user must be told."""
    bad, texts = np.zeros(len(values), bool), []
    rows = np.flatnonzero(~np.isnan(values))
    if site.good_flags == ("all",) or not len(rows):
        return bad, []
    code, distinct = pd.factorize(flag.read()[rows], use_na_sentinel=False)
    labels, counts = [label_of(value) for value in distinct], np.bincount(code)
    if site.good_flags is not None:
        good = {"", *map(label_of, site.good_flags)}
        judged: list[bool | None] = [label in good for label in labels]
    else:
        judged = verdicts(flag, labels, counts / len(rows))
    for verdict, outcome in (False, "treated them as missing"), (None, "ignored the flag"):
        chosen = np.array([own is verdict for own in judged])
        if chosen.any():
            listed = ", ".join(sorted(np.array(labels)[chosen])[:6])
            remedy = "; site.good_flags lists the flags to accept" * (site.good_flags is None)
            texts.append(
                f"{flag.name!r} is {listed} for {counts[chosen].sum():,} of the values of "
                f"{subject}; {outcome}{remedy}"
            )
        if verdict is False:
            bad[rows] = chosen[code]
    return bad, texts
