"""Run the suites, and print their tables as Markdown."""

import argparse
import re
from importlib import import_module
from pathlib import Path

import solver
from benchmarks.harness import Config

SUITES = (
    "public",
    "large",
    "floors",
    "paper",
    "shapes",
    "routers",
    "ablation",
    "faults",
    "load",
    "intake",
    "shift",
    "live",
    "stock",
    "traffic",
    "together",
    "service",
)
DOCS = Path(__file__).parents[1] / "docs"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}; default: all")
    parser.add_argument("--instances", type=Path, metavar="FOLDER", help="the public instances; default: skip them")
    parser.add_argument("--quick", action="store_true", help="fewer windows and shorter limits: a few minutes in all")
    parser.add_argument("--write-docs", action="store_true", help="put the tables and plots into docs/benchmarks.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite {', '.join(unknown)}")
    if arguments.instances and not (arguments.instances / "best-known.csv").is_file():
        parser.error(f"{arguments.instances} has no best-known.csv; docs/benchmarks.md describes the folder")
    if arguments.write_docs and (arguments.quick or not arguments.instances):
        parser.error("the docs hold full runs only: give --instances, and not --quick")

    config = Config(arguments.instances, arguments.quick, DOCS / "images" if arguments.write_docs else Path("build"))
    solver.warm_up()
    for suite in arguments.suites or SUITES:
        for table in import_module(f"benchmarks.suites.{suite}").run(config):
            print(f"\n### {table.name}\n\n{table.markdown()}", flush=True)
            if arguments.write_docs:
                _replace_table(table.name, table.markdown())


def _replace_table(name: str, markdown: str) -> None:
    page, marker = DOCS / "benchmarks.md", f"<!-- {name} -->\n"
    pattern = re.escape(marker) + r"(\|.*\n)*"
    page.write_text(re.sub(pattern, lambda _: f"{marker}{markdown}\n", page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
