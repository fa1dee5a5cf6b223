PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/.installed
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: study paper resume quick test slow lint bench reference codebook lock

# ARGS goes to Snakemake: make study ARGS="robustness --config raw=FOLDER"
study: $(READY)
	$(BIN)/python -m snakemake --cores $(CORES) $(ARGS)

# From a WRDS login to the paper's tables, graded: results/paper/report.html
paper: $(READY)
	$(BIN)/jtdvol download wrds data/raw/paper --preset paper $(CHOICES) --run --cores $(CORES) $(ARGS)

# The same command goes on from where a run stopped.
resume: study

quick: $(READY)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 tests/models tests/data tests/engine $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not slow" $(ARGS)

slow: $(READY)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 -m slow $(ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# PyFENG is under the GPL, so it stays out of the lock and off the project's import path.
bench: $(READY)
	$(BIN)/python -m pip install -q --upgrade --no-deps --target .venv/bench pyfeng==0.5.0 mathpf==0.7.9
	PYTHONPATH=.venv/bench $(BIN)/python benchmarks/run.py $(ARGS)

# The results that CI compares with. Rewrite them only when a result is meant to change.
reference: $(READY)
	$(BIN)/jtdvol run direct
	$(BIN)/jtdvol run --raw data/raw/published-surfaces papers compare
	rm -rf data/reference/*/
	cd results && tar -c synthetic/tables/*.csv published-surfaces/days.csv \
		published-surfaces/tables/table?.csv published-surfaces/papers/verdicts.csv | tar -xC ../data/reference
	cp results/synthetic/direct/variance_share.png docs/headline.png

codebook: $(READY)
	$(BIN)/python -m jtdvol.report.codebook >docs/outputs.md

# Needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-header --no-annotate -o requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --no-deps -r requirements.lock
	$(BIN)/python -m pip install -q --no-deps --no-build-isolation -e .
	touch $@
