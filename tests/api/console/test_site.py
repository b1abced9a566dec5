from playwright.sync_api import expect

from tests.service.support import CALL, running, with_timers
from tests.site.support import SOUTH, B, Mosquitto, in_touch


def test_another_listeners_mayday_sounds_here_and_can_be_answered(screens, setup, tmp_path):
    patient = with_timers(setup, answer_s=120, reminder_s=120)
    with Mosquitto(tmp_path) as broker:
        own, other = (broker.settings(name, listeners=[B, SOUTH], partner=None) for name in (B, SOUTH))
        with running(patient, tmp_path / B, site=own) as here, running(patient, tmp_path / SOUTH, site=other) as south:
            in_touch(here, south)
            desk = screens.desk(here)
            expect(desk.get_by_role("region", name="Site")).to_contain_text(SOUTH)
            south.hear(f"{CALL} Second floor, low on air.", "valley", ago=200, length=3)
            card = desk.locator("#mayday-south-1")
            expect(card).to_contain_text("NOT ANSWERED")
            expect(card).to_contain_text("Sullivan")
            expect(desk.locator("#screen")).to_have_attribute("data-tone", "unanswered")
            card.get_by_role("button", name="Command has it").click()
            assert south.wait_for("mayday.acknowledged")["by"].endswith(f" at {B}")
            # Until the answer shows here, the button is "End Mayday…", which only asks.
            card.get_by_role("button", name="End Mayday", exact=True).click()
            expect(card).to_have_count(0)
            assert south.get("maydays/1")["state"] == "cleared"
