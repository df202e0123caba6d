import pytest

from browser import chromium, opened
from marks import partly_slow
from reporting import MARKUP

KINDS = [
    "scenario",
    "sweep",
    "fleet",
    "names",
    "optimise",
    "sobol",
    "morris",
    "tornado",
    "forecast_value",
]

# The text of each chart that leaves the page, and each table that is too wide for it.
CUT_OFF = """() => [
    ...[...document.querySelectorAll("svg text")].filter(text => {
        const box = text.getBoundingClientRect();
        return box.left < -1 || box.right > innerWidth + 1;
    }),
    ...[...document.querySelectorAll("table")].filter(t => t.offsetWidth > innerWidth + 1),
].map(element => element.textContent)"""
SMALLEST_TYPE = """() => Math.min(
    ...[...document.querySelectorAll("table")].map(t => parseFloat(getComputedStyle(t).fontSize))
)"""
WIDE_FONTS = ["'DejaVu Sans', Verdana, monospace", "monospace"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def in_font(tab, family):
    """As if the reader had no other, and a browser that cannot scale one font to another's size."""
    tab.evaluate("family => document.body.style.fontFamily = family", family)
    tab.evaluate("document.body.style.fontSizeAdjust = 'none'")


@pytest.mark.parametrize("kind", partly_slow(KINDS, quick=["scenario", "names", "optimise"]))
def test_a_report_opens_offline_without_errors_and_fits_on_paper(browser, reports, kind):
    report = reports(kind)
    with opened(browser, report.path, width=680) as (tab, problems):  # A4 within its margins
        assert tab.inner_text(".finding") == report.finding
        assert tab.locator("svg").first.bounding_box()["height"] > 50
        assert tab.locator("script, img, i, b").count() == 0
        assert (MARKUP in tab.inner_text("body")) == (kind == "names")
        tab.emulate_media(media="print")
        assert tab.evaluate(CUT_OFF) == []
        for family in WIDE_FONTS:
            in_font(tab, family)
            assert tab.evaluate(CUT_OFF) == [], family
            assert tab.evaluate(SMALLEST_TYPE) >= 8, family  # pixels, or 6 points
    assert problems == []


@pytest.mark.parametrize("kind", partly_slow(["scenario", "optimise", "fleet"], quick=2))
def test_the_first_page_stands_alone_on_one_sheet(browser, reports, kind):
    with opened(browser, reports(kind).path, width=680) as (tab, _):
        tab.emulate_media(media="print")
        in_font(tab, WIDE_FONTS[0])
        assert tab.locator("header").bounding_box()["height"] < 1000  # A4 within its margins
        assert "What drives OPEX" in tab.inner_text("header")


def test_a_table_downloads_as_csv(browser, reports):
    with opened(browser, reports("scenario").path) as (tab, problems):
        with tab.expect_download() as started:
            tab.get_by_text("Download CSV").first.click()
        assert started.value.suggested_filename == "key-figures.csv"
        assert started.value.path().read_text("utf-8-sig").startswith("Result,Over,Unit,")
    assert problems == []


def test_the_check_sees_errors_and_requests(browser, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text("<img src=missing.png><script>console.error(1); nothing()</script>", "utf-8")
    with opened(browser, path) as (_, problems):
        assert {problem.partition(":")[0] for problem in problems} == {
            "console",
            "error",
            "request",
        }
