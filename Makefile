PYTHON ?= python3
UV_VERSION := 0.13.15
BIN := .venv/bin
# Without `value`, make would expand a dollar sign in the name of a folder.
export PATH := $(CURDIR)/$(BIN):$(value PATH)

# A virtual environment cannot be moved, so the stamp is named after this folder.
ENVIRONMENT := .venv/installed-$(firstword $(shell pwd | cksum))

.PHONY: reproduce site pack marks test lint lab install lock

reproduce: $(ENVIRONMENT)
	$(BIN)/elspkit reproduce

site: reproduce
	$(BIN)/python -m website.build

# make pack [FOLDER=...] [ADDRESS=...] [TERM_NAME=...]
pack: $(ENVIRONMENT)
	$(BIN)/python -m teaching pack "$${FOLDER:-build/pack}" --address "$${ADDRESS:-}" \
		--term "$${TERM_NAME:-}"

# make marks SUBMISSIONS=... [OUT=...] [TERM_NAME=...]
marks: $(ENVIRONMENT)
	$(BIN)/python -m teaching mark "$${SUBMISSIONS:-submissions}" --out "$${OUT:-marks.csv}" \
		--term "$${TERM_NAME:-}"

test: $(ENVIRONMENT)
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: $(ENVIRONMENT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# Jupyter refuses to start as root, which is the usual user in a container.
lab: $(ENVIRONMENT)
	$(BIN)/jupyter lab $(if $(filter 0,$(shell id -u)),--allow-root)

install: $(ENVIRONMENT)

lock: $(ENVIRONMENT)
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

# dvc.lock records what this environment has computed, so a new environment starts without one.
$(ENVIRONMENT): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("elspkit needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv==$(UV_VERSION)
	@echo "Installing the locked packages..."
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode \
		--requirement requirements.lock --editable .
	$(BIN)/python -m compileall -q elspkit
	rm -f dvc.lock
	test -e .git || $(BIN)/dvc config --local core.no_scm true
	touch $@
