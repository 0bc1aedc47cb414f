import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.grid import Desk, Office, welding
from tests.support.people import Browsers
from tests.support.processes import Installation, missing

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def chromium():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None) or missing("Chromium")
    expect.set_options(timeout=15_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def browsers(chromium, install):
    site = install()
    site.serve()
    opened = Browsers(chromium, site)
    yield opened
    opened.close()
    assert not opened.faults
    assert "Traceback" not in site.server.output


@pytest.fixture
def page(browsers):
    """Logged in as the first account."""
    return browsers.first_account()


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    site = Installation(tmp_path_factory.mktemp("site"))
    try:
        site.serve()
        yield Office(site)
    finally:
        site.close()


@pytest.fixture
def desk(chromium, office, tmp_path):
    """With the welding worksheet loaded."""
    opened = Browsers(chromium, office.site)
    yield Desk(office, opened, tmp_path).load(welding())
    opened.close()
    assert not opened.faults
    assert "Traceback" not in office.site.server.output
