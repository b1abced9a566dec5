import re
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

from api.cli import build
from api.cli.service_options import with_flags
from listener.config.configuration import Configuration, SourceSettings, load_configuration
from listener.sources.address import Address, without_secrets
from models import WatchdeskError


def loaded(folder, text, encoding="utf-8"):
    (folder / "site.toml").write_bytes(text.encode(encoding))
    return load_configuration(folder / "site.toml")


def test_a_file_that_the_first_release_of_tune_wrote_loads_whole():
    path = Path(__file__).parents[1] / "data" / "tuned.toml"
    assert load_configuration(path).tuning.model_dump(exclude_unset=True) == tomllib.loads(path.read_text())["tuning"]


def test_init_writes_a_file_whose_every_example_is_valid_and_shows_the_real_defaults(tmp_path):
    assert CliRunner().invoke(build(), ["init", str(tmp_path)]).exit_code == 0
    text = (tmp_path / "watchdesk.toml").read_text()
    assert loaded(tmp_path, text).sources == ()
    everything, defaults = loaded(tmp_path, re.sub(r"(?m)^#(?=\S)", "", text)), Configuration()
    assert len(everything.sources) == 2
    for table in ("server", "uploads", "retention", "limits", "tuning", "workers"):
        assert getattr(everything, table) == getattr(defaults, table)
    assert everything.health.model_copy(update={"heartbeat_url": None}) == defaults.health
    assert "was left as it is" in str(CliRunner().invoke(build(), ["init", str(tmp_path)]).exception)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_paths_start_at_the_files_folder_however_it_was_saved(tmp_path, encoding):
    text = 'roster = "équipe.csv"\r\nprocedure = "ours.toml"\r\n[[sources]]\r\nname = "a"\r\nurl = "in/a.wav"\r\n'
    configuration = loaded(tmp_path, text, encoding)
    assert (configuration.roster, configuration.procedure) == (tmp_path / "équipe.csv", str(tmp_path / "ours.toml"))
    assert Address(configuration.sources[0]).path == tmp_path / "in/a.wav"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[helth]", 'Did you mean "health"'),
        ("[health]\nstall_s = -1", "health.stall_s should be greater than 0"),
        ('[health]\nheartbeat_url = "ftp://me:hunter22@x"', "health.heartbeat_url"),
        ('[sources]\nurl = "http://me:hunter22@x"', r"\[\[sources\]\]"),
        ('sources = ["http://me:hunter22@x"]', r"\[\[sources\]\]"),
        ('sources = [{name = "a", url = "x"}, {name = "a", url = "y"}]', "two sources are named 'a'"),
        ('[[incidents]]\nname = "n"\nchannels = ["a"]\ncommand_channels = ["b"]', "not among its channels"),
        ('incidents = [{name = "n", channels = ["a"]}, {name = "s", channels = ["a"]}]', "in two incidents"),
        ('[talkgroups.names]\nFire = "101"', "'Fire' is not a talkgroup"),
        ('[server]\nport = 1\nroster = "a.csv"', "server.roster: roster is a top-level key.*above the file's first"),
        ('[[sources]]\nname = "a"\nurl = "x"\nworkers = 2', "workers is a top-level key"),
        ('[talkgroups.names]\n1 = "Fire"\ndata = "here"', "data is a top-level key"),
        ('[talkgroups.systems]\na = ["north"]\nb = ["north"]', "'north' is in two systems"),
        ('[[sources]]\nname = "a"\nurl = "x"\nsides = ["fire"]', "two different names"),
        ('roster = "C:\\temp\\new.csv"', "roster: .*single quotes"),
        ('roster = "\ufffd.csv"', "save the file as UTF-8"),
    ],
)
def test_a_mistake_is_one_line_with_its_key_and_no_password(tmp_path, text, complaint):
    with pytest.raises(WatchdeskError, match=complaint) as refusal:
        loaded(tmp_path, text)
    assert "\n" not in str(refusal.value) and "hunter22" not in str(refusal.value)


def test_sites_share_their_systems_channels_and_only_a_talkgroup_that_was_read_is_filtered(tmp_path):
    text = '[talkgroups]\nonly = [5, 6]\nsystems = { metro = ["hill", "lake"] }\nnames = { "metro:6" = "Tac" }'
    channel_for = loaded(tmp_path, text).talkgroups.channel_for
    asked = [(5, "hill"), (5, "lake"), (6, "lake"), (6, "state"), (7, "hill"), (0, "vhf")]
    assert [channel_for(*each, "a") for each in asked] == ["metro-5", "metro-5", "Tac", "state-6", None, "vhf-0"]


def test_flags_overrule_the_file(tmp_path):
    filed = loaded(tmp_path, 'sources = [{name = "a", url = "x"}, {name = "b", url = "y"}]\n[server]\nport = 1')
    merged = with_flags(filed, ["a=udp://:5?rate=8000"], Path("here"), None, 0)
    assert [(source.name, source.url) for source in merged.sources] == [("a", "udp://:5?rate=8000"), ("b", "y")]
    assert (merged.server.host, merged.server.port, merged.data) == ("127.0.0.1", 0, Path("here"))


@pytest.mark.parametrize(
    "url", ["http://me:hunter22@x/a", "rtsp://me:hun/ter@22@x/a", "http://x/a?b=1&apiKey=hunter22", "http://hunter22@x"]
)
def test_secrets_in_a_url_are_hidden(url):
    shown = str(Address(SourceSettings(name="a", url=url))) + without_secrets(f"cannot open '{url}'", url)
    assert "hun" not in shown and "22" not in shown and "x" in shown
