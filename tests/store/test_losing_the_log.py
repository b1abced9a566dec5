"""The writer alone, with a database that is damaged or out of date."""

import json
import random
import shutil
import threading
import time
from contextlib import closing

import numpy as np
import pytest

from listener.sources.base import Piece, RecordedCall, Talkgroup
from listener.store import log_file
from listener.store import writer as writer_module
from listener.store.database import DATABASE
from listener.store.folder import DataFolder
from listener.store.reserve import HALF_BYTES, RESERVE, Reserve
from listener.store.rows import LAST_EVENT, Entry
from listener.store.statements import add_event, put_incident, put_mayday, put_state, remove_mayday
from listener.store.waiting_calls import TakenCall, load_waiting_calls, put_waiting_call, remove_waiting_call
from listener.store.writer import Writer
from models import RATE
from tests.service.damage import WAYS, damage
from tests.service.support import wait_until

EVENTS = 2000
SNAPSHOT = bytes(range(256))


def opened(folder):
    return closing(Writer(folder, DataFolder(folder).was_used))


def events(first, last):
    entries = (Entry(n, "notice", n, json.dumps({"id": n, "text": "x" * 200})) for n in range(first, last + 1))
    return [*(add_event(entry, "fire", None) for entry in entries), put_state(LAST_EVENT, last)]


def mayday(number):
    return [put_mayday(number, True, "{}"), put_incident("fire", SNAPSHOT), put_state("last mayday", number)]


def has_its_mayday(archive):
    numbers = archive.state("last mayday"), archive.state(LAST_EVENT)
    return archive.incidents() == {"fire": SNAPSHOT} and archive.mayday(7) == "{}" and numbers == (7, EVENTS)


def logged(archive):
    return len(archive.events(0, 2**62, 10**6))


@pytest.fixture
def folder(tmp_path):
    with opened(tmp_path) as writer:
        writer.write([*events(1, EVENTS), *mayday(7)])
    return tmp_path


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("way", WAYS)
def test_the_open_mayday_and_the_numbers_outlive_the_database(folder, way, seed):
    path = folder / DATABASE
    WAYS[way](path, random.Random(seed))
    damaged = path.read_bytes() if path.is_file() else None
    for _ in range(2):
        with opened(folder) as writer:
            assert has_its_mayday(writer.archive) and DATABASE in writer.loss
            if way in ("cut short", "zeros"):
                wait_until(lambda: logged(writer.archive) > 100)
    if damaged is not None:
        assert [kept.read_bytes() for kept in folder.glob(f"{DATABASE}.damaged-*[0-9]")] == [damaged]


def test_one_bad_page_costs_only_the_events_near_it(folder):
    with (folder / DATABASE).open("r+b") as file:
        file.seek(file.read().index(b'{"id": 1000,') // 4096 * 4096)
        file.write(bytes(4096))
    with opened(folder) as writer:
        wait_until(lambda: logged(writer.archive) > EVENTS - 50)


@pytest.mark.parametrize("part", ["", "-wal"])
def test_a_database_that_is_deleted_while_in_use_comes_back_whole(folder, part):
    with opened(folder) as writer:
        writer.write(events(EVENTS + 1, EVENTS + 5), wait_s=60)
        damage(folder / f"{DATABASE}{part}", "deleted", "0")
        wait_until(lambda: writer.loss and writer.write([], wait_s=1))
        wait_until(lambda: logged(writer.archive) == EVENTS + 5)


def test_an_older_copy_in_its_place_is_a_loss_and_brings_no_number_back(folder):
    shutil.copy(folder / DATABASE, folder / "older")
    with opened(folder) as writer:
        writer.write([*events(EVENTS + 1, EVENTS + 5), *mayday(8)], wait_s=60)
    shutil.copy(folder / "older", folder / DATABASE)
    with opened(folder) as writer:
        assert "older copy" in writer.loss
        assert (writer.archive.state("last mayday"), writer.archive.state(LAST_EVENT)) == (8, EVENTS + 5)


def test_with_the_reserve_gone_too_the_numbers_leap(folder):
    (folder / DATABASE).unlink()
    (folder / RESERVE).write_bytes(b"")
    with opened(folder) as writer:
        assert writer.archive.state("last mayday") > 7 and writer.archive.state(LAST_EVENT) > EVENTS


@pytest.mark.parametrize("half", [0, 1])
def test_a_torn_half_of_the_reserve_leaves_the_other(folder, half):
    with opened(folder):
        pass
    with (folder / RESERVE).open("r+b") as file:
        file.seek(half * HALF_BYTES + 40)
        file.write(b"torn")
    (folder / DATABASE).unlink()
    with opened(folder) as writer:
        assert has_its_mayday(writer.archive)


def test_what_a_hung_commit_held_is_there_after_a_kill(folder, tmp_path_factory, monkeypatch):
    released, commit, killed = threading.Event(), log_file.commit, tmp_path_factory.mktemp("killed")
    with opened(folder) as writer:
        with monkeypatch.context() as patch:
            patch.setattr(log_file, "commit", lambda *given: released.wait() and commit(*given))
            writer.write(events(EVENTS + 1, EVENTS + 1))
            ticket = writer.hand_over([*events(EVENTS + 2, EVENTS + 2), *mayday(8)])
            wait_until(lambda: Reserve(folder).load().asked == ticket)
        shutil.copytree(folder, killed, dirs_exist_ok=True)
        released.set()
    with opened(killed) as writer:
        assert logged(writer.archive) == EVENTS + 2 and writer.archive.mayday(8) and not writer.loss


def test_a_deleted_mayday_leaves_the_reserve(folder):
    with opened(folder) as writer:
        writer.write(remove_mayday(7, ()))
    assert ("mayday", 7) not in [write.key for _, write in Reserve(folder).load().writes if write.vital]


def test_the_log_never_has_a_number_that_the_reserve_lacks(folder, monkeypatch):
    behind, commit, save = [], log_file.commit, Reserve.save

    def noting(connection, writes):
        behind.append(Reserve(folder).load().asked < writes[-1].values[1])
        return commit(connection, writes)

    with opened(folder) as writer:
        monkeypatch.setattr(writer_module, "_RESERVE_S", 60)
        monkeypatch.setattr(Reserve, "save", lambda *given: time.sleep(0.2) or save(*given))
        monkeypatch.setattr(log_file, "commit", noting)
        assert writer.write(events(EVENTS + 1, EVENTS + 1), wait_s=60)
    assert behind and not any(behind)


def test_more_waiting_calls_than_the_reserve_holds_outlive_the_database(folder):
    noise = np.random.default_rng(1).uniform(-1, 1, 8 * RATE).astype(np.float32)
    calls = [RecordedCall(f"call {n}", Talkgroup(1), 0.0, (Piece(0, noise),)) for n in range(8)]
    with opened(folder) as writer:
        writer.write((put_waiting_call(TakenCall(call, "fire", 0.0, too_old=False)) for call in calls), wait_s=60)
    with opened(folder) as writer:
        writer.write(remove_waiting_call("call 0"))
    (folder / DATABASE).unlink()
    with opened(folder) as writer:
        assert has_its_mayday(writer.archive)
        assert sorted(name for name, taken, _ in load_waiting_calls(folder) if taken) == [it.key for it in calls[1:]]
