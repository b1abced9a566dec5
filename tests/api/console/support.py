"""Real Chromium on the console's pages."""

import json
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.service.support import PATIENCE_S, wait_until

DESK = {"viewport": {"width": 1440, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 780}, "is_mobile": True, "has_touch": True}
INCIDENTS = [{"name": "Elm Street", "channels": ["fire", "tac"]}]
LONG_AGO = 200
"""A call this old is past its deadline."""

# Counts what really reaches the loudspeaker and the motor, and passes it on.
_WITNESS = """
    window.made = { tones: 0, replays: 0, buzzes: 0 };
    const count = (owner, method, name) => {
        const real = owner[method];
        owner[method] = function (...given) { made[name]++; return real.apply(this, given); };
    };
    count(OscillatorNode.prototype, "start", "tones");
    count(AudioBufferSourceNode.prototype, "start", "replays");
    count(Navigator.prototype, "vibrate", "buzzes");
"""


def url_of(site):
    return str(site.client.base_url).rstrip("/")


def token_of(site):
    return site.client.headers["Authorization"].removeprefix("Bearer ")


class Screens:
    """`faults` collects script errors, breaches of the content security policy and requests to anywhere else."""

    def __init__(self, browser):
        self._browser, self._contexts, self.faults = browser, [], []

    def open(self, site, path="/", size=DESK, token=None):
        context, home = self._browser.new_context(**size), url_of(site)
        self._contexts.append(context)
        context.set_default_timeout(PATIENCE_S * 1000)
        context.add_init_script(_WITNESS)
        if token:
            assert context.request.post(f"{home}/login", data={"token": token}).ok
        page = context.new_page()
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._note)
        page.on("request", lambda request: request.url.startswith(home) or self.faults.append(request.url))
        page.goto(home + path)
        return page

    def desk(self, site, token=None, size=DESK):
        return ready(self.open(site, "/", size, token or token_of(site)))

    def phone(self, site, incident="Elm Street", size=PHONE):
        return ready(self.open(site, f"/ic#code={site.post('pairings', incident=incident)['code']}", size))

    def close(self):
        for context in self._contexts:
            context.close()

    def _note(self, message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.faults.append(message.text)


class BareTab:
    """Driven by the DevTools protocol alone. Playwright keeps its own pages visible, and those never freeze."""

    def __init__(self, devtools, target):
        self._devtools, self._replies = devtools, []
        self._session = devtools.send("Target.attachToTarget", target | {"flatten": False})
        devtools.on("Target.receivedMessageFromTarget", lambda got: self._replies.append(json.loads(got["message"])))

    def send(self, method, **params):
        self._replies.clear()
        message = json.dumps({"id": 1, "method": method, "params": params})
        self._devtools.send("Target.sendMessageToTarget", self._session | {"message": message})

        def reply():
            self._devtools.send("Browser.getVersion")  # Playwright delivers messages only during a call
            return next((each for each in self._replies if "id" in each), None)

        return wait_until(reply)["result"]

    def evaluate(self, expression):
        return self.send("Runtime.evaluate", expression=expression, awaitPromise=True)["result"].get("value")

    def text(self):
        return self.evaluate("document.body.textContent")


@contextmanager
def bare_tab(browser, url):
    devtools = browser.new_browser_cdp_session()
    context = devtools.send("Target.createBrowserContext")
    try:
        yield BareTab(devtools, devtools.send("Target.createTarget", context | {"url": url}))
    finally:
        devtools.send("Target.disposeBrowserContext", context)


def ready(page):
    """Loaded, and clicked once so that it may make sound."""
    page.locator(".top .clock").click()
    return page


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def card(page, number=1):
    return page.locator(f"#mayday-{number}")


def shows(within, *texts):
    for text in texts:
        expect(within).to_contain_text(text)


def sounds(page, tone):
    expect(page.locator("#screen")).to_have_attribute("data-tone", tone)


def has_made(page, what):
    page.wait_for_function("what => made[what] > 0", arg=what)


def is_accessible(page):
    """axe-core finds nothing at all, and nothing runs off the side."""
    found = Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
    assert [(fault["id"], fault["impact"], [node["html"] for node in fault["nodes"]]) for fault in found] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
