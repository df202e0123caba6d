"""Categorical columns of text, in which a blank says that nothing is stated."""

from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from windkeep.operations.names import name_key

Labels: TypeAlias = "pd.Series[Any]"


def labels_at(texts: Sequence[str], places: Any, index: pd.Index) -> Labels:
    """`texts` [place], which may repeat, at `places` [row]. Place −1 is the last."""
    return pd.Series(
        pd.Categorical(pd.Index(list(texts), dtype="str")).take(np.asarray(places, int)), index
    )


def replaced(labels: Labels, where: Any, other: "str | Labels") -> Labels:
    more = pd.Index([other]) if isinstance(other, str) else other.cat.categories
    every = labels.cat.categories.union(more)
    alike = other if isinstance(other, str) else other.cat.set_categories(every)
    return labels.cat.set_categories(every).mask(where, alike)


def first_stated(first: Labels, *others: Labels) -> Labels:
    """In each row, the first that is not blank."""
    for other in others:
        first = replaced(first, first == "", other)
    return first.cat.remove_unused_categories()


def stacked(parts: Sequence[pd.DataFrame], labels: Collection[str]) -> pd.DataFrame:
    """The rows of several tables, with one spelling for each name in the columns `labels`."""
    if len(parts) == 1:
        return parts[0]
    frames = list(parts)
    for name in parts[0].select_dtypes("category"):
        spelt: dict[str, str] = {}
        texts = [
            [spelt.setdefault(name_key(t) if name in labels else t, t) for t in own.cat.categories]
            for own in (part[name] for part in parts)
        ]
        every = pd.CategoricalDtype(pd.Index(list(spelt.values()), dtype="str"))
        frames = [
            frame.assign(
                **{
                    str(name): pd.Categorical(own, dtype=every).take(
                        frame[name].cat.codes.to_numpy()
                    )
                }
            )
            for frame, own in zip(frames, texts, strict=True)
        ]
    return pd.concat(frames, ignore_index=True)
