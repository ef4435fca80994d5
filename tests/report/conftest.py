import pytest

from tests.report.browsing import chromium, visit


@pytest.fixture(scope="module")
def open_page(site):
    """Opens a page of the module's `site`, which is written before the browser starts."""
    with chromium() as browser:
        yield lambda name, **options: visit(browser, site / name, **options)
