"""The time and memory of reading tables, and what a long bin list costs a small window."""

import io
import multiprocessing
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

from xlsxwriter import Workbook

from app.intake.faults import Faults
from app.intake.tables.lines import read_lines
from app.intake.warehouse import check_warehouse
from app.schemas.tables import LineOptions
from app.settings import Settings
from benchmarks.harness import Config, Table, peak_mib
from testkit.server import Server
from testkit.site import Site

HEAD = {"layout": {"aisles": 100, "blocks": [400], "levels": 5}, "fleet": {"max_totes": 8}}
BINS = 200_000


def run(config: Config) -> Iterator[Table]:
    rows = []
    counts = (5_000, 10_000) if config.quick else (50_000, 100_000, 500_000)
    for count, form in (*((count, "CSV") for count in counts), (counts[1], "workbook")):
        body = _lines(count, 20_000) if form == "CSV" else _as_workbook(_lines(count, 20_000))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            seconds, mib = process.submit(_read, body).result()
        each = f"{1e6 * seconds / count:.0f} µs, {2**20 * mib / count:,.0f} bytes"
        rows.append((f"{count:,}", form, f"{seconds:.1f} s", f"{mib:,.0f} MiB", each))
    yield Table("reading", ("rows", "form", "time", "the server's added memory", "for each row"), rows)
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder), workers=1) as site:
        server = site.start()
        lists = [_with_bins(server, count) for count in (1_000, 20_000 if config.quick else BINS)]
    yield Table("bin lists", ("bins", "storing them", "posting 100 lines, median of 20"), lists)


def _place(number: int) -> tuple[int, int, int]:
    return 1 + number % 100, 1 + number // 100 % 400, 1 + number // 40_000


def _name(number: int) -> str:
    return "A-{:03}-{:03}-{}".format(*_place(number))


def _lines(count: int, bins: int) -> bytes:
    rows = (f"SO-{n % (count // 10)};{n % 9000:06};{1 + n % 7},5;{_name(n * 7919 % bins)}\n" for n in range(count))
    return ("Order No;Item;Qty;Bin\n" + "".join(rows)).encode()


def _seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def _as_workbook(lines: bytes) -> bytes:
    file = io.BytesIO()
    with Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        for row, (order, item, quantity, name) in enumerate(text.split(";") for text in lines.decode().splitlines()):
            sheet.write_row(row, 0, (order, item, float(quantity.replace(",", ".")) if row else quantity, name))
    return file.getvalue()


def _read(body: bytes) -> tuple[float, float]:
    settings = Settings()
    warehouse = check_warehouse(HEAD | {"bin_pattern": "A-{aisle}-{slot}-{level}"}, None, None, Faults(settings))
    before = peak_mib()
    return _seconds(lambda: read_lines(body, {}, warehouse, LineOptions(), settings)), peak_mib() - before


def _with_bins(server: Server, count: int) -> tuple[str, str, str]:
    bins = "bin,aisle,slot,level\n" + "".join("{},{},{},{}\n".format(_name(n), *_place(n)) for n in range(count))
    server.http.put("/warehouses/w", json=HEAD).raise_for_status()
    storing = _seconds(lambda: server.http.put("/warehouses/w/bins", content=bins).raise_for_status())
    address, lines = "/batches/csv?warehouse_id=w&algorithm=fcfs-s-shape", _lines(100, count)
    posts = [_seconds(lambda: server.http.post(address, content=lines).raise_for_status()) for _ in range(20)]
    return f"{count:,}", f"{storing:.2f} s", f"{1000 * median(posts):.0f} ms"
