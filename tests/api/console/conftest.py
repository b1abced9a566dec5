import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.api.console.support import INCIDENTS, Screens
from tests.service.support import PATIENCE_S, Tap, plug_in, running, with_timers

# Chromium draws its own address bar as pages, which cost more than ours. This list replaces Playwright's.
UNUSED_FEATURES = (
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI", "InitialWebUI", "WebUIReloadButton"),
    *("SpareRendererForSitePerProcess", "AimEnabled", "LensOverlay", "MediaRouter", "OptimizationHints"),
    *("NetworkTimeServiceQuerying", "PreconnectToSearch", "HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable"),
    *("PaintHolding", "DestroyProfileOnBrowserClose", "AvoidUnnecessaryBeforeUnloadCheckSync"),
)
FLAGS = [
    f"--disable-features={','.join(UNUSED_FEATURES)}",
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--autoplay-policy=document-user-activation-required",  # as on a desk: no sound before a click
]


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert path, "These tests need Chromium on PATH. Run `make system-packages`."
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def screens(browser):
    screens = Screens(browser)
    yield screens
    screens.close()
    assert screens.faults == []


@pytest.fixture
def taps():
    return {name: Tap(name) for name in ("fire", "tac", "south")}


@pytest.fixture
def site(tmp_path, setup, monkeypatch, taps):
    """A Mayday falls due only if a test dates it back."""
    sources = plug_in(monkeypatch, *taps.values())
    patient = with_timers(setup, answer_s=120, reminder_s=120, confirm_s=120)
    with running(patient, tmp_path, incidents=INCIDENTS, sources=sources, health={"stall_s": PATIENCE_S}) as site:
        yield site


@pytest.fixture
def no_late_banner(monkeypatch):
    """The warning that there is no alert route comes by the real clock, and would move what a hand has aimed at."""
    monkeypatch.setattr("listener.alerts.audience.START_GRACE_S", 3600)
