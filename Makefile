PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo run test lint bench openapi

demo: .venv/.test
	$(BIN)/python examples/demo.py

run: .venv/.test
	$(BIN)/pickwave serve

test: .venv/.test
	$(BIN)/pytest --numprocesses 4 --dist worksteal

# For example: make bench ARGS="--quick --instances ../instances"
bench: .venv/.test .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

openapi: .venv/.test
	$(BIN)/pickwave openapi > docs/openapi.json

lint: .venv/.test .venv/.bench .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each extra in pyproject.toml.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
