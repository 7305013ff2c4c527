"""Opens pages in the system's Chromium, and checks what every page must do."""

import shutil
from contextlib import contextmanager

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DESKTOP, PHONE, PAPER = 1280, 360, 688  # the last is A4 within its margins
_FAULTS = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)], faults = [];
    if (document.documentElement.scrollWidth > innerWidth) faults.push("overflow");
    if (all("script, img, iframe").length) faults.push("foreign element");
    const ids = all("[id]").map(element => element.id);
    if (new Set(ids).size < ids.length) faults.push("repeated id");
    for (const use of all("use"))
        if (!use.closest("svg").querySelector(use.getAttribute("href"))) faults.push("lost marker");
    for (const text of all("svg text")) {
        const box = text.getBoundingClientRect(), svg = text.closest("svg").getBoundingClientRect();
        const size = parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a;
        if (size < 9) faults.push("tiny: " + text.textContent);
        if (box.left < svg.left - 1 || box.right > svg.right + 1)
            faults.push("cut off: " + text.textContent);
    }
    for (const figure of all("figure"))
        for (const part of ["figcaption span", ".legend li", "table td"])
            if (!figure.querySelector(part)) faults.push("a chart lacks " + part);
    return faults;
}"""


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        yield browser
        browser.close()


def opened(browser, path):
    """The page at desktop width, after it has proved sound there, on a phone and on paper."""
    page, events = browser.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: events.append(str(happened)))
    page.on("request", lambda request: events.append(request.url))
    page.goto(path.as_uri())
    for width, media in ((PHONE, "screen"), (PAPER, "print"), (DESKTOP, "screen")):
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(media=media)
        assert page.evaluate(_FAULTS) == [], (width, page.evaluate(_FAULTS))
    assert events == [path.as_uri()]
    return page


def rows_of(page, selector):
    """The text of each cell of the tables there, less those of the charts, by row."""
    return page.locator(f"{selector} > .table tbody tr").evaluate_all(
        """rows => rows.map(row => [...row.cells].map(
               cell => cell.textContent.replace(/\\s+/g, " ").trim()))"""
    )


def by_label(page, selector):
    """The rows of the one table there, each by its first cell and then by its heading."""
    head = page.locator(f"{selector} > .table thead th").all_text_contents()
    return {row[0]: dict(zip(head, row, strict=True)) for row in rows_of(page, selector)}


def swiss(value, decimals=1):
    return f"{value:,.{decimals}f}".replace(",", "'")
