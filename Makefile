PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test test-long lint wheel docs pins

demo: $(READY)
	$(BIN)/nightwatt demo

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder -m "not long"

test-long: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder -m long

# mypy and import-linter cannot follow the folder mapping in pyproject.toml, so they read a copy of
# the package as it installs.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	tree=$$(mktemp -d) && trap 'rm -rf "$$tree"' EXIT && \
	cp -R src/nightwatt "$$tree" && cp -R flows tasks warehouse sql "$$tree/nightwatt" && cd "$$tree" && \
	"$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" nightwatt && \
	"$(CURDIR)/$(BIN)/lint-imports" --no-cache "$(CURDIR)/pyproject.toml" && \
	PYTHONPATH=. "$(CURDIR)/$(BIN)/python" "$(CURDIR)/.ci/import_cycles.py"

wheel: $(READY)
	rm -rf build dist
	$(BIN)/uv build --quiet --python $(BIN)/python

docs: $(READY)
	$(BIN)/python docs/make_tables.py > docs/tables.md

pins: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-annotate \
		--custom-compile-command "make pins" pyproject.toml -o requirements.txt

$(READY): pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv==0.13.15
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.txt -e .
	touch $@
