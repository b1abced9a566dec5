"""Opening, changing and closing incidents at the desk, and pairing phones with them."""

from playwright.sync_api import expect

from tests.api.console.support import PHONE, card, is_accessible, press, ready, shows, sounds
from tests.service.support import CALL

ADDRESS = '<img src=x> 1/2 "Mill" & Elm #3'


def opened(site):
    return {it["name"]: it for it in site.get("incidents")["incidents"] if it["state"] == "open"}


def paired(screens, site, desk):
    press(desk, "Make a code")
    phone = ready(screens.open(site, f"/ic#code={desk.locator('.typed').inner_text()}", PHONE))
    press(desk.get_by_role("dialog"), "Close")
    return phone


def test_an_incident_is_opened_paired_changed_and_closed_and_takes_a_channel_only_on_purpose(screens, site):
    other = {"address": "2 Quarry Lane", "channels": ["south", "tac"], "units": ["E9"], "command": "Battalion 2"}
    site.client.put("/api/v1/incidents/26-0001", json=other).raise_for_status()
    desk = screens.desk(site)
    dialog = desk.get_by_role("dialog")
    press(desk, "Open incident")
    desk.keyboard.type(ADDRESS)
    for name in ("tac in use", "E26"):
        dialog.get_by_role("checkbox", name=name, exact=True).check()
    dialog.get_by_label("Find a unit").fill("Kent Tanker 5")
    desk.keyboard.press("Enter")
    shows(dialog, "2 Quarry Lane holds tac")
    is_accessible(desk)
    assert list(opened(site)) == ["26-0001"]
    press(dialog, "Take over tac and open")
    panel = desk.locator(".incident", has_text=ADDRESS)
    shows(panel, "on tac", "E26, Kent Tanker 5 (mutual aid)", "A Mayday would reach no commander.")
    assert opened(site)["26-0001"]["channels"] == ["south"]

    press(panel, "Pair its phone")
    phone = paired(screens, site, desk)
    expect(panel.locator(".reach")).to_contain_text("command device")
    site.hear(CALL, "tac")
    for page in (desk, phone):
        shows(card(page), ADDRESS)
    site.post("maydays/1/clear")

    # What CAD adds while the form is open is kept, and so is what the form does not show.
    press(desk.get_by_label("Incident 26-0001"), "Change")
    dialog.get_by_role("checkbox", name="L4", exact=True).check()
    site.client.put("/api/v1/incidents/26-0001", json=other | {"channels": ["south"], "units": ["E9", "R2"]})
    shows(desk.get_by_label("Incident 26-0001"), "E9, R2")
    press(dialog, "Save")
    assert site.wait_for("incident.changed", units=["E9", "R2", "L4"])["command"] == "Battalion 2"

    press(panel, "Close…")
    press(dialog, "Close the incident")
    shows(phone.locator(".banners"), "paired for one incident")
    sounds(phone, "")


def test_the_radios_offers_take_one_click_and_a_units_phone_follows(screens, site):
    desk = screens.desk(site)
    press(desk, "Pair a phone")
    desk.get_by_role("radio", name="A unit’s own").check()
    desk.get_by_label("Unit", exact=True).fill("Battalion 4")
    phone = paired(screens, site, desk)
    shows(phone.locator(".calm"), "Battalion 4 is on no incident")
    site.hear("Battalion 4 is on scene, establishing Main Street Command.", "south")
    press(desk, "Open Main Street")
    shows(phone.locator("h1"), "Main Street")
    site.hear("Command to all units, switch fireground operations to tac.", "south")
    shows(desk.get_by_label("Offers from the radio"), "switch fireground operations")
    is_accessible(desk)
    press(desk, "Add tac")
    shows(phone.get_by_label("Channels"), "south", "tac")
    assert opened(site)["Main Street"]["channels"] == ["south", "tac"]
