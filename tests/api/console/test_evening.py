"""An evening at a county's dispatch centre, with synthetic speech through the real ears, and no administrator."""

from contextlib import ExitStack

from playwright.sync_api import expect

from audio_fixtures import FOLDER, SCENES
from models import RATE
from tests.alerts.support import Hooks, free_port, settled
from tests.api.console.support import PHONE, card, press, ready, shows
from tests.api.test_access import token
from tests.service.support import Site, Tap, audio_of, client_for, plug_in, running, with_timers

ROSTERS = {
    "Dover": "Firefighter,Sullivan,E26\nCaptain,Whitaker,E26\nChief,Adler,B1",
    "Milton": "Firefighter,Turner,R2\nCaptain,Goldberg,L19\nCaptain,Okafor,E26\nChief,Marsh,B1",
}
MOVE = FOLDER / "move.opus", 6.5, 12.0
SULLIVAN = FOLDER / "missed.opus", 0.7, 6.0
TURNER = FOLDER / "answered.opus", 0.7, 5.4
WHITAKER = SCENES / "05-missed-clear.opus", 5.0, 11.0
GOLDBERG = SCENES / "10-talked_over-clear.opus", 1.5, 6.5
NOTE_EVERY_CARD = """() => {
    window.cards = new Set();
    const note = () => document.querySelectorAll("article.mayday").forEach(({ id }) => cards.add(id));
    new MutationObserver(note).observe(document.body, { childList: true, subtree: true });
}"""


def test_each_commander_gets_their_own_maydays_and_no_others(screens, tmp_path, setup, monkeypatch):
    radios = {name: Tap(name, continuous=False) for name in ("tac3", "tac4", "tac5", "tac9")}
    hooks, port, patient = Hooks(), free_port(), with_timers(setup, answer_s=120, reminder_s=120)
    routes = [hooks.route(town, roles=["ic"], units=[f"{town} Battalion 1"]) for town in ROSTERS]
    sources = plug_in(monkeypatch, *radios.values())
    settings = {"server": {"port": port}, "sources": sources, "alerts": {"routes": routes}}
    secrets = {role: token(tmp_path, role, role) for role in ("dispatcher", "cad")}

    def say(channel, path, start, end):
        radios[channel].send(audio_of(path)[round(start * RATE) : round(end * RATE)])

    def open_by_cad(name, **details):
        assert cad.client.put(f"/api/v1/incidents/{name}", json=details | {"department": "Milton"}).status_code == 201

    with hooks.up(), ExitStack() as clients:
        dispatcher, cad = (
            Site(clients.enter_context(client_for(f"http://127.0.0.1:{port}", secret))) for secret in secrets.values()
        )
        with running(patient, tmp_path, **settings):
            for town, rows in ROSTERS.items():
                path = f"/api/v1/roster?name={town}.csv&department={town}"
                cad.client.put(path, content=f"rank,last_name,unit\n{rows}\n").raise_for_status()
            desk = screens.desk(dispatcher)
            codes = (dispatcher.post("pairings", unit=f"{town} B1")["code"] for town in ROSTERS)
            dover, milton = phones = [ready(screens.open(dispatcher, f"/ic#code={code}", PHONE)) for code in codes]
            for phone in phones:
                phone.evaluate(NOTE_EVERY_CARD)

            # Two fires at once, one opened at the desk and one by CAD.
            press(desk, "Open incident")
            desk.keyboard.type("14 Elm Street")
            for name in ("tac3", "Dover E26", "Dover B1"):
                desk.get_by_role("checkbox", name=name).check()
            press(desk.get_by_role("dialog"), "Open incident")
            open_by_cad("26-0431", address="9 Mill Road", channels=["tac4"], units=["R2", "B1"])
            shows(dover.locator("h1"), "14 Elm Street")
            shows(milton.locator("h1"), "9 Mill Road")

            # Elm Street moves, and then each has a Mayday.
            say("tac3", *MOVE)
            press(desk, "Add tac5")
            dispatcher.wait_for("incident.changed", channels=["tac3", "tac5"])
            say("tac5", *SULLIVAN)
            shows(card(dover, 1), "Sullivan", "14 Elm Street", "tac5")
            say("tac4", *TURNER)
            shows(card(milton, 2), "Turner", "9 Mill Road")
            for number in (1, 2):
                dispatcher.post(f"maydays/{number}/clear")

            # One of Dover's calls on a channel that no fire has, and Watchdesk is restarted while that is open.
            say("tac9", *WHITAKER)
            shows(card(dover, 3), "Whitaker", "Called on tac9, which is not a channel of 14 Elm Street.")
            settled(dispatcher)
        for radio in radios.values():
            radio.sink = None
        with running(patient, tmp_path, **settings):
            dispatcher.post("maydays/3/acknowledge")
            shows(card(dover, 3), "Command has it", "14 Elm Street")
            dispatcher.post("maydays/3/clear")

            # Both are closed, and Milton's next fire is given the channel that was Dover's.
            elm_street = desk.locator(".incident", has_text="14 Elm Street")
            press(elm_street, "Close…")
            press(desk, "Close the incident")
            expect(elm_street).to_have_count(0)
            cad.post("incidents/26-0431/close")
            open_by_cad("26-0440", address="2 Quarry Lane", channels=["tac3"], units=["L19", "B1"])
            say("tac3", *GOLDBERG)
            for page in (desk, milton):
                shows(card(page, 4), "Goldberg", "2 Quarry Lane")
            settled(dispatcher)
            assert not dispatcher.events(by="administrator")

    assert [phone.evaluate("[...cards].sort()") for phone in phones] == [
        ["mayday-1", "mayday-3"],
        ["mayday-2", "mayday-4"],
    ]
    assert {town: {(it["mayday"], it.get("address")) for it in hooks.got(town, "mayday.")} for town in ROSTERS} == {
        "Dover": {(1, "14 Elm Street"), (3, "14 Elm Street")},
        "Milton": {(2, "9 Mill Road"), (4, "2 Quarry Lane")},
    }
