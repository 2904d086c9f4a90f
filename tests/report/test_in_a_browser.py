"""The published page, in Chromium."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise

import pytest

from nightwatt.report import as_html
from nightwatt.tasks.review import review_run
from tests.browser import browser  # noqa: F401
from tests.projects import AS_OF, Project
from tests.report.nights import CANDIDATE, ENGINE, HEDGE, PRICE, SECOND_NIGHT, TODAY, altered, clone_site

PHONE, DESK = {"width": 360, "height": 740}, {"width": 1280, "height": 900}
UNIT = re.compile(r", (EUR|EUR/MWh|MW|MWh|m/s|%)( of .*)?$")
SCROLL_THROUGH = """async () => {
    document.querySelectorAll("details").forEach((each) => (each.open = true));
    for (const plot of document.querySelectorAll(".plot")) {
        plot.scrollIntoView();
        for (let wait = 0; wait < 3000 && !["drawn", "failed"].includes(plot.dataset.state); wait++)
            await new Promise((done) => setTimeout(done, 20));
        if (plot.dataset.state !== "drawn") return;
    }
}"""
CHARTS = """() => [...document.querySelectorAll(".plot")].map((plot) => ({
    title: plot.ariaLabel,
    state: plot.dataset.state,
    marks: plot.querySelectorAll(".point, .js-line, .box, .hm image").length,
    width: plot._fullLayout._size.w,
    ticks: [...plot.querySelectorAll(".xtick text")].map((each) => each.getBoundingClientRect())
        .filter((box) => box.width).map((box) => [box.left, box.right]).sort((a, b) => a[0] - b[0]),
    axes: ["x", "y"].map((side) => [
        plot._fullLayout[side + "axis"].type, plot.querySelector(`.${side}title`)?.textContent,
    ]),
}))"""
ALERTS = """INSERT INTO alerts (run_id, alert, subject, message)
SELECT 2, 'cvar-above-budget', 'site ' || range, 'Too high.' FROM range(99)
    UNION ALL SELECT 2, 'series-stale', $1, $1"""


@dataclass
class Visit:
    page: object
    requests: list = field(default_factory=list)
    complaints: list = field(default_factory=list)

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.page.locator(selector).all_text_contents()]

    def figure(self, title):
        return self.page.locator("figure", has=self.page.get_by_role("img", name=title))


def visit(browser, path, viewport=DESK, now=datetime.combine(TODAY, time(7), UTC)):  # noqa: B008, F811
    seen = Visit(page := browser.new_page(viewport=viewport, offline=True))
    page.clock.install(time=now)
    page.on("request", lambda request: seen.requests.append(request.url))
    page.on("console", lambda message: seen.complaints.append(message.text))
    page.on("pageerror", lambda error: seen.complaints.append(str(error)))
    page.on("dialog", lambda dialog: (seen.complaints.append(dialog.message), dialog.dismiss()))
    page.goto(path.as_uri())
    return seen


@pytest.fixture(scope="module")
def report(browser, nights):  # noqa: F811
    """On a phone, unfolded and read to its end."""
    seen = visit(browser, nights.home / "report.html", PHONE)
    seen.page.evaluate(SCROLL_THROUGH)
    return seen


@pytest.fixture(scope="module")
def empty_report(tmp_path_factory, prefect_server):
    project = Project(tmp_path_factory.mktemp("empty"))
    project.inbox.mkdir()
    project.configure('series.power = { kind = "power_price", source = [{ files = "*.csv" }] }')
    project.run()
    return project.home / "report.html"


def test_no_request_leaves_the_page_and_nothing_complains(report):
    assert [url for url in report.requests if not url.startswith("data:")] == [report.page.url]
    assert report.complaints == []
    assert report.texts(".aside.fault") == []


def test_the_policy_stops_a_script_or_a_picture_that_got_in(browser, empty_report, tmp_path):  # noqa: F811
    (tmp_path / "own.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="5" height="5"/>')
    intruders = '<script>document.title = "ran"</script><img src="own.svg"></main>'
    (tmp_path / "report.html").write_text(empty_report.read_text().replace("</main>", intruders))
    seen = visit(browser, tmp_path / "report.html")
    assert seen.page.title() == f"nightwatt, {AS_OF}"
    assert seen.page.evaluate("document.images[0].naturalWidth") == 0
    assert ["Content Security Policy" in each for each in seen.complaints] == [True, True]


def test_decisions_come_first(report):
    sections = report.page.eval_on_selector_all("section", "all => all.map((each) => each.id)")
    assert sections == ["today", "changes", "studies", "forecasts", "backtests", "data", "models"]


def test_every_chart_is_drawn_wide_enough_and_with_units(report):
    charts = report.page.evaluate(CHARTS)
    assert {chart["title"] for chart in charts} >= {
        "Power futures against load",
        "Cost by scenario",
        "Efficient frontier",
        "Three of the curves",
        "What earlier curves earned",
        "Cash by month",
        "Cost of energy",
        "Each rule against nightwatt",
        "Do the 90% bands hold?",
        f"{PRICE}, for plant",
    }
    for chart in charts:
        assert chart["state"] == "drawn", chart
        assert chart["marks"] > 0, chart
        assert chart["width"] > 0.3 * PHONE["width"], chart
        assert all(one[1] <= other[0] for one, other in pairwise(chart["ticks"])), chart
        measured = [title for kind, title in chart["axes"] if kind == "linear"]
        assert measured, chart
        assert all(UNIT.search(title) for title in measured), chart


def test_a_phone_does_not_scroll_sideways(report):
    assert report.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert report.page.eval_on_selector("#changes .scroll", "box => box.scrollWidth <= box.clientWidth")


def test_names_stay_text_in_headings_tables_and_legends(report):
    assert HEDGE in report.texts("#today a")
    assert HEDGE in report.texts("#studies h3")
    assert HEDGE in report.texts("#backtests h3")
    assert f"{PRICE}, for plant synthetic" in report.texts("h4")
    assert f"{HEDGE}, since {AS_OF}" in report.texts("#changes th")
    assert {PRICE, CANDIDATE} <= set(report.texts("td"))
    assert ENGINE in report.texts(".legend li")
    assert report.page.locator("a:not([href^='#'])").count() == 0


@pytest.mark.parametrize(
    ("title", "name"), [("Who makes the heat", ENGINE), ("What each hedge saves", CANDIDATE)]
)
def test_names_stay_text_under_the_pointer(report, title, name):
    figure = report.figure(title)
    figure.locator(".bars .point").last.evaluate("bar => bar.scrollIntoView({block: 'center'})")
    box = figure.locator(".bars .point").last.bounding_box()
    report.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    figure.locator(".hoverlayer text").first.wait_for()
    assert name in figure.locator(".hoverlayer").text_content()
    assert figure.locator("a").count() == 0


def test_old_results_give_no_orders_and_carry_their_date(report):
    assert report.texts("#today h2 small") == ["2 of 6 studies have a result of today, and 1 has no plan"]
    [failed] = report.texts(".todo.left-over")
    assert f"Do not act on the result of {AS_OF}" in failed
    assert "raise boiler.capacity_mw" in failed
    standing = report.texts(".todo.earlier")
    assert [f"The last result is of {AS_OF}" in text for text in standing] == [True] * 3
    assert not re.search("Buy|Sell|Build|EUR", "".join([failed, *standing]))
    for age, stamp in (("left-over", "left over from"), ("earlier", "result of")):
        assert {f"{stamp} {AS_OF}" in title for title in report.texts(f".card.{age} h4")} == {True}


def test_a_page_that_no_night_has_replaced_says_so(browser, report, empty_report):  # noqa: F811
    midnight = datetime.combine(AS_OF, time(23), UTC)  # in Berlin
    assert visit(browser, empty_report, now=midnight).page.is_visible("#outdated")
    left_open = visit(browser, empty_report, now=midnight - timedelta(minutes=10)).page
    assert not left_open.is_visible("#outdated")
    left_open.clock.fast_forward("11:00")
    assert left_open.is_visible("#outdated")
    assert not report.page.is_visible("#outdated")


def test_a_project_without_studies_has_a_small_page(browser, empty_report):  # noqa: F811
    seen = visit(browser, empty_report)
    assert seen.texts("#today .sheet") == ["Nothing: the project has no studies."]
    assert (seen.complaints, seen.texts(".aside.fault")) == ([], [])
    assert empty_report.stat().st_size < 30_000


def test_a_hundred_sites_are_summed_up_and_open_one_by_one(browser, nights, tmp_path):  # noqa: F811
    with altered(nights, tmp_path) as store:
        clone_site(store, HEDGE, 99)
        store.connection.execute(ALERTS, [PRICE])
        (tmp_path / "report.html").write_text(as_html(review_run(store, SECOND_NIGHT)))
    seen = visit(browser, tmp_path / "report.html")
    page = seen.page
    assert page.locator("#changes").bounding_box()["y"] < 2 * DESK["height"]
    assert seen.texts("#alerts summary")[0].startswith("CVaR above budget: 99 alerts, for site 0, site 1")
    assert seen.texts("#alerts > p") == [f"{PRICE} series stale {PRICE}"]
    assert seen.texts(".todo a")[0] == "cold"
    gas_mw = nights.value("SELECT position_mw FROM positions WHERE run_id = 2 AND product = 'gas'")
    assert f"{100 * gas_mw:.3f}" in seen.texts("#today td")
    assert page.locator(".plot[data-state]").count() == 0
    page.click("#today summary")
    page.click("#today a:text-is('site 98')")
    page.locator("#studies details[open] .plot[data-state=drawn]").nth(2).wait_for()
    assert seen.texts("#studies details[open] h3") == ["site 98"]
    assert seen.complaints == []
