"""The user's table of what each alarm code means, which comes before what the log says."""

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables.text import FilePath
from windkeep.operations.logs import codes
from windkeep.operations.logs.headings import CODE_COLUMNS
from windkeep.operations.logs.rows import type_columns
from windkeep.operations.names import name_key, places_in
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.labels import first_stated, labels_at, replaced
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import TableKind, read_one


def with_code_table(rows: pd.DataFrame, path: FilePath, settings: ReadSettings) -> pd.DataFrame:
    def check(columns: Columns) -> None:
        columns.require("message" if columns.has("message") and not columns.has("code") else "code")
        if not (columns.has("stopping") or columns.has("system")):
            columns.require("type", advice="add type, stopping or system")

    needs = "code or message, and one of type, stopping and system"
    columns = read_one(path, TableKind(CODE_COLUMNS, needs, check, keep_remarks=True), settings)
    link = "code" if columns.has("code") and (rows["code"] != "").any() else "message"
    if not (columns.has(link) and (rows[link] != "").any()):
        raise InputError(
            f"--codes: {path} and the log share neither a code nor a message; name the column "
            "with --column code=HEADING"
        )
    table = pd.DataFrame(type_columns(columns)).assign(
        stopping=columns.coded("stopping", codes.answer),
        system=columns.labels("system"),
        message=columns.coded("message", str),
    )
    keys = pd.Index(columns.coded(link, str).astype(str))
    columns.refuse(link, keys.map(name_key).duplicated(), "is listed twice")
    types = "corrective, remote reset, automatic reset, preventive, external or warning"
    columns.refuse("type", np.asarray(table["type"] == codes.UNKNOWN), f"is not {types}")
    columns.refuse("stopping", np.asarray(table["stopping"] == codes.UNKNOWN), "is not yes or no")

    place = places_in(keys, rows[link])
    listed = {str(name): labels_at([*table[name], ""], place, rows.index) for name in table}
    changes = {name: first_stated(own, rows[name]) for name, own in listed.items()}
    if link == "message":
        del changes["message"]
    # Where the table gives a type, the log's status no longer overrules it.
    overruled = (listed["type"] != "") | (listed["stopping"] == "yes")
    changes["status"] = replaced(rows["status"], overruled, "")
    if columns.has("type") or columns.has("stopping"):
        changes["type_text"] = first_stated(changes["type_text"], rows[link])
        rows = rows.assign(has_type=True)
    return rows.assign(**changes, has_system=rows["has_system"] | columns.has("system"))
