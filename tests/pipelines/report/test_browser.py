"""The report in headless Chromium."""

import pytest
from programs import need

from roadcall.pipelines.report import render_report

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# Text that leaves its card, and labels of one chart that lie on each other.
LAYOUT_FAULTS = """() => {
    document.querySelectorAll("details").forEach(fold => fold.open = true);
    const faults = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
    for (const card of document.querySelectorAll(".panel, article")) {
        const edge = card.getBoundingClientRect();
        for (const part of card.querySelectorAll("table, text, p")) {
            const box = part.getBoundingClientRect();
            if (box.left < edge.left || box.right > edge.right) faults.push(`outside: ${part.textContent}`);
        }
        const labels = [...card.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
        labels.forEach(([one, a], i) => labels.slice(i + 1).forEach(([other, b]) => {
            if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
                faults.push(`overlap: ${one} and ${other}`);
        }));
    }
    return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = need("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a file, and fails on any console message, error, dialog or further request."""
    page, noise, opened = browser.new_page(), [], []
    page.on("request", lambda request: noise.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: noise.append(str(what)))

    def open_file(path):
        opened.append(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert noise == opened


def faults_at(page, *widths):
    faults = []
    for width in widths:
        page.set_viewport_size({"width": width, "height": 800})
        faults += [(width, fault) for fault in page.evaluate(LAYOUT_FAULTS)]
    return faults


def test_the_sample_shows_its_figures_and_fits_the_screen(visit, sample_run):
    summary, page = sample_run.summary, visit(sample_run.out / "report.html")
    first_screen, peak = page.inner_text("#answers"), summary["tasks"]["peak"]
    for figure in (
        "{estimate:.1%}".format(**summary["availability"]),
        "{lower:.1%} to {upper:.1%}".format(**summary["availability"]),
        "{estimate:.2f} PLN per vehicle hour".format(**summary["risk_per_hour"]),
        "{estimate:.0%}".format(**summary["failures"]["secondary_share"]),
        "{estimate} vehicles, a spare ratio".format(**peak["logged"]["required_fleet_size"]),
    ):
        assert figure in first_screen
    assert summary["provenance"]["config_sha256"] in page.inner_text("#provenance")
    assert faults_at(page, 1280, 1100, 840, 390) == []
    page.emulate_media(media="print")
    assert faults_at(page, 700) == []


def test_hostile_names_show_as_text_and_a_crowd_fits_the_screen(visit, crowded, hostile, tmp_path):
    (tmp_path / "report.html").write_text(render_report(crowded), encoding="utf-8")
    page = visit(tmp_path / "report.html")
    for place, kind in ((".graph", "state"), (".timeline", "vehicle"), ("#failures", "component")):
        assert f"{hostile}{kind}" in page.text_content(place)
    assert page.locator("img, script").count() == 0
    assert faults_at(page, 1280, 390) == []
