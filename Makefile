PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow test-gmpy2 mutants lint docs formulas notebooks errata benchmark

$(VENV)/demo-ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/dev-ready: $(VENV)/demo-ready
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@

demo: $(VENV)/demo-ready
	$(BIN)/rabound ebn0 --k 128 --n 19200 --mean 50 --target 1e-3 --decoder penalised --sum-rule worst-first
	$(BIN)/rabound check tests/data/authors_terms.csv --accept safe --explain

test: $(VENV)/dev-ready
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile -m "not slow"

test-slow: $(VENV)/dev-ready
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile -m slow

# mpmath switches to gmpy2's integers wherever it finds them, so gmpy2 stays out of the environment itself.
test-gmpy2: export PYTHONPATH := $(VENV)/gmpy2
test-gmpy2: $(VENV)/dev-ready
	$(BIN)/python -m pip install --quiet --upgrade --target $(VENV)/gmpy2 gmpy2
	$(BIN)/python -c "import mpmath; assert mpmath.libmp.BACKEND == 'gmpy'"
	$(BIN)/python -m pytest -q tests/arithmetic

$(VENV)/mutants-ready: $(VENV)/dev-ready
	$(BIN)/python -m pip install --quiet -e ".[mutants]"
	touch $@

# Too long for CI. `make mutants PART=kernel` runs one part of tests/mutants/parts.toml.
mutants: $(VENV)/mutants-ready
	$(BIN)/python tests/mutants/run.py $(PART)

lint: $(VENV)/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy --strict -p rabound_exact

docs: $(VENV)/dev-ready
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/site
	cp build/site/README.html build/site/index.html

formulas: $(VENV)/dev-ready
	$(BIN)/python derivations/regenerate.py

notebooks: $(VENV)/dev-ready
	$(BIN)/python derivations/regenerate.py notebooks

errata: $(VENV)/demo-ready
	$(BIN)/rabound audit --errata docs/mathematics/errata.md

benchmark: $(VENV)/dev-ready
	$(BIN)/python benchmarks/run.py
