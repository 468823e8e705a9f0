PYTHON ?= python3
BIN := .venv/bin

.PHONY: site test quick bench lint format bundles docs pictures pins

site: .venv/installed
	$(BIN)/wordstrata demo -o output

# Tests start many commands, and each would compile the package where Python keeps no bytecode.
test: .venv/installed
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/python tests/browser/other_browsers.py
	$(BIN)/python -m compileall -q generator
	$(BIN)/pytest --numprocesses 2 --dist loadgroup $(TESTS)

# The tests that need no browser, no real model and no long build.
quick: .venv/installed
	$(BIN)/python -m compileall -q generator
	HF_HUB_OFFLINE=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup -m 'not slow and not exhaustive' $(TESTS)

# ONLY="rebuilds start_up" runs some of them.
bench: .venv/installed
	$(BIN)/pip install --quiet --constraint pins.txt minicons psutil
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/python benchmarks/speed.py $(ONLY)

lint: .venv/installed node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	npm run --silent check

format: .venv/installed node_modules/installed
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	npm run --silent format

# Run it after any change to a script, and commit what it writes.
bundles: node_modules/installed
	npm run --silent bundles

docs: .venv/installed
	$(BIN)/python -m wordstrata.reference > docs/config.md
	$(BIN)/python -m wordstrata.site.glossary > docs/glossary.md

# Redraws the manual's pictures from the demo and SemCor.
pictures: .venv/installed
	$(BIN)/python tests/browser/chromium.py
	PYTHONPATH=tests $(BIN)/python docs/pictures/draw.py

# Pins what is installed. torch's local tag, such as +cpu, differs between machines.
pins:
	$(BIN)/pip freeze --exclude-editable | sed 's/+.*//' > pins.txt

.venv/installed: pins.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint pins.txt torch
	$(BIN)/pip install --quiet --constraint pins.txt --editable '.[dev]'
	touch $@

node_modules/installed: package-lock.json
	npm ci --silent
	touch $@
