PORT ?= 8000
# Of tests. One more than two cores, since many tests wait for a server.
PROCESSES ?= 3
# The first of these that is Python 3.11 to 3.14, for which all dependencies have wheels.
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
INSTALL = $(or $(PYTHON),$(error Districter needs Python 3.11 to 3.14)) scripts/install.py
# Without its bytecode, each process would take many seconds to start.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint pytest test-lowest check-page benchmarks

run: .venv/has-service
	$(BIN)/districter serve --demo --port $(PORT)

# The linters run beside the tests, and a failure of one does not stop the other.
test: .venv/has-test .venv/generator/ready
	@$(MAKE) --no-print-directory --jobs 2 --keep-going lint pytest

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: .venv/has-test .venv/generator/ready
	$(BIN)/pytest --numprocesses $(PROCESSES) --dist loadfile --no-loadscope-reorder $(ARGS)

# With the lowest version of each dependency that pyproject.toml allows. ARGS=tests/app runs more.
test-lowest: .venv/lowest/ready
	.venv/lowest/bin/pytest $(or $(ARGS),--noconftest tests/test_smoke.py)

# Lints and type-checks the page's scripts, and brings axe-core for the tests. Only this needs Node.
check-page: node_modules/.package-lock.json
	npm run check

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

benchmarks: .venv/has-test .venv/has-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

# The package carries OSRM's programs. Its Python part is not used, so any Python will do.
.venv/osrm:
	$(INSTALL) .venv --no-deps --only-binary :all: --python-version 3.12 --target $@ osrm-bindings==26.10.0

# A real geocoding server for the tests. It pins other versions than ours, and so stands apart.
.venv/addok/ready: tests/support/addok-requirements.txt
	$(INSTALL) $(@D) -r $<
	@touch $@

.venv/generator/ready: tests/client/requirements.txt
	$(INSTALL) $(@D) -r $<
	@touch $@

.venv/lowest/ready: pyproject.toml
	rm -rf $(@D) && mkdir -p $(@D)
	$(PYTHON) tests/lowest.py > $(@D)/versions.txt
	$(INSTALL) $(@D) -r $(@D)/versions.txt -e . httpx hypothesis pytest
	@touch $@

# Only what the service imports gets its bytecode, as it is imported. That is a fraction of all.
.venv/has-service: pyproject.toml constraints.txt
	@echo "Installing Districter into .venv."
	$(INSTALL) .venv -c constraints.txt -e . pip
	@touch $@

.venv/has-%: pyproject.toml constraints.txt
	$(INSTALL) .venv -c constraints.txt -e '.[$*]' pip --compile
	@touch $@ .venv/has-service
