PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder
COMPILE := $(BIN)/python -m compileall -q src flows tasks

.PHONY: install demo test test-all lint bench docs constraints

install: .venv/.product

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	$(COMPILE)
	touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[dask,dev]'
	$(COMPILE)
	touch $@ .venv/.product

demo: .venv/.product
	$(BIN)/turnpoint demo

test: .venv/.tools
	$(PYTEST) -m 'not slow'

# Then those that need the real data, a Prefect server, a browser or minutes.
test-all: test
	$(PYTEST) -m slow

# mypy and import-linter do not follow setuptools' package-dir mapping and would skip flows/ and
# tasks/ without a word, so both run over a tree of links that has the shape of the wheel.
lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/linked && mkdir -p build/linked
	cp -Rs $(CURDIR)/src/turnpoint $(CURDIR)/benchmarks build/linked/
	cp -Rs $(CURDIR)/flows $(CURDIR)/tasks $(CURDIR)/sql build/linked/turnpoint/
	cd build/linked && ../../$(BIN)/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache turnpoint benchmarks
	cd build/linked && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache

bench: .venv/.tools
	$(BIN)/python -m benchmarks $(ONLY)

docs: .venv/.product
	$(BIN)/python -m turnpoint.cli.reference > docs/commands.md

# Pins whatever is installed in .venv.
constraints:
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt
