ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
BIN := .venv/$(SCRIPTS)
LOWEST := .venv-lowest
# Each core already runs a test, so threads for linear algebra would only fight.
test test-lowest: export OPENBLAS_NUM_THREADS = 1

# An editable install is not compiled by pip, and some systems never write bytecode by themselves.
COMPILE := $(BIN)/python -m compileall -q lede_cli

.PHONY: demo install test test-lowest docs bench format clean

demo: .venv/runnable
	@$(COMPILE)
	$(BIN)/lede solve models/new_keynesian.mod

# lede alone, with no extras and no tools.
.venv/runnable: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable .
	touch $@

install: .venv/installed
	@$(COMPILE)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".[plot,cluster,dev]"
	touch .venv/runnable $@

test: install docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto

# All but the slow tests again, with each dependency at the lowest version that pyproject.toml allows.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/$(SCRIPTS)/pytest -q -n auto -m "not slow"

$(LOWEST)/installed: pyproject.toml .ci/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/$(SCRIPTS)/python -m pip install --quiet $(PIP_FLAGS) -c $(LOWEST)/constraints.txt --editable ".[plot,cluster,test]"
	touch $@

docs: .venv/installed
	$(BIN)/mkdocs build --strict --config-file docs/site/mkdocs.yml

bench: install
	$(BIN)/python benchmarks/bench.py

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

clean:
	rm -rf .venv $(LOWEST) dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache
