"""A screen that has been asleep."""

from playwright.sync_api import expect

from listener.runtime.screens import ABSENT_S
from tests.api.console.support import INCIDENTS, bare_tab, is_accessible, press, shows, url_of
from tests.service.support import CALL, Clocks, running, wait_until


def test_a_frozen_tab_is_absent_and_says_so_as_it_wakes(browser, tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock(), incidents=INCIDENTS) as site:
        known, code = site.service.context.screens, site.post("pairings", incident="fire")["code"]
        with bare_tab(browser, f"{url_of(site)}/ic#code={code}") as tab:
            wait_until(lambda: site.get("health")["screens"] == 1)
            assert tab.evaluate("navigator.locks.query().then(({ held }) => held.length)") == 1
            tab.send("Page.setWebLifecycleState", state="frozen")

            def is_missed():
                clocks.passed_s += ABSENT_S
                return site.events("screen.absent", channel="fire") and not known.present

            wait_until(is_missed)
            site.hear(CALL)
            site.wait_for("mayday.identified")
            assert (known.present, known.readers) == (0, 0) and "Sullivan" not in tab.text()

            tab.send("Page.setWebLifecycleState", state="active")
            wait_until(lambda: "THIS SCREEN WAS ASLEEP" in tab.text() and "Firefighter Sullivan" in tab.text())
            site.wait_for("screen.returned")
            assert known.present == 1


def test_a_device_that_slept_says_so_and_a_closed_screen_is_no_news(screens, site):
    desk, known = screens.desk(site), site.service.context.screens
    wait_until(lambda: [screen.audible for screen in known.listed()] == [True])
    desk.evaluate("() => { const real = Date.now; Date.now = () => real() + 60_000; }")
    shows(desk.locator(".banners"), "THIS SCREEN WAS ASLEEP", "could give no alarm")
    is_accessible(desk)
    press(desk, "OK")
    expect(desk.locator(".banner.loud")).to_have_count(0)
    absences = site.events("screen.absent")
    desk.goto("about:blank")
    wait_until(lambda: not known.present)
    assert not known.changes() and site.events("screen.absent") == absences
