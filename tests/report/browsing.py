"""The report in headless Chromium, opened from disk."""

import csv
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.running import lexis

_OFFLINE = "gpu quic background-networking component-update sync"
_PATIENCE_MS = 90_000


def report(db, out, *options):
    result = lexis("report", "--db", db, "--out", out, *options)
    assert result.exit_code == 0, result.output
    return out


@contextmanager
def chromium():
    """Playwright holds this thread's event loop: build databases before, and close it with the module."""
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("no browser: put chromium or google-chrome on the PATH")
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in _OFFLINE.split())]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@contextmanager
def visit(browser, path, width=1200, fragment=""):
    """A page that must log no error and ask for nothing outside its site."""
    context = browser.new_context(viewport={"width": width, "height": 700}, offline=True)
    context.set_default_timeout(_PATIENCE_MS)
    page, faults = context.new_page(), []
    inside = (path.parent.as_uri() + "/", "data:", "blob:")
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(inside) or faults.append(request.url))
    page.on("requestfailed", lambda request: faults.append(request.url))
    try:
        page.goto(path.as_uri() + fragment)
        yield page
    finally:
        context.close()
        assert faults == []


class Chart:
    """A figure, scrolled to and drawn."""

    def __init__(self, page, name):
        self.page, self.root = page, page.locator(f"figure#{name}")
        self.root.scroll_into_view_if_needed()
        self._drawn()

    def _drawn(self):
        expect(self.root).to_have_attribute("aria-busy", "false", timeout=_PATIENCE_MS)
        return self

    def choose(self, label, value):
        self.root.get_by_label(label, exact=True).select_option(value)
        return self._drawn()

    def press(self, label, *keys):
        for key in keys:
            self.root.get_by_label(label, exact=True).press(key)
        return self._drawn()

    @property
    def year(self):
        return int(self.root.locator("output").inner_text())

    @property
    def legend(self):
        return self.root.locator(".legend").inner_text()

    def traces(self, panel=0):
        return self.root.locator(".plot").nth(panel).evaluate("plot => JSON.parse(JSON.stringify(plot.data))")

    def trace(self, name):
        return next(trace for trace in self.traces() if trace.get("name") == name)

    def points(self, name):
        trace = self.trace(name)
        return {x: y for x, y in zip(trace["x"], trace["y"], strict=True) if y is not None}

    def cells(self, panel=0):
        """A heat map's colours by (x, y)."""
        [trace] = self.traces(panel)
        rows = zip(trace["y"], trace["z"], strict=True)
        return {(x, y): z for y, row in rows for x, z in zip(trace["x"], row, strict=True) if z is not None}

    def hover_text(self, name):
        """What appears over a trace's first point."""
        number = [trace.get("name") for trace in self.traces()].index(name)
        show = "(plot, curveNumber) => Plotly.Fx.hover(plot, [{curveNumber, pointNumber: 0}])"
        self.root.locator(".plot").evaluate(show, number)
        return self.root.locator(".hovertext").text_content()

    def download(self):
        # Chromium drops a page's eleventh download within a second.
        self.page.wait_for_timeout(120)
        with self.page.expect_download() as coming:
            self.root.get_by_role("button", name="Download CSV").press("Enter")
        with coming.value.path().open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))


def all_charts(page):
    return [Chart(page, figure.get_attribute("id")) for figure in page.locator("figure").all()]


def fits_its_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")
