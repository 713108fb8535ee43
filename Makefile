PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: run test lab lint reproduce refresh bench

run: $(READY)
	@$(BIN)/tcq reproduce 00 --again

test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadfile

lab: $(READY)
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

reproduce: $(READY)
	$(BIN)/tcq reproduce $(NOTEBOOKS) $(OPTIONS)

differential: $(READY)
	cd tests && ../$(BIN)/python -m differential $(or $(COUNT),5000) $(FIRST)

bench: $(READY)
	$(BIN)/python benchmarks/run.py $(SECTIONS)

refresh: $(READY)
	$(BIN)/tcq reproduce --refresh $(NOTEBOOKS)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tcqlib needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	@touch $@
