PYTHON ?= python3
BIN := .venv/bin

# The tests use these. Watchdesk itself needs only PortAudio, and only for a sound card.
PACKAGES := chromium codec2 ffmpeg icecast2 iproute2 libasound2-plugins libportaudio2 mosquitto openssl \
	pulseaudio pulseaudio-utils systemd
APT := apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $(PACKAGES)

# Most tests wait more than they compute, so two run at once. WORKERS=0 runs them in turn.
WORKERS ?= 2

# With no bytecode, each process that a test starts would compile every library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-newest-python lint models system-packages

demo: .venv/installed
	$(BIN)/watchdesk demo

test: system-packages models
	$(BIN)/pytest -m 'not alone' --numprocesses $(WORKERS) --dist loadfile --no-loadscope-reorder --durations 15
	$(BIN)/pytest -m alone

test-newest-python: system-packages models
	bash .ci/newest-python

models: .venv/installed-dev
	$(BIN)/watchdesk models fetch

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	touch $@ .venv/installed

system-packages:
	@if ! command -v dpkg-query >/dev/null; then \
		echo "The tests need your system's equivalents of: sudo apt-get install $(PACKAGES)"; \
	elif [ "$$(dpkg-query -W -f='$${Status}\n' $(PACKAGES) 2>/dev/null | grep -c 'ok installed')" -ge $(words $(PACKAGES)) ]; then :; \
	elif [ "$$(id -u)" = 0 ]; then $(APT) >/dev/null; \
	elif sudo -n true 2>/dev/null; then sudo sh -c '$(APT)' >/dev/null; \
	else echo "The tests need system packages. Run: sudo apt-get install $(PACKAGES)"; exit 1; fi
