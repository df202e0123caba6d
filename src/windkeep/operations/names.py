"""Names of turbines and systems, however they are spelt."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from windkeep.io.tables import words


def name_key(text: str) -> str:
    """What two spellings of one name share: `WT-01` and `wt 1` are the same turbine."""
    parts = [
        f"#{part.removesuffix('.0').lstrip('0')}" if part[0].isdigit() else part
        for part in words(text)
    ]
    return "".join(parts)


def in_natural_order(names: Iterable[str]) -> list[str]:
    """T2 before T10."""
    return sorted(names, key=lambda name: [w.zfill(20 * w[0].isdigit()) for w in words(name)])


def places_in(names: pd.Index, labels: "pd.Series[str]") -> np.ndarray:
    """Where each of the categorical `labels` is in `names`, however it is spelt, or −1."""
    known = {name_key(name): place for place, name in enumerate(names)}
    places = np.array([known.get(name_key(label), -1) for label in labels.cat.categories], int)
    return places[labels.cat.codes.to_numpy()]
