import gc

import pytest
from hypothesis import HealthCheck, settings

from gearstock.store import Store
from tests.support.empty_database import create_if_missing
from tests.support.programs import require_program

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

QUIET_BROWSER = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
MIGRATING_MODULES = ("test_schema", "test_stored_data", "test_urls", "test_writing", "test_portability")
# These start processes. Begun first, they leave the quick tests to even out the workers' ends.
SLOW_FOLDERS = ("daemon", "plant", "web", "access", "faults", "exchange", "store", "commissioning", "drivers")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (*SLOW_FOLDERS, item.path.parent.name).index(item.path.parent.name))
    # A full collection over all that is loaded could stop a simulator in the middle of a frame.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="module", autouse=True)
def copied_databases(request):
    """New SQLite files are copies, except in the tests of how a database comes to be."""
    open_store = Store.open

    def copy_and_open(url, **options):
        if url.path:
            create_if_missing(url.path)
        return open_store(url, **options)

    with pytest.MonkeyPatch.context() as patch:
        if request.path.stem not in MIGRATING_MODULES:
            patch.setattr(Store, "open", copy_and_open)
        yield


@pytest.fixture(scope="module")
def browser():
    """Lasts for one module only: while Playwright runs, its thread can run no asyncio test."""
    from playwright.sync_api import expect, sync_playwright

    # The shell is the same engine without a window, at half the processor time.
    chromium = require_program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET_BROWSER)
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A page that fails its test on a script error, a blocked resource or a request that leaves this machine."""
    context = browser.new_context(viewport={"width": 1024, "height": 600})
    faults = []

    def watch(opened):
        opened.on("pageerror", lambda error: faults.append(str(error)))
        opened.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))

    context.on("page", watch)
    context.on("request", lambda request: "://127.0.0.1" in request.url or faults.append(request.url))
    yield context.new_page()
    context.close()
    assert faults == []
