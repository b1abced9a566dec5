"""The walk of docs/getting-started.md, with its own commands, in real Chromium from an empty folder."""

import os
import re
import shlex
import socket
import subprocess
from contextlib import contextmanager

from playwright.sync_api import expect

from audio_fixtures import MISSED
from models.store import ModelStore
from tests.alerts.support import Hooks
from tests.api.console.support import DESK, PHONE, is_accessible, press, shows
from tests.service.support import ROOT, TOKEN, WATCHDESK, Site, client_for, environment, wait_until
from tests.sources.support import ffmpeg, free_port, started

GUIDE = (ROOT / "docs" / "getting-started.md").read_text(encoding="utf-8")
FETCH, LISTEN, *OTHERS = ([*WATCHDESK, *shlex.split(line)] for line in re.findall(r"(?m)^watchdesk (.*)", GUIDE))


@contextmanager
def listening(home, options):
    printed = home / "printed"
    with printed.open("w") as output, started(*LISTEN, "--port", 0, stdout=output, stderr=output, **options):
        url = wait_until(lambda: re.search(r"(http\S+)(/setup\S*)\n", printed.read_text()), printed.read_text)
        with client_for(url[1], TOKEN) as client:
            yield Site(client), url[2]


def looks_right(page, name):
    """Set SCREENSHOTS to a folder, to look at each page."""
    for kind, size in (("phone", PHONE), ("desk", DESK)):
        page.set_viewport_size(size["viewport"])
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{kind}-{name}.png")
        assert page.evaluate("document.querySelector('main').scrollWidth") <= size["viewport"]["width"]
    is_accessible(page)


def fill(page, **fields):
    for name, value in fields.items():
        page.locator(f"main [name={name}]").fill(str(value))


def go(page, step):
    page.get_by_role("navigation").get_by_role("button", name=step).click()
    expect(page.locator(".title")).to_have_text(step)


def save(page, label, outcome="Saved, and in force."):
    press(page, label)
    shows(page.locator(".outcome"), outcome)


def test_from_an_empty_folder_to_an_escalated_mayday_and_a_webhook(screens, tmp_path):
    station, port = tmp_path / "station", free_port()
    station.mkdir()
    variables = environment(XDG_DATA_HOME=str(tmp_path), WATCHDESK_MODELS=str(ModelStore().folder))
    options = {"cwd": station, "env": variables}
    subprocess.run(FETCH, check=True, **options)
    with listening(tmp_path, options) as (site, link), Hooks().up() as hooks:
        page = screens.open(site, link)
        page.locator(".title").click()
        fill(page, name="fireground", url="rtp://127.0.0.1")
        save(page, "Add source", "needs a port")
        looks_right(page, "refusal")
        fill(page, url=f"rtp://127.0.0.1:{port}")
        save(page, "Add source")

        go(page, "Roster")
        roster = re.search(r"(?s)```csv\n(.*?)```", GUIDE)[1].encode()
        page.locator("[type=file]").set_input_files({"name": "ours.csv", "mimeType": "text/csv", "buffer": roster})
        press(page, "Use this roster")
        site.wait_for("roster.loaded")
        go(page, "Procedure")
        page.get_by_role("radio", name="lunar").check()
        save(page, "Save procedure")
        go(page, "Alerts")
        fill(page, name="cad", url=hooks.route("cad")["url"])
        press(page, "Make a secret")
        save(page, "Add route")
        press(page, "Change cad")
        page.get_by_label("the commander").uncheck()
        save(page, "Save")
        press(page, "Test cad")
        shows(page.locator("main"), "cad took the test alert")

        go(page, "Tokens")
        fill(page, name="Desk 1")
        save(page, "Make token", "The token is made")
        token = page.locator("main code").inner_text()
        go(page, "Phones")
        fill(page, addresses="127.0.0.1", port=(https := free_port(socket.SOCK_STREAM)))
        save(page, "Make a certificate")
        shows(page.locator("main"), f"https://127.0.0.1:{https}/trust")
        press(page, "Pair a phone")
        press(page, "Make a code")
        shows(page.locator("dialog"), f"https://127.0.0.1:{https}/ic#code=")
        code = page.locator(".typed").inner_text()
        press(page, "Close")
        for step in ("Roster", "Procedure", "Alerts", "Tokens", "Phones", "Talkgroups", "Incidents", "Models"):
            go(page, step)
            looks_right(page, step)
        looks_right(trust := screens.open(site, "/trust"), "trust")
        trust.close()

        go(page, "Test alarm")
        looks_right(page, "test")
        press(page, "Sound a test alarm")
        drill = site.wait_for("mayday.declared", drill=True)["mayday"]
        sender = shlex.split(re.search(r"(?m)^ffmpeg -re -i \S+ (.*):5004", GUIDE)[1] + f":{port}?rtcpport={port}")
        ffmpeg("-re", "-i", MISSED, *sender)
        alert = hooks.wait_for("cad", "mayday.unacknowledged")
        assert alert["channel"] == "fireground" and "Sullivan" in alert["message"]
        shows(page.locator(f"#mayday-{alert['mayday']}"), "Sullivan")
        looks_right(page, "mayday")
        for mayday in (drill, alert["mayday"]):
            site.client.post(f"/api/v1/maydays/{mayday}/clear")  # the drill may have ended by itself
        go(page, "Sources")
        expect(page.get_by_role("meter", name="Level of fireground")).to_be_visible()
        with page.expect_response(re.compile("/audio")) as playback:
            press(page, "Play the last transmission on fireground")
        assert playback.value.ok
        looks_right(page, "sources")
        page.close()
        for other, size in ((screens.open(site, token=token), DESK), (screens.open(site, f"/ic#code={code}"), PHONE)):
            other.set_viewport_size(size["viewport"])
            shows(other.locator("#screen"), "fireground")
            other.close()
        said = [subprocess.run(line, capture_output=True, text=True, check=True, **options).stdout for line in OTHERS]
        with client_for(site.client.base_url, said[0].strip()) as client:
            assert Site(client).get("session")["name"] == "Desk 2"

    with listening(tmp_path, options) as (site, link):
        health = site.get("health")
        assert "code=" not in link and site.get("setup/https")["port"] == https
        assert (health["procedure"], health["members"], health["sources"][0]["name"]) == ("lunar", 2, "fireground")
