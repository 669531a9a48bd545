import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app import __version__
from app.cli.main import main
from testkit.checker import check_plan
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
    assert main(["solve", str(EXAMPLE), "--max-iterations", "2000"]) == 0
    assert "1,612.0 m 1,108.0 m 31.3 %" in " ".join(capsys.readouterr().out.split())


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
