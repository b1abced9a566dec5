"""`watchdesk replay`, on logs as people save them."""

import json

import pytest
from typer.testing import CliRunner

from api.cli import build
from listener.evaluation.radio_log import MAX_CHARACTERS, LogLine, read_log
from models import WatchdeskError

LOG = "1\t3.5\tMayday, Mayday, Muñoz, Engine 9\t4102\n5\t7\tMuñoz, Command, go ahead\n"
LINES = [LogLine(1, 3.5, "Mayday, Mayday, Muñoz, Engine 9", 4102), LogLine(5, 7, "Muñoz, Command, go ahead")]


def saved(tmp_path, content, name="log.txt"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


@pytest.mark.parametrize(
    "content",
    [
        LOG,
        LOG.encode("utf-16"),
        LOG.encode("cp1252"),
        "\ufeff" + LOG.replace("\n", "\r\n"),
        LOG.replace("3.5", "3,5"),
        "".join(reversed(LOG.splitlines(keepends=True))),
        "Start\tEnd\tWords\tRadio\n\n" + LOG,
        '1;3.5;"Mayday, Mayday, Muñoz, Engine 9";4102\n5;7;"Muñoz, Command, go ahead";\n',
        '"start","end","words"\n"1","3.5","Mayday, Mayday, Muñoz, Engine 9","4102"\n'
        '"# a remark, with a comma","",""\n"5","7","Muñoz, Command, go ahead",""\n',
        '1\t3.5\t"Mayday, Mayday,\r\nMuñoz, Engine 9"\t4102\r\n"5"\t"7"\t"Muñoz, Command, go ahead"\r\n',
    ],
)
def test_every_way_of_saving_a_log_reads_alike(tmp_path, content):
    assert read_log(saved(tmp_path, content)) == LINES


def test_a_quotation_mark_that_is_never_closed_swallows_no_line(tmp_path):
    assert read_log(saved(tmp_path, LOG.replace("\tMayday", '\t"Mayday')))[1] == LINES[1]


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (2, 0, 1)])
def test_clock_times_run_on_past_midnight(tmp_path, order):
    rows = ["23:59:50\t23:59:54\tOne\n", "23:59:58\t00:00:02\tTwo\n", "0:00:05\t0:00:07\tThree\n"]
    lines = read_log(saved(tmp_path, "".join(rows[index] for index in order)))
    assert [(line.start - 86400, line.end - 86400) for line in lines] == [(-10, -6), (-2, 2), (5, 7)]


def test_a_log_of_several_days_keeps_its_order(tmp_path):
    hours = (6, 20, 7, 22, 1)
    lines = read_log(saved(tmp_path, "".join(f"{hour}:00:00\t{hour}:00:03\tWords\n" for hour in hours)))
    assert [line.start / 3600 for line in lines] == [6, 20, 31, 46, 49]


@pytest.mark.parametrize(
    "row",
    [
        "9\tMayday",
        "9\t11",
        "11\t9\tMayday",
        "nine\t11\tMayday",
        "9\tinf\tx",
        "#REF!\t11\tMayday",
        "9\t11\t" + "a" * (MAX_CHARACTERS + 1),
    ],
)
def test_a_bad_row_is_named_in_one_line(tmp_path, row):
    with pytest.raises(WatchdeskError, match=r"^[^\n]*log\.txt, line 3[^\n]*$"):
        read_log(saved(tmp_path, f"{LOG}{row}\n"))


def test_each_file_starts_afresh_runs_on_and_outlives_a_bad_one(tmp_path, monkeypatch):
    monkeypatch.setenv("WATCHDESK_MODELS", str(tmp_path / "models"))
    missed, bad = saved(tmp_path, LOG.splitlines()[0], "missed.txt"), saved(tmp_path, "", "bad.txt")
    result = CliRunner().invoke(build(), ["replay", str(saved(tmp_path, LOG)), str(bad), str(missed), "--json"])
    events = [event for event in map(json.loads, result.stdout.splitlines()) if event["type"].startswith("mayday.")]
    assert result.exit_code == 1
    assert {event["mayday"] for event in events} == {1}
    assert [event["file"] for event in events if event["type"] == "mayday.unacknowledged"] == [str(missed)]
    assert events[-1]["at"] == 63.5
    assert not (tmp_path / "models").exists()


def test_a_departments_own_words_work_with_no_training(tmp_path):
    words = '[words]\ntriggers = ["signal zero"]\ncommand = ["fireground"]\n'
    procedure = saved(tmp_path, f'extends = "lunar"\nname = "ours"\n{words}', "ours.toml")
    log = saved(
        tmp_path, "1\t3\tSignal zero, signal zero, Engine 9\n5\t7\tEngine 9, Fireground copies your signal zero"
    )
    shown = CliRunner().invoke(build(), ["replay", str(log), "--procedure", str(procedure)]).stdout
    assert "Command has answered" in shown
    assert "NOT" not in shown


def test_a_log_with_channels_is_decided_by_the_configurations_incidents(tmp_path):
    call = "Mayday, Mayday, Mayday, Firefighter Ortega, Engine 9"
    log = saved(tmp_path, f"1\t4\t{call}\t\tfire\n1.1\t4.1\t{call}\t4102\ttac\n")
    configuration = saved(tmp_path, '[[incidents]]\nname = "north"\nchannels = ["fire", "tac"]\n', "site.toml")

    def declared(*arguments):
        printed = CliRunner().invoke(build(), ["replay", "--json", *map(str, arguments)]).stdout
        events = [json.loads(line) for line in printed.splitlines()]
        assert all("incident" in event for event in events)
        return [(event["channel"], event["incident"]) for event in events if event["type"] == "mayday.declared"]

    assert declared(log, "--config", configuration) == [("fire", "north")]
    assert declared(log) == [("fire", "fire"), ("tac", "tac")]
    assert declared(saved(tmp_path, LOG)) == [("", "")]
    with pytest.raises(WatchdeskError, match="line 3: only some lines give a channel"):
        read_log(saved(tmp_path, f"{LOG}9\t11\tGo ahead\t\ttac\n"))
