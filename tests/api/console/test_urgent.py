"""The level between a notice and an alarm."""

from playwright.sync_api import expect

from tests.api.console.support import has_made, is_accessible, press, shows

# Counts the urgent tone by its middle note, since a busy computer may also set off a fault's.
LISTEN = """() => {
    const real = AudioParam.prototype.setValueAtTime;
    made.urgent = 0;
    AudioParam.prototype.setValueAtTime = function (hertz, at) {
        made.urgent += hertz === 784;
        return real.call(this, hertz, at);
    };
}"""


def test_an_evacuation_order_sounds_once_at_the_desk_and_not_on_the_phone(screens, site):
    desk, phone = screens.desk(site), screens.phone(site)
    for page in (desk, phone):
        page.evaluate(LISTEN)
    site.hear("We have zero visibility.")
    shows(desk.get_by_label("Notices", exact=True), "Zero visibility")
    assert desk.evaluate("made.urgent") == 0
    site.hear("Emergency traffic. All units, evacuate the building. <b>Now</b>.")
    strip = desk.get_by_label("Urgent traffic")
    shows(strip, "Evacuation order", "<b>Now</b>", "channel fire")
    has_made(desk, "urgent")
    is_accessible(desk)
    press(strip, "OK")
    expect(strip).to_have_count(0)
    shows(phone.get_by_label("Notices", exact=True), "Evacuation order")
    assert (desk.evaluate("made.urgent"), phone.evaluate("made.urgent")) == (1, 0)
