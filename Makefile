PYTHON ?= python3
BIN := .venv/bin
# The test tools are compiled as they are imported, which is quick only if the result is kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all test-windows lint clean

run: .venv/.product
	$(BIN)/geonet solve config/us.yaml --out maps

test: .venv/.tests
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m "not slow"

test-all: .venv/.tests
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

# Under Wine. Takes pytest's arguments: make test-windows ARGS="tests/core -x"
test-windows:
	tools/wine-python -m pytest -p no:cacheprovider $(ARGS)

lint: .venv/.tests
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

.venv/.tests: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e '.[test]'
	touch $@ .venv/.product
