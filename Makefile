# make            set up .venv and build everything; options go in ARGS, as in ARGS=--quick
# make test       the tests, less the slow ones
# make test-slow  whole builds, installs into new environments, and Slurm
# make lint       the style, type, layer and workflow checks
# make bench      time the estimators beside other libraries
# make studies    the studies that go beyond the paper
# make pins       renew envs/ after a change to the dependencies (needs uv)

PYTHON ?= python3
VENV := .venv/bin/python
PIP := $(VENV) -m pip install --quiet --disable-pip-version-check

# Named after what was installed and where, so that new pins or a copied checkout install again.
FINGERPRINT := $(firstword $(shell { pwd -P; cat pyproject.toml envs/requirements*.txt; } | cksum))
INSTALLED := .venv/.installed-$(FINGERPRINT)
INSTALLED_DEV := $(INSTALLED)-dev

.PHONY: all test test-slow lint bench studies pins install-dev
.NOTPARALLEL:

all: $(INSTALLED)
	@$(VENV) -m glme reproduce $(ARGS)

# The second build links the studies from the front page.
studies: $(INSTALLED)
	@$(VENV) -m glme reproduce $(ARGS) -- studies
	@$(VENV) -m glme reproduce $(ARGS)

test: $(INSTALLED)
	$(VENV) -m pytest -m "not slow" $(ARGS)

test-slow: $(INSTALLED_DEV)
	$(VENV) -m pytest -m slow $(ARGS)

bench: $(INSTALLED_DEV)
	$(VENV) benchmarks/speed.py $(ARGS)

lint: $(INSTALLED_DEV)
	$(VENV) -m ruff check
	$(VENV) -m ruff format --check
	$(VENV) -m mypy
	.venv/bin/lint-imports
	.venv/bin/snakefmt --check Snakefile workflow/rules
	$(VENV) .ci/lint_workflow.py

install-dev: $(INSTALLED_DEV)

PIN := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate \
	--quiet --extra test --extra slurm
pins:
	$(PIN) -o envs/requirements.txt
	$(PIN) --extra dev --extra bench -c envs/requirements.txt -o envs/requirements-dev.txt

$(INSTALLED):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "glme needs Python 3.11 or later. Name one: make PYTHON=python3.12" >&2; exit 1; }
	@echo "Installing the pinned packages into .venv. This happens once." >&2
	@rm -f .venv/.installed-*
	@$(VENV) -m pip --version > /dev/null 2>&1 || $(PYTHON) -m venv --clear .venv
	@$(PIP) --no-deps -r envs/requirements.txt
	@$(PIP) --no-deps -e .
	@touch $@

$(INSTALLED_DEV): $(INSTALLED)
	@$(PIP) --no-deps -r envs/requirements-dev.txt
	@touch $@
