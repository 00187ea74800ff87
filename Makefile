PYTHON ?= python3
BIN := .venv/bin

.PHONY: compare test test-all test-bounds test-lowest lint docs check-install validate benchmark

compare: .venv/product
	$(BIN)/vaxtwin compare

test: .venv/dev
	$(BIN)/pytest -n auto -m "not slow"

test-all: .venv/dev
	$(BIN)/pytest -n auto --dist worksteal

test-bounds: .venv/dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/abm/test_properties.py tests/abm/test_model.py

test-lowest: .venv/dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[test]"
	build/lowest/bin/pytest -n auto --dist worksteal

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/docs
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs

check-install: .venv/dev
	.ci/check-install $(CURDIR)/$(BIN)/python

validate: .venv/product
	$(BIN)/python -m benchmarks.validate

benchmark: .venv/benchmark
	$(BIN)/python -m benchmarks.speed $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev .venv/docs .venv/benchmark: .venv/%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
