"""Using some of a record's years, and doing without its waves."""

import numpy as np
import pytest

from weather_files import load, record, refused, write

pytestmark = pytest.mark.filterwarnings("ignore:.*states no height")


@pytest.fixture(scope="module")
def three_years(tmp_path_factory):
    frame = record("2017-01-01", 3 * 8760)
    return frame, write(tmp_path_factory.mktemp("record"), frame)


@pytest.mark.parametrize(
    ("first", "last", "kept"), [(2018, 2018, (1, 2)), (2018, None, (1, 3)), (None, 2018, (0, 2))]
)
def test_a_record_is_cut_to_the_years_named(three_years, first, last, kept):
    whole, cut = load(three_years[1]), load(three_years[1], first_year=first, last_year=last)
    hours = slice(8760 * kept[0], 8760 * kept[1])
    np.testing.assert_array_equal(cut.columns["wind_speed"], whole.columns["wind_speed"][hours])


def test_a_year_that_the_record_lacks_is_refused(three_years):
    refused(three_years[1], "site.last_year: .* has no 2020, only 2017 to 2019", last_year=2020)
    refused(None, "site.first_year: synthetic weather has no calendar", load, first_year=2020)


def test_a_wave_height_of_none_is_a_flat_sea(three_years, tmp_path):
    path = write(tmp_path, three_years[0].iloc[:8760, :2])
    weather = load(path, columns={"wave_height": "none"})
    assert not weather.columns["wave_height"].any()
    assert weather.columns["wind_speed"].any()
