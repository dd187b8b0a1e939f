PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip install --quiet
SOURCES := pyproject.toml CMakeLists.txt $(shell find src kernel -name '*.py*' -not -name '*.pyc' -o -name '*.?pp')

.PHONY: demo test lint bench

demo: $(VENV)/installed
	$(BIN)/spanflow seating examples/seating.in --explain
	$(BIN)/spanflow chessboard examples/chessboard.in --explain

test: demo $(VENV)/test-tools
	$(BIN)/pytest -q -n 2

lint: $(VENV)/test-tools
	$(PIP) ruff mypy clang-format
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $$(find kernel benchmarks -name '*.?pp')

bench: $(VENV)/installed $(VENV)/test-tools
	$(BIN)/python benchmarks/run.py $(SUITES)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(SOURCES) | $(BIN)/pip
	$(PIP) --config-settings=build-dir=$(VENV)/build .
	touch $@

$(VENV)/test-tools: pyproject.toml | $(VENV)/installed
	$(PIP) --config-settings=build-dir=$(VENV)/build '.[test]'
	touch $@
