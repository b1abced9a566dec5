"""From a real radio's audio to the chief's page."""

from audio_fixtures import DRILL
from models import RATE
from tests.alerts.support import Hooks
from tests.api.console.support import PHONE, card, is_accessible, press, shows
from tests.api.support import PLEA
from tests.service.support import ANSWER, CALL, PATIENCE_S, Tap, audio_of, plug_in, running, silence, with_timers


def test_a_radio_check_is_timed_to_each_screen_and_route_and_the_chief_reviews_it(
    screens, tmp_path, setup, monkeypatch
):
    tap, hooks = Tap("fire"), Hooks()
    settings = {"sources": plug_in(monkeypatch, tap), "health": {"stall_s": PATIENCE_S}}
    settings["alerts"] = {"routes": [hooks.route("cad", drills=True), hooks.route("pager")]}
    with hooks.up(), running(with_timers(setup, answer_s=120), tmp_path, **settings) as site:
        desk = screens.desk(site)
        press(desk, "Radio check")
        press(desk, "Ask each shift")
        shows(desk.locator(".rail"), "A radio check is due")
        is_accessible(desk)
        press(desk, "Check channel fire")
        panel = desk.get_by_role("region", name="Radio check")
        shows(panel, "practice emergency, practice emergency")
        tap.flowing = False
        tap.send(audio_of(DRILL)[: 9 * RATE], last=False)
        tap.send(silence(1))
        tap.flowing = True
        shows(panel, "Passed", "Peterson", "take no drills")
        is_accessible(desk)
        stages = {stage["name"]: stage for stage in site.wait_for("radio_check.finished")["check"]["stages"]}
        assert (
            0 <= stages["Drill alarm"]["seconds"] <= min(stages[name]["seconds"] for name in ("cad", "administrator"))
        )
        assert [name for name, stage in stages.items() if stage["status"] != "observed"] == ["pager", "Spotter"]
        assert not site.get("radio-check")["due"]
        size = desk.viewport_size
        desk.set_viewport_size(PHONE["viewport"])
        is_accessible(desk)
        desk.set_viewport_size(size)

        site.post("maydays/1/clear")
        site.hear(PLEA, "tac")
        site.client.post(f"/api/v1/possible/{site.wait_for('mayday.possible')['id']}/dismiss")
        for number, words in enumerate(([CALL, ANSWER], [CALL], [CALL]), 2):
            for text in words:
                site.hear(text, f"<b>{number}")
            shows(card(desk, number), "Sullivan")
            site.post(f"maydays/{number}/clear")
        shows(desk.locator(".headline"), "No Mayday open")
        press(desk, "Review")
        press(desk.get_by_role("group", name="Mark Mayday 4"), "False")
        shows(desk.locator(".review"), "False, says administrator", "<b>4", "Never answered1of 2", "1 passed, 0 failed")
        press(desk, "Save as fixtures and score")
        shows(desk.locator(".review"), "Not scored. The log has no audio of Mayday 4")
        is_accessible(desk)
        desk.set_viewport_size(PHONE["viewport"])
        desk.get_by_label("Period").select_option("month")
        shows(desk.locator(".period"), "Review of 1 ")
        is_accessible(desk)
        press(desk, "Earlier")
        shows(desk.locator(".review"), "Nothing is known of the time before", "Never answered0of 0")
