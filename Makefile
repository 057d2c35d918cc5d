PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all check format docs plugin test-plugin test-windows

demo: .venv/installed
	$(BIN)/ladera demo

test: .venv/installed-test
	$(BIN)/pytest -n auto --dist loadfile -m "not slow"

test-all: test
	$(BIN)/pytest -n auto --dist loadfile -m slow

test-plugin: .venv/installed-test
	$(BIN)/pytest -n 2 --dist loadfile qgis_plugin/tests

test-windows: .venv/installed-dev
	$(BIN)/pytest tests/windows

plugin: .venv/installed
	$(BIN)/python qgis_plugin/make_zip.py --email "$(PLUGIN_EMAIL)" --repository "$(PLUGIN_REPOSITORY)" \
		--tracker "$(PLUGIN_TRACKER)" --homepage "$(PLUGIN_HOMEPAGE)"

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

docs: .venv/installed-test
	$(BIN)/python docs/make_settings.py
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/images/make_images.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@ .venv/installed .venv/installed-test
