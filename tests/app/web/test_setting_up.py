"""From a planner's own files to a saving, with no JSON."""

import json
import re
from itertools import product
from pathlib import Path

import pytest
from playwright.sync_api import expect

from testkit.site import Site
from tests.support.browser import drop, visit
from tests.support.floors import lif_of
from tests.support.sheets import save, workbook

GUIDE = Path(__file__).parents[3] / "examples" / "guide"


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("empty"), workers=1) as site:
        yield site.start()


@pytest.fixture
def empty(own_server):
    yield own_server
    for name in stored(own_server):
        own_server.http.delete(f"/warehouses/{name}")


def stored(server):
    return [entry["id"] for entry in server.http.get("/warehouses").json()["items"]]


def file(name, body):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": body}


def click_on_floor(page, x, y):
    picture = page.locator(".placing > svg")
    place = picture.evaluate(
        """(svg, [x, y]) => {
            const [left, bottom] = svg.dataset.origin.split(" ").map(Number);
            const at = new DOMPoint(left + x * svg.dataset.scale, bottom - y * svg.dataset.scale);
            const [onScreen, box] = [at.matrixTransform(svg.getScreenCTM()), svg.getBoundingClientRect()];
            return {x: onScreen.x - box.x, y: onScreen.y - box.y};
        }""",
        [x, y],
    )
    picture.click(position=place)


def test_a_workbook_and_a_list_of_coordinates_give_a_saving_for_each_day(browser, empty):
    xs = [x + side for x in (0, 400, 800) for side in (-150, 150)]
    bins = [["Place", "X", "Y"], *([f"P{n}", x, y] for n, (x, y) in enumerate(product(xs, range(100, 1100, 100))))]
    lines = [[f"R{n % 14}", f"P{n * 7 % 60}", 1, f"2026-03-0{2 + n % 2} 09:{n:02}"] for n in range(40)]
    orders = workbook([["Notes"]], [["Ref", "Bin", "Qty", "Created"], *lines])
    with visit(browser, empty, refusal=422) as page:
        page.set_input_files("#file", file("orders.xlsx", orders))
        page.get_by_label("Bins with coordinates").check()
        page.get_by_label("List of bins with x and y").set_input_files(file("bins.csv", save(bins)))
        page.get_by_label("Unit of the coordinates").select_option("cm")
        page.locator("select[name=bin]").select_option("Place")
        expect(page.get_by_text("P0 is at")).to_be_visible()
        click_on_floor(page, 8, 0)
        expect(page.get_by_text("The depot is put")).to_be_hidden()
        page.get_by_role("button", name="Save, and go on").click()
        expect(page.get_by_role("alert")).to_contain_text("Choose the right columns in the drop-downs.")
        assert "column=" not in page.get_by_role("alert").inner_text()
        page.locator("select[name=order_id]").select_option("Ref")
        page.get_by_role("button", name="Plan each of the 2 by itself").click()
        expect(page.locator(".headline .figure")).to_have_text(re.compile(r"\d+ m and .* saved"))
        expect(page.locator("tbody td:nth-child(2)")).to_have_text(["7", "7"])
    warehouse = empty.http.get("/warehouses/My warehouse").json()
    (depot,) = (node for node in warehouse["roadmap"]["nodes"] if node["id"] == warehouse["roadmap"]["depot"])
    assert (depot["x"], depot["y"]) == pytest.approx((8, 0), abs=0.2)
    assert warehouse["reading"]["lines"]["column"] == ["order_id:Ref"]


def test_racks_are_proposed_from_the_names_and_a_warning_is_settled_by_keyboard(browser, empty):
    text = "Order,Bin,Qty,Site\n1,C.07.0,1,N\n2,A.12.2,1,N\n3,D.01.1,1,S"
    with visit(browser, empty) as page:
        drop(page, "orders.csv", text)
        expect(page.get_by_label("Form of bin names")).to_have_value("{aisle}.{slot}.{level}")
        expect(page.get_by_text("C.07.0 is at aisle C, slot 7, level 0")).to_be_visible()
        click_on_floor(page, 7, 14)
        expect(page.get_by_label("Depot at aisle")).to_have_value("3")
        expect(page.get_by_label("Depot on cross aisle")).to_have_value("1")
        page.get_by_role("button", name="Save, and go on").press("Enter")
        page.get_by_role("button", name="Keep only rows where Site is N").press("Enter")
        expect(page.get_by_role("button", name="Plan 2 orders")).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.locator(".headline")).to_contain_text("as they arrive")
    assert empty.http.post("/batches/csv/check?warehouse_id=My warehouse", content=text).json()["orders"] == 2


def test_a_lif_file_becomes_a_warehouse(browser, empty):
    lif = lif_of({"dock": (0, 0), "a": (9, 0), "b": (9, 9)}, ["dock>a", "a>b", "b>dock"], {"Shelf": ["b"]})
    with visit(browser, empty, "/#/warehouse") as page:
        # A slow disk: the floor is drawn again while the file is still being read.
        page.evaluate("""() => {
            const read = File.prototype.text;
            File.prototype.text = async function () {
                document.querySelector("input[name=kind]:checked").dispatchEvent(new Event("change"));
                await new Promise((done) => setTimeout(done, 1000));
                return read.call(this);
            };
        }""")
        page.get_by_label("A LIF file").check()
        page.get_by_label("Your fleet manager").set_input_files(file("floor.json", json.dumps(lif).encode()))
        expect(page.get_by_label("Depot at node")).to_have_value("dock")
        expect(page.locator(".placing > svg")).to_be_visible()
        click_on_floor(page, 9, 1)
        page.get_by_role("button", name="Save").click()
        page.get_by_role("link", name="My warehouse").click()
        expect(page.get_by_label("Depot at node")).to_have_value("a")


def test_a_refused_list_changes_nothing_and_an_empty_one_is_asked_about(browser, empty):
    empty.http.put("/warehouses/north", content=(GUIDE / "warehouse.json").read_bytes()).raise_for_status()
    empty.http.put("/warehouses/north/items", content=(GUIDE / "items.csv").read_bytes()).raise_for_status()
    before = empty.http.get("/warehouses/north").json()
    with visit(browser, empty, "/#/warehouse/north", refusal=422) as page:
        page.get_by_label("Speed").fill("2.5")
        page.get_by_label("List of bins").set_input_files(GUIDE / "bins.csv")
        page.get_by_label("List of items").set_input_files(file("items.csv", b"sku,weight\na,heavy\nb,light"))
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_role("alert").locator("tbody tr")).to_have_text([re.compile("not a number.*2 times")])
        page.get_by_label("List of items").set_input_files(file("items.csv", b"sku,weight\n"))
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_role("dialog")).to_contain_text("all 120 stored ones would go")
        page.get_by_role("button", name="Go back").click()
        assert (stored(empty), empty.http.get("/warehouses/north").json()) == (["north"], before)
        page.get_by_label("List of items").set_input_files([])
        page.get_by_role("button", name="Save").click()
        page.set_input_files("#file", GUIDE / "lines.csv")
        page.get_by_role("button", name=re.compile("^Plan")).click()
        expect(page.locator(".setting")).to_contain_text("at 2.5 m/s")
        expect(page.locator(".headline")).to_contain_text("today's batches")


def test_a_picture_is_no_table(browser, empty):
    with visit(browser, empty, refusal=422) as page:
        page.set_input_files("#file", GUIDE.parents[1] / "docs" / "images" / "viewer.png")
        expect(page.get_by_role("alert")).to_contain_text("not a table, but a picture")
