import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app import __version__
from app.cli.main import main
from testkit.checker import check_plan
from tests.support.floors import lif_of
from tests.support.windows import line, window_of

EXAMPLE = Path(__file__).parents[3] / "examples" / "window.json"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PICKWAVE_DATABASE_URL", raising=False)


def saved(window):
    Path("window.json").write_text(json.dumps(window))
    return "window.json"


def test_solve_prints_a_table_with_the_saving(capsys):
    command = ["solve", str(EXAMPLE), "--max-iterations", "2000"]
    assert main([*command, "--json"]) == 0
    metres = json.loads(capsys.readouterr().out)["summary"]["distance_m"]
    assert metres <= 1137
    assert main(command) == 0
    assert f"1,612.0 m {metres:,.1f} m {100 - metres / 16.12:.1f} %" in " ".join(capsys.readouterr().out.split())


def test_solve_prints_the_plan_as_json(capsys):
    assert main(["solve", str(EXAMPLE), "--json", "--algorithm", "fcfs-bsa"]) == 0
    plan = json.loads(capsys.readouterr().out)
    check_plan(json.loads(EXAMPLE.read_text()), plan)
    assert plan["algorithm"] == "fcfs-bsa"


def test_solve_refuses_with_the_apis_words(server, capsys):
    window = window_of([line(aisle=11, sku=[])], [line(slot=12)])
    assert main(["solve", saved(window)]) == 2
    errors = server.http.post("/batches", json=window).json()["errors"]
    assert capsys.readouterr() == ("", "".join(f"pickwave: {fault['detail']}\n" for fault in errors))


def test_ids_stay_text_in_the_table(capsys):
    main(["solve", saved(window_of(orders=[{"id": "[/b]\x1b[2J:smile:", "lines": [line()]}]))])
    assert "[/b]\\x1b[2J:smile:" in capsys.readouterr().out


def test_a_missing_file_and_a_bad_setting_are_named(capsys, monkeypatch):
    assert main(["solve", "nothing.json"]) == 1
    monkeypatch.setenv("PICKWAVE_WORKERS", "many")
    assert main(["migrate"]) == 1
    missing, setting = capsys.readouterr().err.splitlines()
    assert "nothing.json cannot be read" in missing
    assert "PICKWAVE_WORKERS" in setting


def test_migrate_creates_the_database_and_may_run_again():
    assert main(["migrate"]) == main(["migrate"]) == 0
    with closing(sqlite3.connect("pickwave.db")) as database:
        assert database.execute("SELECT count(*) FROM jobs").fetchone() == (0,)


def test_openapi_needs_no_database(capsys):
    assert main(["openapi"]) == 0
    assert "/batches" in json.loads(capsys.readouterr().out)["paths"]
    assert not list(Path().iterdir())


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"pickwave {__version__}\n"


def test_the_lines_options_do_not_misread_the_lists(capsys):
    Path("w.json").write_text('{"layout": {"blocks": [5]}, "fleet": {"max_weight": 9}}')
    Path("bins.csv").write_bytes("bin,aisle,slot\n东区,2,1".encode())
    Path("items.csv").write_text("sku,unit_weight\na,1.250")
    Path("lines.csv").write_bytes("order;sku;qty;bin\n1;a;2,000;东区".encode("gb18030"))
    files = ["lines.csv", "--warehouse", "w.json", "--bins", "bins.csv", "--items", "items.csv"]
    assert main(["solve", *files, "--json", "--charset", "gb18030", "--decimal", "comma"]) == 0
    assert json.loads(capsys.readouterr().out)["batches"][0]["weight"] == 2.5


def test_a_floor_is_imported_drawn_and_planned_on(capsysbinary):
    Path("bins.csv").write_text("bin,x,y\n" + "".join(f"{x}-{y},{x},{y}\n" for x in (0, 1, 4, 5) for y in range(6)))
    assert main(["floor", "draft", "bins.csv", "--depot=-3,-2"]) == 0
    warehouse = json.loads(capsysbinary.readouterr().out) | {"fleet": {"max_totes": 4}}
    Path("north.json").write_text(json.dumps(warehouse))
    assert main(["floor", "svg", "north.json"]) == 0
    assert b">Depot<" in capsysbinary.readouterr().out
    Path("lines.csv").write_text("order,bin\n1,4-3\n2,0-5\n")
    assert main(["solve", "lines.csv", "--warehouse", "north.json", "--json", "--routes", "routes"]) == 0
    assert json.loads(capsysbinary.readouterr().out)["summary"]["batches"] == len(list(Path("routes").iterdir())) == 1


def test_a_lif_file_becomes_a_warehouse_with_its_warnings_apart(capsys):
    file = lif_of({"dock": (0, 0), "a": (5, 0), "lost": (9, 9)}, ["dock>a", "a>dock"], {"S": ["a"]})
    assert main(["floor", "lif", saved(file), "--depot", "dock"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["bins"], 'node "lost"' in err) == ({"S": {"node": "a"}}, True)


def test_the_example_roadmap_is_planned(capsys):
    example = EXAMPLE.with_name("roadmap.json")
    assert main(["solve", str(example), "--json", "--max-iterations", "50"]) == 0
    check_plan(json.loads(example.read_text()), json.loads(capsys.readouterr().out))
