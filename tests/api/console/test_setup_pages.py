"""The set-up pages that the first run passes by."""

import os
import tomllib

from tests.api.console.support import is_accessible, press, shows, token_of
from tests.api.setup_support import office
from tests.service.support import wait_until
from tests.sources.recorders import wav
from tests.sources.support import free_port, send, simplestream, tone


def test_a_talkgroup_is_named_and_grouped_and_a_hand_edit_meanwhile_is_kept(screens, setup, tmp_path):
    port = free_port()
    with office(setup, tmp_path, f'[[sources]]\nname = "county"\nurl = "simplestream://127.0.0.1:{port}"') as site:
        send(port, [simplestream(bytes(320), talkgroup=number) for number in (101, 102)])
        wait_until(lambda: len(site.get("setup")["heard"]) == 2)
        page = screens.open(site, "/setup?step=Talkgroups", token=token_of(site))
        page.locator(".title").click()
        site.file.write_text(f"# By hand\n{site.file.read_text()}")
        page.get_by_label("Channel name of 101").fill('<b>Fire "1"')
        page.get_by_label("Listen to 102").uncheck()
        for outcome in ("has been changed since this page read it", "Saved"):
            press(page, "Save talkgroups")
            shows(page.locator(".outcome"), outcome)
        is_accessible(page)
        press(page, "Next: Incidents")
        page.get_by_label("Name", exact=True).fill("north")
        page.get_by_role("group", name="Its channels").get_by_label('<b>Fire "1"').check()
        press(page, "Add incident")
        shows(page.get_by_role("region", name="north"), '<b>Fire "1"')
        press(page, "1. Sources")
        press(page, "Remove county")
        press(page, "Remove it")
        shows(page.locator("main"), "Add the first source")
        written = tomllib.loads(site.file.read_text())
        assert written["talkgroups"] == {"ignore": [102], "names": {"101": '<b>Fire "1"'}}
        assert site.file.read_text().startswith("# By hand") and "sources" not in written
        page.close()


def test_a_folders_names_are_shown_as_read_and_the_pattern_to_try_is_saved(screens, setup, tmp_path):
    (tmp_path / "calls").mkdir()
    for name in ("20210517_143010_TAC3_5115.wav", "20210517_143015_<b>A&B_5116.wav"):
        (tmp_path / "calls" / name).write_bytes(wav(tone(1)))
        os.utime(tmp_path / "calls" / name, (1_700_000_000, 1_700_000_000))
    with office(setup, tmp_path, '[[sources]]\nname = "logger"\nurl = "calls"') as site:
        page = screens.open(site, "/setup?step=Sources", token=token_of(site))
        names = page.locator(".names")
        shows(names, "Channel TAC3-0")
        shows(names, "20210517_143015_<b>A&B_5116.wav")
        is_accessible(page)
        pattern = page.get_by_label("Pattern of the names")
        to_try = pattern.input_value()
        pattern.fill("{unix}")
        press(page, "Save pattern and index")
        shows(page.locator(".outcome"), "fits no file, such as 2021")
        pattern.fill(to_try)
        press(page, "Save pattern and index")
        shows(names, "radio 5115 · read by the pattern")
        (source,) = tomllib.loads(site.file.read_text())["sources"]
        assert source["url"] == "folder://calls?pattern={date}_{time}_{channel}_{radio}"
        outside = site.attempt("sources", name="logger", url="folder://calls?index=../../calls.csv")
        assert "A page may name only what is in" in outside.text
        page.close()
