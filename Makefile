PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := -m pip install --quiet --disable-pip-version-check --no-compile
# uv is several times as fast as pip, but does not know of a mirror in pip's settings.
install = { $(BIN)/uv pip install --quiet --python $1 $2 || PIP_PYTHON=$1 $(BIN)/python $(INSTALL) $2; }
# Each worker has a core, so a pool of BLAS threads would only get in the way.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses 2 --dist worksteal
BENCHMARKS := $(filter-out %/measure.py,$(sort $(wildcard examples/benchmarks/*.py)))
# Or every process would compile the sources of numba, scipy and the rest again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test pytest lint wheel docs gallery oldest bench

demo: $(VENV)/.installed
	$(BIN)/python examples/florentine.py

test: lint wheel pytest

pytest: $(VENV)/.installed
	$(PYTEST)

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the sdist and from it the wheel, and tries the wheel in an empty environment.
wheel: $(VENV)/.installed
	rm -rf dist
	$(BIN)/python -m build --quiet --no-isolation
	empty=$$(mktemp -d) && trap 'rm -rf "$$empty"' EXIT && \
	$(BIN)/python -m venv --without-pip "$$empty" && \
	$(call install,"$$empty/bin/python",dist/*.whl) && \
	"$$empty/bin/python" -I tests/installed.py

# Builds the manual as a site. A warning, such as a broken link, is an error.
docs: $(VENV)/.installed
	$(BIN)/python -m mkdocs build
	@echo "Open site/index.html, or with search: $(BIN)/python -m mkdocs serve"

# Redraws the pictures of the manual, with the examples at full size, and reruns the notebook.
gallery: $(VENV)/.installed
	cd docs/images && $(abspath $(BIN))/python ../../examples/doc_pictures.py
	$(BIN)/python docs/site/gallery.py
	$(BIN)/jupyter-execute --inplace examples/tutorial.ipynb

# Runs the tests with every dependency at its declared lower bound.
oldest: BIN := .venv-oldest/bin
oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	$(BIN)/python $(INSTALL) uv
	$(BIN)/uv pip install --python $(BIN)/python --resolution lowest-direct --editable ".[dev]"
	$(PYTEST)

bench: $(VENV)/.installed
	$(BIN)/python $(INSTALL) EoN
	set -e; for script in $(BENCHMARKS); do echo "$$script"; $(BIN)/python "$$script"; done

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python $(INSTALL) uv
	$(call install,$(BIN)/python,--editable ".[dev]")
	touch $@
