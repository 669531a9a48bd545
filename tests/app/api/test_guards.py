"""Keys, origins and limits."""

import json

import pytest

from app.cli.main import main
from app.errors import InvalidInputError
from app.intake import shape
from testkit.offline import checked
from testkit.server import Server, assert_problem, free_port
from tests.support.windows import line, window_of

KEY, OTHER_KEY = "first+secret", "second-secret"
OPEN_PATHS = {"/health", "/ready"}
SMALL = window_of([line()])


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("keys"), api_keys=f"{KEY}, {OTHER_KEY}", workers=1, max_body_bytes=2000)
    server.http.headers["Authorization"] = f"Bearer {OTHER_KEY}"
    try:
        yield server.ready()
    finally:
        server.kill()


@pytest.mark.parametrize("header", ["", "Bearer wrong", f"Basic {KEY}", f"Bearer {KEY}x", b"Bearer \xe9"])
def test_every_route_with_data_needs_a_key(guarded, header):
    for path, methods in guarded.http.get("/openapi.json", headers={"Authorization": ""}).json()["paths"].items():
        for method, operation in methods.items():
            response = guarded.http.request(method, path, headers={"Authorization": header})
            assert ("security" in operation) == (path not in OPEN_PATHS)
            if path in OPEN_PATHS:
                assert response.is_success
            else:
                assert_problem(response, 401)
                assert response.headers["www-authenticate"] == "Bearer"


def test_any_of_the_keys_works_and_none_is_logged(guarded):
    guarded.plan(guarded.post(SMALL, headers={"Authorization": f"Bearer {KEY}"}))
    guarded.http.get("/jobs", params={"key": KEY, "token": OTHER_KEY})
    guarded.http.get("/health")
    assert "key=***&token=***" in guarded.log.read_text()
    assert "secret" not in guarded.log.read_text()


def test_a_large_body_is_refused_with_or_without_its_length(guarded):
    for content in (b" " * 2001, iter([b" " * 1500] * 2)):
        assert "2,000 bytes" in assert_problem(guarded.http.post("/batches", content=content), 413)["detail"]
    assert guarded.http.post("/batches", content=json.dumps(SMALL).ljust(2000)).status_code == 202


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://shop.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ],
)
def test_without_keys_a_foreign_page_can_neither_post_nor_read(server, headers):
    for response in (
        server.http.post("/batches", json=SMALL, headers=headers),
        server.http.get("/jobs", headers=headers),
    ):
        assert_problem(response, 403)
        assert "access-control-allow-origin" not in response.headers


def test_without_keys_the_services_own_page_can(server):
    server.post(SMALL, headers={"Origin": server.url, "Sec-Fetch-Site": "same-origin"})
    server.post(SMALL, headers={"Host": "localhost:8000"})


def test_without_keys_serve_refuses_a_public_address(capsys, monkeypatch):
    monkeypatch.delenv("PICKWAVE_API_KEYS", raising=False)
    monkeypatch.setenv("PICKWAVE_DATABASE_URL", "nonsense")  # so that nothing would listen if the guard failed
    assert main(["serve", "--host", "0.0.0.0"]) == main(["serve", "--host", "0.0.0.0", "--allow-no-keys"]) == 1
    refused, allowed = capsys.readouterr().err.splitlines()
    assert "PICKWAVE_API_KEYS" in refused
    assert "PICKWAVE_DATABASE_URL" in allowed


@pytest.mark.parametrize(
    ("command", "variable", "value"),
    [
        ("migrate", "DATABASE_URL", "postgresql://u:hunter2@127.0.0.1:{port}/x"),
        ("migrate", "DATABASE_URL", "postgresql://u:a@hunter2@127.0.0.1:{port}/x"),
        ("migrate", "DATABASE_URL", "mysql://u:hunter2@127.0.0.1:{port}/x"),
        ("worker", "BROKER_URL", "redis://127.0.0.1:hunter2/x@127.0.0.1:{port}/0"),
        ("migrate", "API_KEYS", "hunter2 x"),
    ],
)
def test_a_bad_setting_is_named_without_its_secret(capsys, monkeypatch, command, variable, value):
    monkeypatch.setenv(f"PICKWAVE_{variable}", value.format(port=free_port()))
    assert main([command]) == 1
    message = capsys.readouterr().err
    assert variable in message
    assert "hunter2" not in message


@pytest.mark.parametrize(
    ("body", "setting"),
    [
        (b'{"window_id": "\\\\", "orders": ' + b"[" * 100_000, "PICKWAVE_MAX_JSON_DEPTH"),
        (b"[" + b"[]," * 100 + b"0]", "PICKWAVE_MAX_JSON_CONTAINERS"),
    ],
    ids=["deep", "many"],
)
def test_the_shape_of_json_is_limited(body, setting):
    with pytest.raises(InvalidInputError, match=setting):
        checked(body, max_json_containers=100)


def test_brackets_in_text_are_not_nesting():
    assert checked(SMALL | {"window_id": '\\"' + "[" * 100}).window_id.endswith("[")


def test_a_422_stays_small(server):
    response = server.http.post("/batches", json=window_of(*[[line(**{"x" * 5000: 1})]] * 1000))
    assert len(assert_problem(response, 422)["errors"]) == 100
    assert len(response.content) < 50_000


def test_a_compressed_body_and_a_form_are_named(server):
    assert_problem(server.http.post("/batches", content=b"\x1f\x8b", headers={"Content-Encoding": "gzip"}), 415)
    assert "--data-binary" in assert_problem(server.http.post("/batches", files={"file": b"{}"}), 415)["detail"]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"layout": {"blocks": [0] * 100_000}}, "/layout/blocks"),
        ({"orders": [{"id": "a", "lines": [line(), *[0] * 100_000]}]}, "/orders/0/lines/1"),
        ({f"x{n}": 0 for n in range(100_000)}, "/x0"),
    ],
    ids=["list", "lines", "keys"],
)
def test_endless_faults_are_not_all_built(fields, pointer, monkeypatch):
    worded = []
    monkeypatch.setattr(shape, "islice", lambda found, most: worded.append(len(found)) or found[:most])
    with pytest.raises(InvalidInputError) as refusal:
        checked(SMALL | fields)
    assert (refusal.value.faults[0].pointer, max(worded) <= 200) == (pointer, True)


def test_a_repeated_key_that_is_not_unicode_is_refused():
    with pytest.raises(InvalidInputError, match="given twice"):
        checked(b'{"\\ud800": 1, "\\ud800": 2}')
