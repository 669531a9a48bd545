"""The viewer in a real Chromium, against a real server."""

import json
import re
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from testkit.offline import at
from testkit.programs import nginx
from testkit.site import Site
from tests.support.browser import drop, visit
from tests.support.floors import at_node, roadmap_of
from tests.support.windows import line, random_window, window_of


def test_the_example_runs_with_one_click_and_can_be_explored_by_keyboard(browser, server):
    with visit(browser, server) as page:
        page.get_by_role("button", name="Run the example").press("Enter")
        expect(page.locator(".headline .figure")).to_have_text(re.compile(r"[\d,]+ m and \d+ min saved"))
        expect(page.locator(".names div")).to_have_count(4)
        expect(page.locator(".bar.is-late").first).to_be_visible()
        expect(page.get_by_role("row", name="SO-1058")).to_contain_text("fits no AGV")
        expect(page.locator("#jobs [aria-current]")).to_contain_text("Example wave")
        page.locator(".timeline").press("ArrowRight")
        expect(page.locator(".canvas")).to_contain_text("Batch 2, AGV")
        page.get_by_label("Find an order").fill("so-1042")
        expect(page.locator(".picks mark").first).to_have_text("SO-1042")
        with page.expect_download() as saved:
            page.get_by_role("button", name="All picks (CSV)").click()
        assert "SO-1042" in saved.value.path().read_text(encoding="utf-8-sig")
        page.get_by_role("button", name="Play").press("Space")
        expect(page.locator("output")).not_to_have_text(page.locator("output").inner_text())
        page.emulate_media(media="print")
        expect(page.locator(".picks table")).to_be_visible()
        expect(page.locator(".toolbar")).to_be_hidden()


def test_an_agv_that_waits_is_marked_on_the_floor_and_on_the_timeline(browser, server):
    fleet = {"agvs": 2, "max_totes": 1}
    job_id = server.post(window_of([line(3, 5)], [line(3, 5)], layout={"narrow_aisles": True}, fleet=fleet))
    (index,) = (n for n, batch in enumerate(server.plan(job_id)["batches"]) if batch["waits"])
    with visit(browser, server, f"/#/jobs/{job_id}") as page:
        expect(page.locator(".lanes line.wait")).to_have_count(1)
        page.get_by_label("Batch", exact=True).select_option(str(index))
        expect(page.locator(".wait-mark")).to_contain_text("Waits here for 14 s")
        mouth = page.locator(".wait-mark").get_attribute("transform")
        for seconds, waits in ((5, False), (8, True), (20, True), (23, False)):
            page.get_by_label("Time", exact=True).fill(str(seconds))
            expect(page.locator(".agv:not(.parked)")).to_have_count(2)
            expect(page.locator(".agv.waiting")).to_have_count(int(waits))
            assert (page.locator(".agv.chosen").get_attribute("transform") == mouth) == waits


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


def test_a_bad_window_shows_its_faults_as_the_api_words_them(browser, server):
    with visit(browser, server, refusal=422) as page:
        drop(page, "bad.json", json.dumps(window_of([line(aisle=11)])))
        expect(page.get_by_role("alert")).to_contain_text("orders[0].lines[0].location.aisle")


def test_a_plan_is_explained_varied_printed_and_deleted_on_a_phone(browser, server):
    window = random_window(12, time_limit_s=0.2) | {"window_id": "phone", "starts_at": at(0)}
    window["fleet"] = {"agvs": 2, "max_totes": 4}
    for number, order in enumerate(window["orders"]):
        order["current_batch"] = f"list {number % 6}"
        order["lines"][0] |= {"sku": f"item-{number}", "extra": {"Lot": f"lot-{number}"}}
    job_id = server.post(window)
    plan = server.plan(job_id)
    phone = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "color_scheme": "dark"}
    with visit(browser, server, f"/#/jobs/{job_id}", **phone) as page:
        saved_m = plan["current"]["distance_m"] - plan["summary"]["distance_m"]
        expect(page.locator(".headline")).to_contain_text(re.compile(rf"^{saved_m:,.0f} m and .* today's batches"))
        expect(page.locator(".setting")).to_contain_text("2 AGVs with up to 4 totes")
        page.get_by_label("Find an order, item or bin").fill("ITEM-7")
        expect(page.locator(".picks tr:has(mark)")).to_contain_text("lot-7")

        page.get_by_text("See why").tap()
        today = f"Today: 6 trips, {plan['current']['distance_m']:,.0f} m"
        expect(page.locator("figcaption").first).to_have_text(today)
        page.get_by_label("Show").select_option("routes")
        expect(page.locator("polyline.route.after")).to_have_count(1)

        page.get_by_text("What if").tap()
        page.get_by_label("Numbers of AGVs").fill("1, 3")
        page.get_by_label("Numbers of totes").fill("2")
        page.get_by_role("button", name="Run them").tap()
        expect(page.locator("details tbody tr td:first-child")).to_have_text(["1 AGV, 2 totes", "3 AGVs, 2 totes"])
        assert page.evaluate("document.documentElement.scrollWidth") == 375

        page.evaluate("window.print = () => {}")
        for name, pages in (("Print all pick lists", len(plan["batches"])), ("Print a summary", 1)):
            page.get_by_role("button", name=name).tap()
            assert len(re.findall(rb"/Type /Page\b", page.pdf())) == pages
        page.get_by_role("button", name="Delete").tap()
        page.get_by_role("button", name="Delete it").tap()
        expect(page.get_by_text("Plan a window of orders")).to_be_visible()
    assert server.http.get(f"/jobs/{job_id}").status_code == 404


def test_a_chain_is_stepped_along_and_shows_what_was_reported(browser, server):
    first = server.post(window_of([line()], starts_at=at(0)))
    server.plan(first)
    news = {"at_s": 60, "progress": [{"batch_id": 1, "start_s": 5, "end_s": 50}]}
    server.plan(server.http.post(f"/jobs/{first}/replan", json=news).json()["id"])
    with visit(browser, server, f"/#/jobs/{first}") as page:
        page.get_by_role("link", name="The plan after").click()
        expect(page.get_by_role("row", name="Batch 1")).to_contain_text("08:00:00 to 08:00:3808:00:05 to 08:00:50")
        page.get_by_role("link", name="The plan before").click()
        expect(page.locator("line.planned")).to_have_count(0)


def test_a_pick_shows_the_other_bins_of_its_item(browser, server):
    stock = [{"sku": "a", "bin": name} for name in ("1-1-1-1-1", "2-9-1-1-9")]
    job_id = server.post(window_of([{"sku": "a"}], fleet={"max_totes": 1}, stock=stock, options={"max_iterations": 1}))
    with visit(browser, server, f"/#/jobs/{job_id}") as page:
        expect(page.locator(".picks td").nth(1)).to_have_text("1-1-1-1-1Also in: 2-9-1-1-9")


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
