PYTHON ?= python3
# Snakemake's own arguments, such as ARGS="--configfile mine.yaml".
ARGS ?=
CORES ?= all
BIN := .venv/bin
READY := .venv/.installed
SNAKEMAKE = $(BIN)/python -m snakemake $(ARGS) --cores $(CORES)

.PHONY: install paper results verify reference test test-quick test-wheel test-slurm lint format bench lock

install: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "svskde needs Python 3.11 or later. Set PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

paper: $(READY)
	$(SNAKEMAKE) -- paper

audit: $(READY)
	$(SNAKEMAKE) -- audit

comparison: $(READY)
	$(SNAKEMAKE) -- comparison

results: $(READY)
	$(SNAKEMAKE)

verify: results
	$(BIN)/python -m svskde.running.verify check

verify-portable: $(READY)
	$(BIN)/python -m svskde.running.portable $(ARGS) --cores $(CORES)

reference: results
	$(BIN)/python -m svskde.running.verify update

test: $(READY)
	$(BIN)/python -m pytest -m "not slurm and not wheel"

test-quick: $(READY)
	$(BIN)/python -m pytest -m "not slurm and not wheel and not workflow"

test-wheel: $(READY)
	$(BIN)/python -m pytest -m wheel

test-slurm: $(READY)
	tests/with-slurm.sh $(BIN)/python -m pytest -m slurm

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/python -m snakemake --lint

format: $(READY)
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow/rules

bench: $(READY)
	$(BIN)/python -m benchmarks.run

# Run it with Python 3.11, the oldest that we support.
lock:
	$(PYTHON) -m venv --clear build/lock
	build/lock/bin/python -m pip install --quiet ".[slurm,dev]"
	build/lock/bin/python -m pip freeze --exclude svskde > build/requirements.lock
	mv build/requirements.lock requirements.lock
