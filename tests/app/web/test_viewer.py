"""The viewer in a real Chromium, against a real server."""

import json
import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect, sync_playwright

from testkit.offline import at
from testkit.programs import nginx
from testkit.site import Site
from tests.support.floors import at_node, roadmap_of
from tests.support.windows import line, random_window, window_of

GUIDE = Path(__file__).parents[3] / "examples" / "guide"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path or pytest.skip("there is no Chromium on PATH"))


@contextmanager
def visit(browser, server, address="/", refusal=None, **device):
    """Chromium logs every 4xx answer itself, so a test names the one that it provokes."""
    with browser.new_context(**device) as context:
        page, trouble = context.new_page(), []
        page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append("a script ran"), dialog.dismiss()))
        page.on(
            "request",
            lambda request: request.url.removeprefix("blob:").startswith(server.url) or trouble.append(request.url),
        )
        page.goto(server.url + address)
        yield page
        assert [text for text in trouble if f"responded with a status of {refusal}" not in text] == []


def drop(page, name, text):
    files = page.evaluate_handle(
        "([name, text]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t; }",
        [name, text],
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": files})


def test_the_example_runs_with_one_click_and_can_be_explored_by_keyboard(browser, server):
    with visit(browser, server) as page:
        page.get_by_role("button", name="Run the example").press("Enter")
        expect(page.locator(".headline .figure")).to_have_text(re.compile(r"\d\d(\.\d)? %"))
        expect(page.locator(".names div")).to_have_count(4)
        expect(page.locator(".bar.is-late").first).to_be_visible()
        expect(page.get_by_role("row", name="SO-1058")).to_contain_text("fits no AGV")
        expect(page.locator("#jobs [aria-current]")).to_contain_text("Example wave")
        page.locator(".timeline").press("ArrowRight")
        expect(page.locator(".canvas")).to_contain_text("Batch 2, AGV")
        page.get_by_label("Find an order").fill("so-1042")
        expect(page.locator(".picks mark").first).to_have_text("SO-1042")
        with page.expect_download() as saved:
            page.get_by_role("button", name="All picks").click()
        assert "SO-1042" in saved.value.path().read_text(encoding="utf-8-sig")
        page.get_by_role("button", name="Play").press("Space")
        expect(page.locator("output")).not_to_have_text(page.locator("output").inner_text())
        page.emulate_media(media="print")
        expect(page.locator(".picks table")).to_be_visible()
        expect(page.locator(".toolbar")).to_be_hidden()


SLOW_RING = roadmap_of(
    {"dock": (0, 0), "a": (10, 0), "b": (10, 10), "up": (0, 10)},
    *("dock>a", ("a>b", {"max_speed_m_s": 0.5}), ("b>up", {"length_m": 40}), "up>dock"),
    drop_offs=["b"],
)


@pytest.mark.parametrize(
    ("window", "places"),
    [
        (window_of([line()]), {3: (3, 0), 10: (7, 3), 19: (7, 10.5), 36: (2, 0)}),
        (
            window_of([at_node("a")], roadmap=SLOW_RING, fleet={"max_totes": 1, "speed_m_s": 2, "unload_time_s": 10}),
            {2: (4, 0), 12: (10, 2), 35: (10, 10), 48: (5, 10), 60: (0, 6)},
        ),
    ],
    ids=["racks", "roadmap"],
)
def test_the_slider_puts_the_agv_where_the_plan_has_it(browser, server, window, places):
    job_id = server.post(window)
    with visit(browser, server, f"/#/jobs/{job_id}") as page:
        picture = page.locator(".canvas > svg")
        scale, (x, y) = (
            float(picture.get_attribute("data-scale")),
            map(float, picture.get_attribute("data-origin").split()),
        )
        for seconds, place in places.items():
            page.get_by_label("Time", exact=True).fill(str(seconds))
            found = map(float, re.findall(r"[\d.]+", page.locator(".agv").get_attribute("transform")))
            assert list(found)[:2] == pytest.approx([x + place[0] * scale, y - place[1] * scale])


def test_a_csv_is_planned_on_a_tablet_after_its_warehouse_is_stored(browser, server):
    with visit(browser, server, viewport={"width": 768, "height": 1024}, has_touch=True) as page:
        page.get_by_text("Store a warehouse").tap()
        page.get_by_label("Name", exact=True).fill("tablet")
        for label, name in (
            ("Layout and fleet", "warehouse.json"),
            ("Bins, in CSV", "bins.csv"),
            ("Items, in CSV", "items.csv"),
        ):
            page.get_by_label(label).set_input_files(GUIDE / name)
        page.get_by_role("button", name="Store").tap()
        expect(page.get_by_text("Stored tablet, with 120 bins and 120 items.")).to_be_visible()
        page.set_input_files("#file", GUIDE / "lines.csv")
        expect(page.get_by_text("Saved on today's batches")).to_be_visible()
        expect(page.locator(".source")).to_contain_text("Qty as quantity")
        page.locator(".bar").last.tap()
        expect(page.locator(".bar").last).to_have_class(re.compile("chosen"))
        assert page.evaluate("document.documentElement.scrollWidth") == 768


def test_a_bad_file_shows_its_faults_with_their_rows(browser, server):
    server.http.put("/warehouses/bad", json={"fleet": {"max_totes": 2}}).raise_for_status()
    with visit(browser, server, refusal=422) as page:
        page.get_by_label("Warehouse, for CSV").select_option("bad")
        drop(page, "bad.csv", "order;qty;bin\n1;1;<b>x</b>\n\n2;1,234;1-1-1-1-1")
        expect(page.get_by_role("alert").locator("td:first-child")).to_have_text(["2", "4"])
        expect(page.get_by_role("alert")).to_contain_text("<b>x</b>")
        drop(page, "bad.json", json.dumps(window_of([line(aisle=11)])))
        expect(page.get_by_role("alert")).to_contain_text("orders[0].lines[0].location.aisle")


def test_a_running_job_shows_a_falling_curve_and_can_be_stopped(browser, server):
    with visit(browser, server) as page:
        drop(page, "long.json", json.dumps(random_window(300, time_limit_s=600)))
        expect(page.locator(".curve polyline")).to_have_attribute("points", re.compile(r"(\S+ ){3}"))
        heights = [
            float(point.split(",")[1]) for point in page.locator(".curve polyline").get_attribute("points").split()
        ]
        assert heights == sorted(heights)
        page.get_by_role("button", name="Stop").click()
        expect(page.locator(".canvas > svg")).to_be_visible()


def test_a_key_is_asked_for_until_it_is_right(browser, tmp_path):
    with Site(tmp_path, workers=1, api_keys="sesame") as site, visit(browser, site.start(), refusal=401) as page:
        for key, note in (("wrong", "stays in this tab"), ("sesame", "not accepted")):
            expect(page.get_by_role("dialog")).to_contain_text(note)
            page.get_by_label("API key").fill(key)
            page.keyboard.press("Enter")
        drop(page, "window.json", json.dumps(window_of([line()])))
        expect(page.locator(".canvas > svg")).to_be_visible()
        assert "sesame" not in page.url


def test_hostile_ids_stay_text(browser, server):
    text = '"><img src=x onerror=alert(1)><script>alert(1)</script>'
    orders = [{"id": text, "due_at": at(0), "lines": [line(sku=text, bin=text)]}, {"id": f"{text}2", "lines": []}]
    job_id = server.post(window_of(orders=orders, window_id=text))
    with visit(browser, server, f"/#/jobs/{job_id}") as page:
        expect(page.locator("h1")).to_have_text(text)
        expect(page.locator(".canvas")).to_contain_text(text)
        page.get_by_role("button", name=text).click()
        expect(page.locator("mark")).to_have_text(text)
        expect(page.locator("body script, main img, nav img")).to_have_count(0)
    assert "default-src 'none'" in server.http.get("/").headers["content-security-policy"]


def test_the_apis_docs_render_offline(browser, server):
    with visit(browser, server, "/docs") as page:
        expect(page.get_by_text("Post a window", exact=True)).to_be_visible()


@pytest.mark.parametrize(("location", "ending"), [("/wms/pick", ""), ("/wms/pick/", "/")], ids=["kept", "stripped"])
def test_behind_a_proxy_under_a_path(browser, tmp_path, location, ending):
    with (
        Site(tmp_path, workers=1, root_path="/wms/pick") as site,
        nginx(tmp_path, location, site.start().url + ending) as url,
    ):
        for path in ("batches", "batches/"):
            answer = site.server.http.post(f"{url}/wms/pick/{path}", json=window_of([line()]))
            assert (answer.status_code, site.server.http.get(url + answer.headers["location"]).status_code) == (
                202,
                200,
            )
        proxy = SimpleNamespace(url=url + location)
        with visit(browser, proxy, f"#/jobs/{answer.json()['id']}") as page:
            expect(page.locator(".canvas > svg")).to_be_visible()
            page.get_by_role("link", name="API docs").click()
            expect(page.get_by_text("Post a window", exact=True)).to_be_visible()
        assert site.server.http.get(f"{url}/wms/pick/openapi.json").json()["servers"] == [{"url": "/wms/pick"}]
