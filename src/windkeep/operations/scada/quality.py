"""Values that an export itself marks as bad."""

import numpy as np
import pandas as pd

from windkeep.io.tables.flags import QualityFlag, label_of, meanings_in, subject_of, verdicts
from windkeep.io.tables.headings import key
from windkeep.operations.arrays import Flags
from windkeep.operations.reading.columns import Columns

_MOST_GRADES = 32
# What historians write in the place of a value.
NO_VALUE = (
    r"(?i)^(bad( input| data)?|i/o timeout|comm fail|calc failed|scan off|pt created|intf shut"
    r"|shutdown|not connect|configure|(over|under) range|invalid( data)?|error)$"
)


def flagged_as_bad(columns: Columns, name: str) -> Flags:
    """By the row's flag or the signal's own. A turbine's `status` is no judgement of its data."""
    table, signal = columns.table, key(columns.heading(name) or "")
    flags = columns.candidates("quality")
    if not columns.is_named("quality"):
        subjects = {h: subject_of(h) for h in table.headings if "status" not in key(h)}
        flags = [h for h, of in subjects.items() if of is not None and key(of) in ("", signal)]
    bad = np.zeros(len(table), bool)
    for heading in flags:
        code, distinct = pd.factorize(table.text(heading))
        if len(distinct) > _MOST_GRADES and not columns.is_named("quality"):
            continue  # a signal, such as `Power Q`
        labels = list(map(label_of, distinct))
        flag = QualityFlag(heading, code.copy, meanings_in(table.preamble))
        judged = verdicts(flag, labels, np.bincount(code) / len(code)) if labels else []
        bad |= np.array([verdict is False for verdict in judged], bool)[code]
        for verdict, outcome in (False, "taken as missing"), (None, "used all the same"):
            if own := [text for text, its in zip(labels, judged, strict=True) if its is verdict]:
                columns.settings.note(
                    f"values whose {heading!r} is {', '.join(sorted(own)[:6])} are {outcome}"
                    + "; --column quality= keeps them" * (verdict is False)
                )
    return bad
