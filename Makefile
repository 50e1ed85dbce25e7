PYTHON ?= python3
VENV ?= .venv
SIZE ?= full
SEED ?= 0
BIN := $(VENV)/bin

.PHONY: demo app test audit lint lowest benchmarks docs

demo: $(VENV)/.installed
	for method in fe exact skfem; do $(BIN)/elastolayer solve example:thesis-strip --method $$method || exit 1; done
	$(BIN)/elastolayer compare example:thesis-strip --out results/thesis-strip
	$(BIN)/elastolayer compare example:footing --out results/footing

app: $(VENV)/.installed-app
	$(BIN)/elastolayer app $(CASE)

test: $(VENV)/.installed-test
	$(BIN)/pytest -q -n 2 --dist worksteal

audit: $(VENV)/.installed-audit
	$(BIN)/python tests/audit --size $(SIZE) --seed $(SEED)

lowest: | $(BIN)/python
	$(BIN)/python .ci/lowest.py $(VENV)/lowest

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/typecheck.py

docs: $(VENV)/.installed-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/manual
	@echo "Open build/manual/index.html"

benchmarks: $(VENV)/.installed-benchmarks
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
