PYTHON ?= python3
CORES ?= all
VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
BIN := $(VENV)/bin
UV := $(VENV)-uv/bin/uv

.PHONY: run install test test-slow test-lowest test-newest lint format docs site pins bench

run: $(VENV)/.runtime
	$(BIN)/snakemake --cores $(CORES)

install: $(VENV)/.dev

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist loadgroup -m "not slow and not slurm" $(ARGS)

test-slow: $(VENV)/.slow
	$(BIN)/pytest -n 2 --dist loadgroup -m slow $(ARGS)

# The Python interface and every rule, on the oldest versions that pyproject.toml allows.
LOWEST_TESTS := tests/test_packaging.py tests/api tests/end_to_end/test_nuts_reference.py \
	tests/end_to_end/test_every_rule.py
test-lowest: $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) $(VENV)-lowest
	$(UV) pip install --quiet --python $(VENV)-lowest --resolution lowest-direct -e . "pytest>=8.2"
	WINDTAIL_TEST_LOWEST=1 $(VENV)-lowest/bin/pytest $(LOWEST_TESTS) $(ARGS)

# The workflow on Snakemake's newest release, even if pyproject.toml does not allow that yet.
NEWEST_TESTS := tests/workflow tests/end_to_end/test_every_rule.py \
	tests/end_to_end/test_restart.py tests/end_to_end/test_staleness.py \
	tests/end_to_end/test_workflow.py
test-newest:
	$(MAKE) install VENV=$(VENV)-newest
	$(VENV)-newest/bin/python -m pip install --upgrade snakemake snakemake-executor-plugin-slurm
	$(VENV)-newest/bin/pytest -n 2 --dist loadgroup $(NEWEST_TESTS) $(ARGS)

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
	$(BIN)/python -c "from windtail.cli.notice_reference import reference; print(reference(), end='')" \
		> docs/notices.md

site: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/bench.py $(ARGS)

# Keeps the present pins where they still fit; add ARGS=--upgrade to move them.
PIN := $(UV) pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins: $(UV)
	$(PIN) $(ARGS) pyproject.toml -o envs/requirements.txt
	$(PIN) $(ARGS) pyproject.toml --extra dev -c envs/requirements.txt -o envs/requirements-dev.txt
	$(PIN) $(ARGS) pyproject.toml --extra dev --extra slow-tests -c envs/requirements-dev.txt \
		-o envs/requirements-slow.txt
	$(PIN) $(ARGS) pyproject.toml --all-extras -c envs/requirements-slow.txt -o envs/requirements-bench.txt

$(UV):
	$(PYTHON) -m venv $(VENV)-uv
	$(VENV)-uv/bin/python -m pip install --quiet uv==0.13.15

$(VENV)/.runtime: envs/requirements.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'windtail needs Python 3.11 or newer: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -r envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	@touch $@

$(VENV)/.dev: $(VENV)/.runtime envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-dev.txt
	@touch $@

$(VENV)/.slow: $(VENV)/.dev envs/requirements-slow.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-slow.txt
	@touch $@

$(VENV)/.bench: $(VENV)/.slow envs/requirements-bench.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-bench.txt
	@touch $@
