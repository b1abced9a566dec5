"""`watchdesk demo` on the console."""

import queue
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from api.cli.demo import can_open_browser, play_live
from tests.api.console.support import shows
from tests.service.support import PATIENCE_S


def test_the_live_demo_opens_the_console_signed_in_and_ends_by_itself(browser, setup, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    opened = queue.Queue()
    with ThreadPoolExecutor() as pool, browser.new_context() as context:
        page = context.new_page()
        demo = pool.submit(play_live, setup, opened.put, speed=5)
        url = opened.get(timeout=PATIENCE_S)
        assert url.startswith("http://127.0.0.1:")
        page.goto(url)
        shows(page.locator(".top"), "dispatcher")
        shows(page.get_by_role("region", name="Channel fireground"), "Harris")
        demo.result(PATIENCE_S)
    assert "Command has answered Firefighter Harris" in capsys.readouterr().out
    assert list(tmp_path.glob("watchdesk-demo-*")) == []


@pytest.mark.parametrize(("display", "terminal"), [(":0", True), (":0", False), ("", True)])
def test_a_browser_needs_both_a_display_and_a_terminal(monkeypatch, display, terminal):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    monkeypatch.setattr("webbrowser.get", object)
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert can_open_browser() == bool(display and terminal)
