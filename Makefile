# Each target installs what it lacks on Debian 12 or 13. See docs/developers/development.md.
VENV ?= .venv
OUT ?= build/demo
export VENV DATA

SYSTEM_PYTHON := /usr/bin/python3
PYTHON := $(if $(filter /%,$(VENV)),,$(CURDIR)/)$(VENV)/bin/python
SOURCE := $(wildcard *.py) cli core ui benchmarks scripts
AS_PACKAGE := scripts/as-package.sh

.PHONY: demo test test-core lint zip qgis bench test-other test-install test-interrupts settings-page
.PHONY: test-qgis-3.44 test-windows

demo:
	@scripts/setup.sh run
	QT_QPA_PLATFORM=offscreen $(AS_PACKAGE) $(SYSTEM_PYTHON) -m transit_designer.ui.headless "$(OUT)"

test: lint
	QT_QPA_PLATFORM=offscreen "$(PYTHON)" -m pytest -n 2 --dist loadfile $(ARGS)

test-core:
	@scripts/setup.sh test
	"$(PYTHON)" tests/without_qgis.py $(or $(ARGS),tests/core)

lint:
	@scripts/setup.sh test
	"$(PYTHON)" -m ruff check .
	"$(PYTHON)" -m ruff format --check .
	$(AS_PACKAGE) sh -c 'cd "$$PACKAGE_PARENT" && "$(PYTHON)" -m mypy -p transit_designer \
		--config-file transit_designer/pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache"'
	"$(PYTHON)" -m bandit --quiet --recursive $(SOURCE)
	"$(PYTHON)" -m flake8 --isolated --select QGS4 $(SOURCE) tests

zip:
	@scripts/setup.sh python
	$(SYSTEM_PYTHON) scripts/make_zip.py dist/transit_designer.zip

qgis:
	@scripts/setup.sh run
	$(AS_PACKAGE) scripts/open-qgis.sh $(ARGS)

bench:
	@scripts/setup.sh test
	$(AS_PACKAGE) "$(PYTHON)" -m transit_designer.benchmarks $(ARGS)

test-other:
	scripts/other-debian.sh $(ARGS)

test-qgis-3.44:
	scripts/conda-qgis.sh $(ARGS)

test-windows:
	scripts/windows-python.sh $(ARGS)

test-install:
	@scripts/setup.sh test
	scripts/check-install.sh

test-interrupts:
	@scripts/setup.sh test
	$(AS_PACKAGE) "$(PYTHON)" -m transit_designer.scripts.interrupt_runs $(ARGS)

settings-page:
	$(AS_PACKAGE) $(SYSTEM_PYTHON) -m transit_designer.scripts.settings_page
