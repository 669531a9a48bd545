"""Checking before posting, warnings, `extra`, and a warehouse's own way of reading."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

from testkit.server import assert_problem
from tests.support.sheets import workbook
from tests.support.windows import line, window_of

GUIDE = Path(__file__).parents[3] / "examples" / "guide"
HEAD = {"layout": {"aisles": 4, "blocks": [9]}, "fleet": {"max_totes": 4}, "bin_pattern": "{aisle}-{slot}"}


def codes(answer):
    return [warning["code"] for warning in answer.raise_for_status().json()["warnings"]]


def test_a_check_answers_as_the_post_would_and_stores_nothing(server):
    on_the_right = line(location={"block": 1, "aisle": 1, "slot": 1, "side": "RIGHT"})
    orders = [{"id": name, "group": name, "lines": [on_the_right, line()]} for name in ("Gate 1", "Gate 1 ")]
    window = window_of(orders=orders, window_id="only checked")
    answer = server.http.post("/batches/check", json=window)
    assert (answer.json()["orders"], answer.json()["lines"], codes(answer)) == (2, 4, ["similar_groups"])
    assert server.http.get("/jobs", params={"window_id": "only checked"}).json()["items"] == []
    assert server.job(server.post(window))["warnings"] == answer.json()["warnings"]
    checked, posted = (
        server.http.post(path, json=window_of([line(aisle=99)])) for path in ("/batches/check", "/batches")
    )
    assert assert_problem(checked, 422)["errors"] == posted.json()["errors"]


def test_a_warehouse_remembers_how_its_exports_are_read(server):
    reading = {"lines": {"column": ["order_id:Ref", "quantity:N"], "only_rows": ["Site:A"]}}
    server.http.put("/warehouses/daily", json=HEAD | {"reading": reading}).raise_for_status()
    text = "Ref,Bin,N,M,Site\n1,1-1,2,5,A\n2,2-2,2,5,B\n3,2-2,2,5,B"

    def check(**query):
        return server.http.post("/batches/csv/check", params={"warehouse_id": "daily"} | query, content=text)

    assert (check().json()["orders"], codes(check())) == (1, [])
    own = check(only_rows="Site:B", column="quantity:M").json()
    assert (own["orders"], own["source"]["columns"]) == (2, {"order_id": "Ref", "bin": "Bin", "quantity": "M"})
    job_id = server.http.post("/batches/csv?warehouse_id=daily", content=text).json()["id"]
    assert server.http.post("/batches/check", json=server.http.get(f"/jobs/{job_id}/window").json()).is_success
    server.http.put("/warehouses/daily/reading", json={}).raise_for_status()
    assert_problem(check(), 422)


def test_emptying_a_list_is_told_and_can_be_tried_first(server):
    server.http.put("/warehouses/emptied", json=HEAD | {"items": {"a": {}, "b": {}}}).raise_for_status()
    for query, left in (("?dry_run=true", 2), ("", 0)):
        answer = server.http.put(f"/warehouses/emptied/items{query}", content="sku,weight\n")
        assert (codes(answer), "2 " in answer.json()["warnings"][0]["detail"]) == (["list_emptied"], True)
        assert len(server.http.get("/warehouses/emptied").json()["items"]) == left


def test_the_guides_export_gives_the_same_plan_as_a_workbook(server):
    def as_workbook(body):
        text = body.decode("utf-8-sig")
        return workbook(list(csv.reader(io.StringIO(text), delimiter=max(",;", key=text.count))))

    plans = []
    for name, form in (("as-csv", bytes), ("as-workbook", as_workbook)):
        server.http.put(f"/warehouses/{name}", content=(GUIDE / "warehouse.json").read_bytes()).raise_for_status()
        for kind in ("bins", "items"):
            assert (
                codes(server.http.put(f"/warehouses/{name}/{kind}", content=form((GUIDE / f"{kind}.csv").read_bytes())))
                == []
            )
        query = {"warehouse_id": name, "max_iterations": 500, "starts_at": "2026-03-24T08:00Z"}
        answer = server.http.post("/batches/csv", params=query, content=form((GUIDE / "lines.csv").read_bytes()))
        assert codes(answer) == []
        plans.append(server.plan(answer.json()["id"])["batches"])
    assert plans[0] == plans[1]


TEXTS = ["007", "=1+1", "a;-1+1", "a\n=1+1;", "<r><t>x</t></r>", "@x,+1", "http://example.com"]


@pytest.fixture(scope="module")
def with_extra(server):
    lines = [line(sku=text, extra={"lot": text, "sku": "theirs"}) for text in TEXTS]
    job_id = server.post(window_of(orders=[{"id": "007", "extra": {"=dock": "3", "lot": "none"}, "lines": lines}]))
    return job_id, server.plan(job_id)


def test_a_pick_has_its_orders_extra_and_its_lines(server, with_extra):
    job_id, plan = with_extra
    assert plan["batches"][0]["picks"][0]["extra"] == {"=dock": "3", "lot": "007", "sku": "theirs"}
    replan = server.http.post(f"/jobs/{job_id}/replan", json={"at_s": 1}).json()["id"]
    assert server.plan(replan)["batches"][0]["picks"] == plan["batches"][0]["picks"]


def test_in_the_workbook_text_stays_text(server, with_extra):
    sheet = openpyxl.load_workbook(io.BytesIO(server.http.get(f"/jobs/{with_extra[0]}/picks.xlsx").content)).active
    header, *rows = sheet.values
    assert header[-3:] == ("=dock", "lot", "extra.sku")
    assert {(row[3], row[5], row[6], row[-2]) for row in rows} == {("007", text, 1, text) for text in TEXTS}
    assert not any(cell.data_type == "f" or cell.hyperlink for row in sheet for cell in row)


@pytest.mark.parametrize("written", ["comma", "semicolon"])
@pytest.mark.parametrize("opened", ",;\t")
def test_no_cell_of_the_csv_is_a_formula_under_any_separator(server, with_extra, written, opened):
    text = server.http.get(f"/jobs/{with_extra[0]}/picks.csv", params={"separator": written}).raise_for_status().text
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=opened) for cell in row]
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == []


def test_a_warehouses_stock_is_kept_and_serves_a_replan(server):
    stock = [{"sku": sku, "bin": name, "quantity": 1} for sku, name in (("a", "1-1"), ("b", "4-9"))]
    server.http.put("/warehouses/stocked", json=HEAD | {"stock": stock}).raise_for_status()
    assert server.http.put("/warehouses/stocked", json=HEAD).json()["stock_count"] == 2
    job_id = server.post({"warehouse_id": "stocked", "orders": [{"id": "1", "lines": [{"sku": "a"}]}]})
    server.plan(job_id)
    news = {"at_s": 1, "add_orders": [{"id": sku, "lines": [{"sku": sku}]} for sku in "ab"]}
    plan = server.plan(server.http.post(f"/jobs/{job_id}/replan", json=news).json()["id"])
    assert ([b["picks"][0]["bin"] for b in plan["batches"]], plan["unassigned"][0]["order_id"]) == (["1-1", "4-9"], "a")
    assert server.http.get("/warehouses/stocked").json()["stock"] == stock
