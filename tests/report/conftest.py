import pytest

import catclust
from tests.support import program, unavailable


@pytest.fixture(scope="session")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("needs the playwright package")
    chromium = program("chromium")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a report. Every test fails on an error in the page or a request for anything but the file."""
    context = browser.new_context(viewport={"width": 1200, "height": 900}, offline=True)
    faults = []

    def open_page(path):
        page, address = context.new_page(), path.resolve().as_uri()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        page.goto(address)
        while page.locator("#loading").count():
            assert not faults
            page.wait_for_timeout(20)
        return page

    yield open_page
    context.close()
    assert not faults


@pytest.fixture
def show(visit, tmp_path):
    def report(model, table, **options):
        catclust.write_report(model, table, tmp_path / "report.html", **options)
        return visit(tmp_path / "report.html")

    return report


@pytest.fixture(scope="session")
def three_groups(tmp_path_factory):
    """A forward search on the first paper's design: the model, the table and the report's path."""
    table = catclust.simulate.generate("groups3-levels2-noise10-outliers").table
    model, path = catclust.ForwardSearch().fit(table), tmp_path_factory.mktemp("report") / "report.html"
    catclust.write_report(model, table, path)
    return model, table, path
