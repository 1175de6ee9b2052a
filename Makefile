PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo install test bench format clean

demo: install
	$(BIN)/lede solve models/new_keynesian.mod

# An editable install is not compiled by pip, and some systems never write bytecode by themselves.
install: .venv/installed
	@$(BIN)/python -m compileall -q lede_cli

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[plot,cluster,dev]"
	touch $@

test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto

bench: install
	$(BIN)/python benchmarks/bench.py

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

clean:
	rm -rf .venv dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache
