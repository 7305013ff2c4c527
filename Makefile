PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PEER := $(VENV)-peer
# Compiled at install time: without bytecode, every start is several times slower.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --compile
PYTEST := $(BIN)/python -m pytest -n 3 --dist loadgroup

.PHONY: run test test-all lint bench lock

run: $(VENV)/.run starter/fiskal.toml
	$(BIN)/fiskal run -p starter

test: $(VENV)/.dev
	$(PYTEST) -m "not slow" $(ARGS)

test-all: $(VENV)/.dev
	$(PYTEST) $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev $(PEER)/.ready
	$(BIN)/python -m benchmarks --peer $(PEER) $(ARGS)

lock: $(VENV)/.dev
	$(BIN)/uv pip compile $(LOCK) --extra dask --extra dev -o requirements/dev.txt
	$(BIN)/uv pip compile $(LOCK) -c requirements/dev.txt -o requirements/run.txt
LOCK := pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate

starter/fiskal.toml: | $(VENV)/.run
	$(BIN)/fiskal init starter

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fiskal needs Python 3.11 or newer: call make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run $(VENV)/.dev: $(VENV)/.%: requirements/%.txt pyproject.toml | $(VENV)/pyvenv.cfg
	@echo "Installing the pinned packages into $(VENV). This takes a few minutes, once."
	$(INSTALL) --no-deps -r $<
	$(INSTALL) --no-deps --editable .
	$(BIN)/python -m compileall -q fiskal deployments flows tasks warehouse models
	@touch $@

# statsforecast needs an older pandas than fiskal does.
$(PEER)/.ready: benchmarks/peer-requirements.txt
	$(PYTHON) -m venv $(PEER)
	$(PEER)/$(notdir $(BIN))/python -m pip install --quiet --compile -r $<
	@touch $@
