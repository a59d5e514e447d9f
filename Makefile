PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs check-bounds check-install check-release

demo: .venv/installed
	$(BIN)/graphcode run examples/recipes/demo-compress.yaml --force
	$(BIN)/graphcode run examples/recipes/demo-select.yaml --force
	@echo
	@echo "The compressed graph is out/les-miserables.gcz."
	@echo "The table's graph is in out/wine: open out/wine/report.html in a browser."

test: lint
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/mkdocs build --quiet
	@echo "The manual is at build/site/index.html."

# Kernels have no bounds checks of their own. These compile into a cache of their own.
check-bounds: .venv/installed-dev
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=.venv/bounds-cache $(BIN)/pytest -m bounds

check-install: .venv/installed-dev
	scripts/check_install.sh wheel

check-release: .venv/installed-dev
	scripts/check_release.sh

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
