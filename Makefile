PYTHON := .venv/bin/python

.PHONY: demo test lint package bench reference models screenshot setup clean

demo: setup
	$(PYTHON) scripts/demo.py build/demo

test: setup
	$(PYTHON) -m pytest $(ARGS)

lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	cd .venv/checkout && ../bin/python -m mypy --config-file ../../pyproject.toml -p underfoot
	MYPYPATH=.venv/checkout $(PYTHON) -m mypy --scripts-are-modules scripts/*.py benchmarks/*.py
	$(PYTHON) scripts/check_imports.py

package: setup
	$(PYTHON) scripts/package.py dist

bench: setup
	benchmarks/setup-peers
	$(PYTHON) benchmarks/run.py $(ARGS)

reference: setup
	$(PYTHON) scripts/reference.py

models: setup
	$(PYTHON) scripts/build_models.py

setup:
	@scripts/setup

clean:
	rm -rf .venv build dist
