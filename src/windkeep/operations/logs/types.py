"""Each row's type and system, from whichever columns a log has."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from windkeep.operations.logs import codes
from windkeep.operations.logs.problems import RowProblems
from windkeep.operations.logs.rows import MAX_SYSTEMS
from windkeep.operations.reading.labels import Labels, first_stated, labels_at, replaced

UNSPECIFIED = "unspecified"


def with_types(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    """`type` for every row, and whether it is an `alarm` rather than a classified event."""
    stated, status, texts = rows["type"], rows["status"], rows["type_text"]
    stops = status.isin(codes.FAILURES) | (rows["stopping"] == "yes")
    of_a_part = rows["has_system"] | (rows["component"] != "")
    # Where no row says `Stop`, a failure's `Open` or `OK` is not the turbine's status.
    of_paperwork = (status == codes.UNKNOWN) | ((status == codes.RUNNING) & of_a_part)
    has_status = (status != "") & (~of_paperwork | bool(stops.any()))
    typed = (stated != "") & ~((stated == codes.UNKNOWN) & has_status & (status != codes.RUNNING))
    silent = ~(rows["has_type"] | has_status | stops)
    harmless = rows["stopping"] == "no"
    by_message = _meanings(rows["message"]) if (silent | harmless).any() else status

    # The first rule that fits a row gives its type.
    rules: list[tuple[pd.Series[bool], str | Labels]] = [
        (harmless & (by_message == codes.RUNNING), codes.RUNNING),  # which ends a state
        ((status == codes.NOTICE) | harmless, codes.NOTICE),
        (stated.isin(codes.NOT_STOPS) & stops, codes.EXTERNAL),  # stopped, yet deemed available
        (typed, stated),
        (rows["stopping"] == "yes", codes.VISIT),
        (has_status, status),
        (silent & by_message.isin(codes.NOT_STOPS), by_message),
        (silent, codes.VISIT),
    ]
    types = labels_at([codes.UNKNOWN], np.zeros(len(rows)), rows.index)
    for where, own in reversed(rules):
        types = replaced(types, where, own)

    failed = types.isin(codes.FAILURES)
    doubtful = failed & ~typed & rows["has_type"] & (rows["stopping"] != "yes")
    problems.add(rows, doubtful, "is a stop of no known type", "taken as a failure", texts)
    if (guessed := silent & failed).any():
        problems.notes.append(_all_are_failures(rows[guessed & ~of_a_part]))
    # `Alarm` says that the turbine stopped. `Forced outage` or `Corrective` says why.
    unclassified = failed & ~_where(texts, codes.names_a_cause)
    outside = unclassified & _where(rows["message"], codes.sounds_like_no_fault)
    outcome = "taken as a failure, unless --codes gives it a type"
    problems.add(rows, outside, "may be no fault of the turbine's", outcome, rows["message"])
    alarm = stops | _meanings(texts).isin(codes.FAILURES)
    alarm |= silent & (rows["end"].notna() | ~of_a_part)
    texts = first_stated(texts, rows["status_text"], rows["message"])
    return rows.assign(
        type=types,
        type_text=replaced(texts, status == codes.NOTICE, rows["status_text"]),
        alarm=alarm & failed,
        fault_class=first_stated(rows["stated_class"], rows["type_class"], types),
    )


def with_systems(events: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    """Without a column of systems, the next coarsest thing that a log names stands in."""
    failed, own = events["type"].isin(codes.FAILURES), events["has_system"].any()
    known = [
        name
        for name in ("component", "category", "message", "code")
        if (events.loc[failed, name] != "").any()
        and events.loc[failed, name].nunique() <= MAX_SYSTEMS
    ]
    if not own and known:
        events = events.assign(system=first_stated(*(events[name] for name in known)))
        events["component"] = (
            events["message"]
            if known[0] == "category"
            else replaced(events["component"], events["component"] != "", "")
        )
    nameless = (events["system"] == "") & failed
    if own:
        problems.add(events, nameless, "is a failure of no system", f"kept as {UNSPECIFIED}")
    elif failed.any() and known[:1] != ["component"]:
        basis = f"each {known[0]} is taken as one" if known else "all failures are taken together"
        problems.notes.append(f"no column gives a system, so {basis}; see --column and --codes")
    return events.assign(system=replaced(events["system"], nameless, UNSPECIFIED))


def _meanings(texts: Labels) -> Labels:
    meant = [codes.alarm_type(text) for text in texts.cat.categories]
    return labels_at(meant, texts.cat.codes, texts.index)


def _where(texts: Labels, test: Callable[[str], bool]) -> "pd.Series[bool]":
    return texts.isin(list(filter(test, texts.cat.categories)))


def _all_are_failures(rows: pd.DataFrame) -> str:
    counts = first_stated(rows["message"], rows["code"]).value_counts()
    counts = counts[(counts > 0) & (counts.index != "")]
    common = ", ".join(f"{str(text)[:40]!r} ({count:,})" for text, count in counts.head(3).items())
    note = "no column gives a type, so every row is taken as a failure"
    advice = "name one with --column type=HEADING"
    if common:
        return f"{note}, most often {common}; {advice}, or give each code's type with --codes"
    return f"{note}; if some are not, {advice}"
