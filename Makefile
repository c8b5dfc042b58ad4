PYTHON ?= python3
CORES ?= all
VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
BIN := $(VENV)/bin

.PHONY: run install test test-slow test-lowest lint format docs site pins bench

run: $(VENV)/.runtime
	$(BIN)/snakemake --cores $(CORES)

install: $(VENV)/.dev

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist loadgroup -m "not slow and not slurm" $(ARGS)

test-slow: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist loadgroup -m slow $(ARGS)

# Needs uv. The tests of the Python interface, on the oldest versions that pyproject.toml allows.
test-lowest:
	uv venv --quiet --clear --python $(PYTHON) $(VENV)-lowest
	uv pip install --quiet --python $(VENV)-lowest --resolution lowest-direct -e . "pytest>=8"
	$(VENV)-lowest/bin/pytest tests/api tests/end_to_end/test_gulf.py $(ARGS)

lint: $(VENV)/.dev site
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
	$(BIN)/snakemake --dry-run --quiet rules --configfile config/paper.yaml

format: $(VENV)/.dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow

docs: $(VENV)/.runtime
	$(BIN)/python -c "from windtail.settings.schema import reference; print(reference(), end='')" \
		> docs/configuration.md

site: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/bench.py $(ARGS)

# Needs uv. Keeps the present pins where they still fit; add ARGS=--upgrade to move them.
PIN := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(PIN) $(ARGS) pyproject.toml -o envs/requirements.txt
	$(PIN) $(ARGS) pyproject.toml --extra dev -c envs/requirements.txt -o envs/requirements-dev.txt
	$(PIN) $(ARGS) pyproject.toml --all-extras -c envs/requirements-dev.txt -o envs/requirements-bench.txt

$(VENV)/.runtime: envs/requirements.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'windtail needs Python 3.11 or newer: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -r envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	@touch $@

$(VENV)/.dev: $(VENV)/.runtime envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-dev.txt
	@touch $@

$(VENV)/.bench: $(VENV)/.dev envs/requirements-bench.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-bench.txt
	@touch $@
