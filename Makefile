PYTHON ?= python3
BIN := .venv/bin
# The recipe reads SONG from the environment, so any file name reaches the program as typed.
override SONG := $(value SONG)
export SONG

.PHONY: demo test reference install

demo: .venv/installed
	@$(BIN)/musicweaver demo $${SONG:+--song "$$SONG"}

test: .venv/installed-dev
	@sh .ci/need-browser
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/pyright
	$(BIN)/lint-imports
	OMP_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses 2 --dist loadfile

reference: .venv/installed-dev
	$(BIN)/python tests/tools/test_reference.py
	$(BIN)/python tests/test_api.py

install: .venv/installed

$(BIN)/pip:
	@sh .ci/need-system "$(PYTHON)"
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing. The first time takes a few minutes: torch is large, and madmom is compiled."
	$(BIN)/pip install -q -c constraints.txt -e .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install -q -c constraints.txt -e ".[dev]"
	@touch .venv/installed $@
