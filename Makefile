PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
OLDEST := .venv-oldest

.PHONY: differential experiments run test test-browser test-planners test-oldest lab lint reproduce refresh bench book

run: $(READY)
	@$(BIN)/tcq reproduce 00 --again

test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadfile

test-browser: $(READY)
	$(BIN)/python -m pytest tests/browser

test-planners: $(READY)
	$(BIN)/python -m pytest -n 2 tests/planners

test-oldest: $(OLDEST)/ready
	$(OLDEST)/bin/python -m pytest

lab: $(READY)
	$(BIN)/jupyter lab --ServerApp.root_dir=. --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

reproduce: $(READY)
	$(BIN)/tcq reproduce $(NOTEBOOKS) $(OPTIONS)

experiments: $(READY)
	cd notebooks && ../$(BIN)/python -m support.experiments $(NAMES) $(OPTIONS)
	cd notebooks && ../$(BIN)/python -m support.verdicts

differential: $(READY)
	cd tests && ../$(BIN)/python -m differential $(or $(COUNT),5000) $(FIRST)

bench: $(READY)
	$(BIN)/python benchmarks/run.py $(SECTIONS)

book: $(READY)
	$(BIN)/python -m book

refresh: $(READY)
	$(BIN)/tcq reproduce --refresh $(NOTEBOOKS)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tcqlib needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	@touch $@

# Each >= in pyproject.toml becomes ==, so pip fails on a bound that is no release or that conflicts.
$(OLDEST)/ready: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	$(PYTHON) -c 'import tomllib; p = tomllib.load(open("$<", "rb"))["project"]; \
		print("\n".join(sum(p["optional-dependencies"].values(), p["dependencies"])).replace(">=", "=="))' > $(OLDEST)/pins.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check -r $(OLDEST)/pins.txt -e .
	@touch $@
