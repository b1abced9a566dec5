"""A person's hand on a screen whose time a test holds. It presses a spot, whatever has come to be there."""

from tests.service.support import wait_until

SMALL_PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
SMALL_DESK = {"viewport": {"width": 1152, "height": 648}}
CALLERS = ("Firefighter Sullivan, Engine 26", "Captain Goldberg, Ladder 19", "Firefighter Harris, Truck 12")
CALLS = [f"Mayday, Mayday, Mayday. {caller}." for caller in CALLERS]

_HOLD = """() => {
    const [page, wall, send] = [performance.now(), Date.now(), fetch];
    Object.assign(window, { passedMs: 0, posting: 0 });
    performance.now = () => page + passedMs;
    Date.now = () => wall + passedMs;
    window.fetch = (path, options) => {
        const isPost = options.method === "POST";
        posting += isPost;
        return send(path, options).finally(() => (posting -= isPost));
    };
}"""
_PASS = """async (ms) => {
    const { change, state } = await import("/console/js/state.js");
    passedMs += ms;
    change({ heardAt: performance.now(), heardOn: Date.now() });
}"""
_READ = """async () => {
    const { state } = await import("/console/js/state.js");
    await (await import("/console/js/feed.js")).refresh();
    return state.picture.statesAt;
}"""


class Hand:
    def __init__(self, page, site):
        self.page, self._site = page, site
        page.evaluate(_HOLD)

    def waits(self, seconds):
        """The screen first catches up with the service, and then that much of its time passes."""
        newest = self._site.get("health")["last_event"]
        wait_until(lambda: self.page.evaluate(_READ) >= newest)
        self.page.evaluate(_PASS, seconds * 1000)

    def aims_at(self, within, name):
        self.waits(3)
        box = within.get_by_role("button", name=name, exact=True).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def presses(self, spot, times=1):
        self.page.mouse.click(*spot, click_count=times)
        wait_until(lambda: not self.page.evaluate("posting"))


def states(site):
    return [view["state"] for view in reversed(site.get("maydays")["maydays"])]
