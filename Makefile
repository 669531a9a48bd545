PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo run test lint

demo: .venv/.test
	$(BIN)/python examples/demo.py

run: .venv/.test
	$(BIN)/pickwave serve

test: .venv/.test
	$(BIN)/pytest

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each extra in pyproject.toml.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
