PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
# pip compiles a package that it installs, but not an editable one, and Python may be set never to.
COMPILE := $(BIN)/python -m compileall -q models estimators pipelines sample_data

.PHONY: demo test long-tests lint bench studies generated

demo: .venv/.product
	$(COMPILE)
	$(BIN)/roadcall demo demo

test: .venv/.dev
	$(COMPILE)
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

long-tests: .venv/.dev
	$(COMPILE)
	$(BIN)/pytest --numprocesses 2 -m study

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYRIGHT_PYTHON_IGNORE_WARNINGS=1 $(BIN)/pyright

bench: .venv/.bench
	$(COMPILE)
	$(BIN)/python -m benchmarks $(BENCH)

studies: long-tests
	for study in benchmarks/study_*.py; do $(BIN)/python $$study || exit 1; done

generated: .venv/.dev
	$(BIN)/python -m roadcall.pipelines.publish.dictionary > docs/data-dictionary.md
	$(BIN)/python -m roadcall.pipelines.summary > docs/summary.schema.json

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "roadcall needs Python 3.11 or later: set PYTHON.")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
