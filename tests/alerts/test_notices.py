from dataclasses import replace

from listener.alerts.alert import Alert
from listener.config.procedures import load_procedure
from tests.alerts.support import Hooks, settled
from tests.service.support import running


def test_only_a_notice_that_sounds_for_the_commander_takes_a_commanders_route(setup, tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text('extends = "who-what-where-air"\n[notices.flashover]\nsounds = ["ic"]\n')
    ours = replace(setup, profile=load_procedure(str(path)))
    with Hooks().up() as hooks:
        routes = [hooks.route("chief", roles=["ic"]), hooks.route("desk", roles=["dispatcher"])]
        with running(ours, tmp_path, alerts={"routes": routes}) as site:
            site.hear("We just had a flashover. Everybody get out now.")
            settled(site)
            assert site.types("notice.") == ["notice.evacuation", "notice.flashover"]
        assert (hooks.types("chief", "notice."), hooks.types("desk", "notice.")) == (["notice.flashover"], [])
        assert Alert(next(raw for _, raw in hooks.requests if b"notice.flashover" in raw).decode()).must_sound
