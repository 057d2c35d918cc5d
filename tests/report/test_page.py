import shutil

import pytest

from tests.io.write.plans import NAME, SITES, folder_of, plan_of

pytestmark = pytest.mark.slow

SETTLED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """A page that must end with no error, no dialog, and no request beyond its own file."""
    page, trouble = browser.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(str(what)))
    page.on(
        "request", lambda sent: sent.url.startswith("data:") or sent.is_navigation_request() or trouble.append(sent)
    )
    yield page
    page.close()
    assert not trouble


def picture(page):
    page.evaluate(SETTLED)
    return page.evaluate("document.getElementById('map').toDataURL('image/jpeg')")


@pytest.mark.parametrize("kind", SITES)
def test_the_report_opens_offline_with_its_figures_and_its_shadows(page, kind):
    page.goto((folder_of(kind) / "report.html").as_uri())
    assert page.inner_text("h1") == NAME
    assert f"{plan_of(kind).summary['layout']['modules']:,} modules" in page.inner_text(".figures")
    assert page.locator("svg.section").count() == 1
    assert not {"nan", "None", "undefined", "NaN"} & set(page.inner_text("body").split())
    seen = {picture(page)}
    for key, time in (("End", "15:00"), ("Home", "9:00")):
        page.press("#hour", key)
        assert page.inner_text("#time").startswith(time)
        seen.add(picture(page))
    assert len(seen) == 3


def test_the_map_switches_layers_and_tells_of_the_table_that_is_clicked(page):
    page.goto((folder_of() / "report.html").as_uri())
    seen = set()
    for mode in ("Yield", "Slope", "Pitch", "Pile reveal", "Subsets"):
        page.get_by_role("button", name=mode, exact=True).click()
        seen.add((page.inner_text("#legend-title"), picture(page)))
    assert [len(set(each)) for each in zip(*seen, strict=True)] == [5, 5]

    table = plan_of().tables.iloc[7]
    for number in (table["id"], 99999):  # the first centres the map on the table, and the second lets go of it
        page.fill("#find", str(number))
        page.press("#find", "Enter")
    assert page.is_hidden("#details")
    scale = page.inner_text("#scale")
    page.click("#closer")
    page.click("#map")
    assert page.inner_text("#details-title") == f"Table {table['id']}"
    assert f"{table['annual_kwh']:,.0f}" in page.inner_text("#details")
    assert page.inner_text("#scale") != scale
    assert f"Long section of row {table['row']}," in page.inner_text("#long-section")
    assert page.locator("#long-section path").count() >= 4  # the piles

    before = picture(page)
    page.drag_and_drop("#map", "#map", source_position={"x": 200, "y": 200}, target_position={"x": 260, "y": 240})
    assert picture(page) != before


def test_the_report_fits_a_phone_and_prints_on_a_few_pages(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((folder_of("tracker") / "report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert 2 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 5
