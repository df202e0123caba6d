"""Wake tables, as programs and spreadsheets write them."""

import numpy as np
import pytest

from windkeep.errors import InputError
from windkeep.io.tables import read_wake_table

HEADER = "wind_direction,wind_speed,turbine,efficiency\n"
VALUES = np.arange(50, 90, 5).reshape(2, 2, 2)  # per cent [turbine, direction, speed]


def text(names="AB", line="{way},{speed},{name},0.{x}\n", header=HEADER):
    cells = (
        dict(name=names[t], way=(0, 182.5)[d], speed=(8, 10)[s], x=x)
        for (t, d, s), x in reversed([*np.ndenumerate(VALUES)])
    )
    return header + "".join(line.format(**own) for own in cells)


def read(folder, content):
    (path := folder / "wakes.csv").write_text(content, "utf-8")
    return read_wake_table(path, 2, ("A", "B"))


@pytest.mark.parametrize(
    "content",
    [
        text(),
        text("01"),
        text(["0.0", "1.0"]),
        text().replace(",", ";").replace(".", ","),
        text(line="{way},{speed},{name},{x}%\n"),
        text(line="{name},{way},{speed},{x}\n", header="wt,wd (deg),ws (m/s),Efficiency (%)\n"),
    ],
    ids=range(6),
)
def test_each_form_gives_one_grid(tmp_path, content):
    table = read(tmp_path, content)
    assert (table.directions.tolist(), table.speeds_ms.tolist()) == ([0, 182.5], [8, 10])
    np.testing.assert_array_equal(table.values, VALUES / 100)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("182.5,8,A,0.60\n", ""), "has no row for turbine A at 8 m/s from 182.5°"),
        (text() + "360,8,A,0.9\n", "line 10: turbine A at 8 m/s from 0° comes twice"),
        (text("12"), "line 2: the farm has no turbine '2'; give the ids .* from 0 to 1"),
        (text().replace("0.85", "85"), "line 2: efficiency is 85, outside 0 to 1.5"),
        (text().replace("0.85", ""), "line 2: efficiency is blank"),
        (text().replace("efficiency", "Power"), "'Power' has no known unit; .* power_w"),
    ],
    ids=range(6),
)
def test_a_table_with_a_fault_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
