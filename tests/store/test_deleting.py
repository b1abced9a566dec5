"""What is left of a Mayday that was deleted."""

import sqlite3
from contextlib import closing

import pytest

from listener.store.database import DATABASE
from tests.alerts.support import Hooks, settled
from tests.service.support import Clocks, running, wait_until

PLEA = "This is Firefighter Sullivan, we can't get out of the pantry, we're trapped and running out of air, help us!"
ANSWER = "Sullivan in the pantry, Command has your Mayday."
ENDING = "Command to all units, Sullivan is out of the pantry, the Mayday is over."


@pytest.fixture
def hooks():
    with Hooks().up() as hooks:
        yield hooks


def holders_of(word, folder):
    """The tables that hold it, and for the events their types."""
    with closing(sqlite3.connect(folder / "data" / DATABASE)) as database:
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        rows = [(name, row) for name in tables for row in database.execute(f"SELECT * FROM {name}")]
    return {row[1] if name == "events" else name for name, row in rows if word in repr(row)}


@pytest.mark.parametrize("is_shelved", [False, True])
def test_only_its_transcripts_keep_its_words(tmp_path, setup, hooks, is_shelved):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock(), alerts={"routes": [hooks.route("pager")]}) as site:
        site.hear(PLEA, ago=5)
        plea = site.wait_for("mayday.possible")["id"]
        site.client.post(f"/api/v1/possible/{plea}/dismiss").raise_for_status()
        site.post(f"possible/{plea}/declare")
        site.hear(ANSWER)
        site.hear(ENDING)
        site.wait_for("mayday.cleared")
        settled(site)
        if is_shelved:
            clocks.passed_s += 1200
            wait_until(lambda: site.service.context.archive.shelved(1))
        site.client.delete("/api/v1/maydays/1").raise_for_status()
    assert holders_of("pantry", tmp_path) == {"transcript"}
