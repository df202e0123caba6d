"""Open a local page in headless Chromium, and say what went wrong on it."""

import shutil
from contextlib import contextmanager

from marks import lacking

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-pings",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        lacking("Chromium is not installed (on Debian: apt-get install chromium)")

    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as driver,
        driver.chromium.launch(executable_path=path, args=_OFFLINE) as browser,
    ):
        yield browser


@contextmanager
def opened(browser, path, width=1000):
    """The loaded tab, and a list of its console messages, errors and requests for anything else."""
    address, problems = path.resolve().as_uri(), []

    def requested(request):
        if request.url != address and not request.url.startswith("data:"):
            problems.append(f"request: {request.url}")

    with browser.new_context(offline=True, viewport={"width": width, "height": 900}) as context:
        tab = context.new_page()
        tab.on("console", lambda message: problems.append(f"console: {message.text}"))
        tab.on("pageerror", lambda error: problems.append(f"error: {error}"))
        tab.on("request", requested)
        tab.goto(address)
        yield tab, problems
