"""The roster page: the shift, who is off, and a trade."""

from playwright.sync_api import expect

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from tests.api.console.support import PHONE, is_accessible, press, shows

ROSTER = """Shift,Unit,Officer,Driver,Firefighter
A,Engine 9,Capt. Ada Okafor,Ben Lindqvist,Cy Abara (sick)
A,Truck 3,Lt. Mary Ann Jung,<b>Fox</b>,OPEN
B,Engine 9,Lt. Di Moreau,Ed Tanaka,Flo Quinn
"""


def open_page(screens, site, role, **size):
    token, secret = new_token(f"the {role}", role, None)
    Tokens(site.service.configuration.data).add(token)
    page = screens.desk(site, secret, **size)
    press(page, "Roster")
    return page, *(page.get_by_role("region", name=name, exact=True) for name in ("Roster in force", "Off duty"))


def test_a_dispatcher_chooses_the_shift_and_trades_a_seat_in_two_clicks_and_other_screens_follow(screens, site):
    site.client.put("/api/v1/roster", content=ROSTER).raise_for_status()
    desk, on, off = open_page(screens, site, Role.DISPATCHER)
    wall, wall_on, _ = open_page(screens, site, Role.VIEWER, size=PHONE)
    shows(desk.locator("main"), "No shift is chosen", "May be on duty", "Mary Ann Jung' was taken to be 'Jung'")
    press(desk, "A")
    shows(off, "On leave or absent", "Cy Abara", "Shift B", "Di Moreau")

    press(desk, "Change: Lindqvist")
    is_accessible(desk)
    desk.get_by_role("button", name="Ed Tanaka").click()
    site.wait_for("roster.seat_changed", seat="Driver", by="the dispatcher")
    shows(on, "Ed Tanaka", "In the file: Lindqvist")
    shows(off, "Traded off", "Ben Lindqvist")
    shows(wall_on, "Ed Tanaka")
    expect(wall.locator("main button")).to_have_count(0)
    is_accessible(wall)

    desk.set_viewport_size(PHONE["viewport"])
    press(desk, "Fill seat: Truck 3 · Firefighter")
    desk.get_by_label("Who takes the seat?").fill("Gus Ruiz")
    is_accessible(desk)
    desk.keyboard.press("Enter")
    shows(on, "Gus Ruiz")
    press(desk, "Change: Tanaka")
    press(desk, "Undo change")
    expect(on).not_to_contain_text("Ed Tanaka")
    shows(on, "Ben Lindqvist")
    shows(on, "<b>Fox</b>")
    press(desk, "B")
    shows(desk.get_by_role("dialog"), "undoes 1 change of seat")
    press(desk, "Put shift B on duty")
    shows(wall_on, "Di Moreau")


def test_a_dispatcher_sends_trades_in_and_removes_one_departments_file(screens, site):
    site.client.put("/api/v1/roster", params={"department": "<i>Lee</i>"}, content=ROSTER).raise_for_status()
    desk, on, _ = open_page(screens, site, Role.DISPATCHER)
    desk.get_by_label("Whose file?").fill("Dover")
    file = {"name": "dover.csv", "mimeType": "text/csv", "buffer": b"Name,Unit\nGus Ruiz,Engine 9\n"}
    desk.get_by_label("Preview a new roster").set_input_files(file)
    shows(desk.get_by_role("region", name="Preview"), "dover.csv for Dover", "0 gone or changed")
    press(desk, "Use this roster")
    shows(on, "On duty: 1 member", "Gus Ruiz")
    choice = desk.get_by_role("combobox", name="Department")
    expect(choice).to_have_value("Dover")
    is_accessible(desk)

    choice.select_option(label="<i>Lee</i>: no shift is chosen")
    expect(desk.get_by_label("Whose file?")).to_have_value("<i>Lee</i>")
    press(desk, "B")
    press(desk, "Change: Tanaka")
    press(desk, "Leave open")
    site.wait_for("roster.seat_changed", department="<i>Lee</i>")
    press(desk, "Remove this file")
    press(desk, "Remove it")
    expect(choice).to_have_value("")
    assert [each["name"] for each in site.get("roster")["departments"]] == ["Dover"]
