# Needs Python 3.11 or later, and nothing else. Everything is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
PYTEST := $(BIN)/pytest --no-loadscope-reorder --durations 25

# The tests start many processes, each of which would otherwise compile the whole source.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow lint gpu-check docs reference bench pins clean

run: $(VENV)/run.installed
	$(BIN)/windkeep $(ARGS)

test: $(VENV)/dev.installed
	$(PYTEST) -n 2 $(ARGS)

# The third worker keeps both cores busy while SLURM's tests wait for its clocks.
test-slow: $(VENV)/dev.installed
	$(PYTEST) -n 3 -m slow $(ARGS)

lint: $(VENV)/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# Compiles both loops for an A100, alone and shared among points. It needs Linux, but no GPU.
gpu-check: $(VENV)/cuda.installed
	PYTHONPATH=$(abspath $(VENV))/cuda $(BIN)/python -m benchmarks.gpu_launches \
		$(or $(ARGS),--compile-only --only rolling reference_farm sweep)

# The manual as a site, in docs/_build. A broken link is an error.
docs: $(VENV)/dev.installed
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs docs/_build

reference: $(VENV)/run.installed
	$(BIN)/python -m windkeep.present.reference > docs/reference.md

bench: $(VENV)/dev.installed
	$(BIN)/python -m benchmarks $(ARGS)

# The versions that `make` installs. A plain `pip install` is bound only by pyproject.toml.
pins: | $(BIN)/uv
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --extra dev \
		--no-header --no-annotate --output-file constraints.txt pyproject.toml

clean:
	rm -rf $(VENV) .hypothesis .mypy_cache .pytest_cache .ruff_cache dist docs/_build

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

$(VENV)/run.installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraint constraints.txt --editable .
	touch $@

$(VENV)/dev.installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	touch $@

# Kept apart, so that nothing else finds the plugin and looks for a GPU.
$(VENV)/cuda.installed: $(VENV)/run.installed
	rm -rf $(VENV)/cuda
	version=$$($(BIN)/python -c 'import jaxlib; print(jaxlib.__version__)') && \
		$(INSTALL) --target $(VENV)/cuda jax-cuda13-plugin==$$version 'nvidia-cuda-nvcc==13.0.*' \
		'nvidia-nvvm==13.0.*'
	touch $@
