PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
NODE_TOOLS := node_modules/.package-lock.json

.PHONY: install demo test test-long lint lint-js schemas surface compile-search compile-others

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Firstwave needs Python 3.11 or later; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[ifc,paging,panels,pdf,bench,dev]'
	$(BIN)/python -m compileall -q daemon planners sensors_sim
	@echo "Compiling the planners, once; this takes about a minute."
	@$(MAKE) --no-print-directory -j2 compile-search compile-others
	@touch $@

compile-search:
	@$(BIN)/python -m planners.response.warmup search exact

# Each companion compiles on its first problem.
compile-others:
	@$(BIN)/firstwave locate examples/locate-paper.yaml --method genetic >/dev/null 2>&1
	@$(BIN)/firstwave protect examples/protect-mall.yaml --time-limit 0.1 >/dev/null 2>&1

# Only the checks need Node.js: ESLint, TypeScript, and axe-core for the browser tests.
$(NODE_TOOLS): package-lock.json
	@command -v npm >/dev/null || { echo "The JavaScript checks need Node.js 20.19 or later, with npm."; exit 1; }
	npm ci --loglevel=error

demo: install
	$(BIN)/firstwave-sim demo

# Without npm the accessibility tests are skipped, like any test that lacks its tool.
# Many tests wait on brokers and browsers, so four at once pay even on two cores.
test test-long: install $(if $(shell command -v npm),$(NODE_TOOLS))
	$(BIN)/pytest --numprocesses 4 --dist loadfile -ra -m $(if $(filter test,$@),"not long",long)

lint: install lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js: $(NODE_TOOLS)
	npm run --silent lint

schemas: install
	$(BIN)/python -m daemon.schemas docs/schemas

# At a release: pins its commands, names, topics and routes for all later ones.
surface: install
	$(BIN)/python -m tests.surface.pin
