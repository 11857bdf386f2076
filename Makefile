PYTHON ?= python3
CONFIG ?=

BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
unexport PYTHONDONTWRITEBYTECODE
BYTECODE ?= --compile-bytecode
INSTALL := $(BIN)/uv pip install --quiet $(BYTECODE)
PIN := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
# Finished runs that tests share. `test` starts without any, and hands them on to `test-all`.
SHARED_RUNS := $(CURDIR)/build/test-runs
PYTEST := WAVEATLAS_SHARED_RUNS="$(SHARED_RUNS)" $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: atlas test test-all test-newest lint docs images test-dask test-slurm benchmark pins

atlas: .venv/.runtime ## the demo, or CONFIG=your.yaml
	$(BIN)/waveatlas run $(if $(CONFIG),"$(CONFIG)")

test: .venv/.dev ## the quick tests, with a whole run of the demo and of the Portugal atlas
	rm -rf "$(SHARED_RUNS)"
	$(PYTEST) -m "not slow"

test-all: test ## and then the slow ones
	$(PYTEST) -m slow

test-newest: $(BIN)/uv ## outside CI: the newest dependencies, with PYTHON=python3.13 or the like
	$(BIN)/uv venv --quiet --clear --python $(PYTHON) .venv/newest
	$(INSTALL) --python .venv/newest/bin/python --upgrade --requirement pyproject.toml --all-extras --editable .
	PATH="$(CURDIR)/.venv/newest/bin:$$PATH" pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint --configfile config/demo.yaml

docs: .venv/.dev ## the manual as a site, in build/docs; a broken link or any other warning fails
	rm -rf build/docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs/site \
		--doctree-dir build/doctrees . build/docs

images: .venv/.dev ## the manual's pictures; look at each before you commit it
	$(BIN)/python docs/site/images.py

test-dask: .venv/.dev ## the demo on dask.distributed, with a worker killed part-way
	$(BIN)/pytest tests/workflow -k dask

test-slurm: .venv/.dev ## the demo on a one-node Slurm; needs root and Debian's packages
	tests/workflow/slurm.sh

benchmark: .venv/.dev .venv/peer/.installed .venv/release/.installed ## on a machine with nothing else to do
	$(BIN)/python benchmarks/fitting.py --peer-python .venv/peer/bin/python
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/reduction.py
	$(BIN)/python benchmarks/cyclones.py speed
	$(BIN)/python benchmarks/site_study.py
	$(BIN)/python benchmarks/reliability_sampling.py
	$(BIN)/python benchmarks/whole_run.py --release-python .venv/release/bin/python

pins: $(BIN)/uv ## after changing the dependencies in pyproject.toml
	$(PIN) --all-extras --output-file envs/requirements-dev.txt
	$(PIN) --constraint envs/requirements-dev.txt --output-file envs/requirements.txt
	$(PIN) --constraint envs/requirements-dev.txt --extra cmems --extra grib --output-file .venv/pip.txt
	{ sed '/^  - pip:$$/q' envs/environment.yaml; sed 's/^/      - /' .venv/pip.txt; } > .venv/conda.yaml
	mv .venv/conda.yaml envs/environment.yaml

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

.venv/.runtime: pyproject.toml envs/requirements.txt | $(BIN)/uv
	$(INSTALL) --python $(BIN)/python --requirement envs/requirements.txt --editable .
	touch $@

.venv/.dev: pyproject.toml envs/requirements-dev.txt | $(BIN)/uv
	$(INSTALL) --python $(BIN)/python --requirement envs/requirements-dev.txt --editable .
	touch $@ .venv/.runtime

# The peers have an environment of their own. bluemath-tk imports pytz without declaring it.
.venv/peer/.installed: | $(BIN)/uv
	$(BIN)/uv venv --quiet --python $(BIN)/python .venv/peer
	$(INSTALL) --python .venv/peer/bin/python bluemath-tk==1.3 pytz virocon==2.4.0
	touch $@

# Release 1.1.0 from this repository's history, with the versions that it pinned.
.venv/release/.installed: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/release
	git archive --prefix source/ 497caf4 | tar -x -C .venv/release
	cd .venv/release && $(INSTALL) --python bin/python --requirement source/envs/requirements.txt ./source
	touch $@
