# Needs Python 3.11 or later, and nothing else. Everything is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python

.PHONY: run test test-slow lint bench pins clean

run: $(VENV)/run.installed
	$(BIN)/windkeep $(ARGS)

test: $(VENV)/dev.installed
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

test-slow: $(VENV)/dev.installed
	$(BIN)/pytest -n 2 -m slow $(ARGS)

lint: $(VENV)/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: $(VENV)/run.installed
	$(BIN)/python -m benchmarks $(ARGS)

# The versions that `make` installs. A plain `pip install` is bound only by pyproject.toml.
pins: | $(BIN)/uv
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --extra dev \
		--no-header --no-annotate --output-file constraints.txt pyproject.toml

clean:
	rm -rf $(VENV) .hypothesis .mypy_cache .pytest_cache .ruff_cache dist

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

$(VENV)/run.installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraint constraints.txt --editable .
	touch $@

$(VENV)/dev.installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	touch $@
