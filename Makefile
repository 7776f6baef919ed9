# Each target sets up what it needs in $(VENV). Pass options as in: make run ARGS="--preset quality"
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_ARGS)

.PHONY: run demo check test boundscheck lint bench bench-dashboard docs reference constraints

run: $(VENV)/has-product
	$(BIN)/tastemates run $(ARGS)

demo: $(VENV)/has-product
	$(BIN)/tastemates dashboard $(ARGS)

check: lint
	$(BIN)/python -m pytest -n auto -q -m "not slow" $(ARGS)

test: $(VENV)/has-tools
	$(BIN)/python -m pytest -n auto --dist loadfile $(ARGS)

boundscheck: $(VENV)/has-tools
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q tests/model/test_state_machine.py $(ARGS)

lint: $(VENV)/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/has-tools
	$(BIN)/python benchmarks/speed.py $(ARGS)

bench-dashboard: $(VENV)/has-tools
	$(BIN)/python benchmarks/dashboard.py $(ARGS)

docs: $(VENV)/has-tools
	$(BIN)/sphinx-build --quiet --fail-on-warning --builder html docs docs/_build/html
	@echo "The manual is at docs/_build/html/index.html"

reference: $(VENV)/has-product
	$(BIN)/python docs/make_reference.py

constraints: $(VENV)/has-tools
	$(BIN)/python .ci/write_constraints.py

$(VENV)/has-product: pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and \
	'Tastemates needs Python 3.11 or later. Name one as in: make PYTHON=python3.12')"
	$(PYTHON) -m venv $(VENV)
	@echo "Installing into $(VENV). This takes a minute or two, once."
	$(PIP) --editable .
	@touch $@

$(VENV)/has-tools: $(VENV)/has-product
	$(PIP) --editable ".[dev]"
	@touch $@
