"""The steps of a vetting, in turn. Each does only what no earlier run has done."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from listener.language.identity import Identity
from listener.store.files import make_private_folder
from listener.vetting import deciding, parts, stretches
from listener.vetting.clips import AUDIO
from listener.vetting.ears import Ears, Settings
from listener.vetting.findings import FINDINGS
from listener.vetting.rehearing import Rehearing
from listener.vetting.survey import Progress
from listener.vetting.work import DATABASE, PARTS, Work
from listener.vetting.workers import Doing, attempt
from models import WatchdeskError

_LEAST_S = 1.0  # a file costs something, however short it is
_TURN_COST = 0.01  # of playing a turn to a desk, where hearing one again is 1
_UNDECIDED = "FROM stretches WHERE digest NOT IN (SELECT stretch FROM decided)"
_HEARING = "Step 1 of 3, hearing"
_DECIDING = "Step 2 of 3, finding the Maydays"
_HEARING_AGAIN = "Step 3 of 3, hearing what follows each Mayday"


@contextmanager
def working_in(output: Path) -> Iterator[Work]:
    """One run at a time. A fault of the disk, in any process, becomes an error that says what to do."""
    try:
        is_ours = (output / DATABASE).exists() or (output / FINDINGS).exists()
        if output.exists() and not is_ours and any(output.iterdir()):
            raise WatchdeskError(f"{output} holds other files. Give a new or empty folder with --output.")
        output.parent.mkdir(parents=True, exist_ok=True)
        make_private_folder(output)
        with ExitStack() as stack:
            work = stack.enter_context(closing(Work(output)))
            stack.enter_context(FileLock(output / ".lock", timeout=0))
            work.begin_a_run()
            make_private_folder(output / AUDIO)
            yield work
    except Timeout as error:
        raise WatchdeskError(f"Another `watchdesk vet` is working in {output}. Wait for its end.") from error
    except (OSError, sqlite3.OperationalError) as error:
        cause = getattr(error, "strerror", None) or error
        raise WatchdeskError(
            f"Cannot work in {output}: {cause}. Check its space and permissions, then run this again to go on."
        ) from error
    except sqlite3.DatabaseError as error:
        raise WatchdeskError(
            f"{output / DATABASE} is damaged: {error}. Remove that file to hear the recordings anew. Marks are kept."
        ) from error


def hear_all(work: Work, settings: Settings, workers: Doing, progress: Progress) -> None:
    with work.db:  # a disk that was unplugged may be back
        silent = "NOT EXISTS (SELECT 1 FROM spans WHERE part = id)"
        work.db.execute(f"UPDATE parts SET is_heard = 0 WHERE flaw NOT NULL AND {silent}")
        work.db.execute("DELETE FROM decided WHERE flaw NOT NULL")
    _cut(work, settings.configuration.uploads.max_s, workers, progress)
    _hear(work, workers, progress)
    stretches.find_stretches(work, settings.configuration)
    _decide(work, workers, progress)
    ears = Ears(settings)
    with closing(ears.work):
        _hear_again(ears, workers, progress)


def _cut(work: Work, max_s: float, workers: Doing, progress: Progress) -> None:
    uncut = "FROM calls JOIN described USING (stamp) WHERE NOT EXISTS (SELECT 1 FROM parts WHERE call = digest)"
    long = f"{uncut} AND place > ? AND length_s > ?"
    total = work.value(f"SELECT count(*) {long}", 0, max_s)
    jobs = (place for (place,) in work.walk(f"SELECT place {long} ORDER BY place", max_s))
    for done, _ in enumerate(workers.do(parts.cut_into_parts, jobs, lambda: None), 1):  # hearing tells of a failure
        progress("Cutting long files", done, total)
    with work.db:
        whole = f"SELECT digest, 0, coalesce(length_s, 0) {uncut} ORDER BY place"
        work.db.execute(f"INSERT INTO parts (call, first, length_s) {whole}")


def _hear(work: Work, workers: Doing, progress: Progress) -> None:
    cost = f"max(length_s, {_LEAST_S})"
    # Hearing a part can bring another to light.
    while work.value(f"SELECT 1 FROM {PARTS} WHERE NOT is_heard LIMIT 1"):
        total = work.value(f"SELECT sum({cost}) FROM {PARTS}")
        done = work.value(f"SELECT total({cost}) FROM {PARTS} WHERE is_heard")
        progress(_HEARING, done, total)
        jobs = (row[0] for row in work.walk(f"SELECT id FROM {PARTS} WHERE id > ? AND NOT is_heard ORDER BY id"))
        for part, failure in workers.do(parts.hear_part, jobs, lambda: None):
            if failure:
                with work.db:
                    parts.finish_part(work, part, f"{parts.file_of(work, part)} could not be heard: {failure}.")
            done += work.value(f"SELECT {cost} FROM parts WHERE id = ?", part)
            progress(_HEARING, min(done, total), total)


def _decide(work: Work, workers: Doing, progress: Progress) -> None:
    total = work.value("SELECT count(*) FROM turns")
    done = total - work.value(f"SELECT total(last - first + 1) {_UNDECIDED}")

    def show() -> None:
        progress(_DECIDING, done + work.value("SELECT total(turns) FROM reached"), total)

    for first, failure in workers.do(deciding.decide_or_foresee, _undecided(work), show):
        if failure:
            deciding.give_up(work, first, failure)
        with work.db:
            work.db.execute("DELETE FROM reached WHERE first = ?", (first,))
        done += work.value("SELECT last - first + 1 FROM stretches WHERE first = ?", first)


def _hear_again(ears: Ears, workers: Doing, progress: Progress) -> None:
    """Each stretch that is left has a Mayday. Its desk is in this process, so that every worker can hear for it."""
    work, place, played = ears.work, 0, 0
    turns = work.value(f"SELECT total(last - first + 1) {_UNDECIDED}")

    def show() -> None:
        heard = work.value("SELECT count(*) FROM heard_with_callers")
        to_hear = work.value("SELECT count(*) FROM foreseen WHERE place >= ?", place)
        progress(_HEARING_AGAIN, heard + played * _TURN_COST, heard + to_hear + turns * _TURN_COST)

    def observations(turn: stretches.Turn, callers: Sequence[Identity]) -> str | None:
        nonlocal place, played
        place = turn.place
        if not played % deciding.REPORTED_EVERY:
            show()
        played += 1
        return rehearing.observations(turn, callers)

    rehearing = Rehearing(work, workers, show)
    for first in _undecided(work):
        if failure := attempt(ears, partial(deciding.decide, observations=observations), first):
            deciding.give_up(work, first, failure)
        rehearing.stop()


def _undecided(work: Work) -> Iterator[int]:
    return (first for (first,) in work.walk(f"SELECT first {_UNDECIDED} AND first > ? ORDER BY first"))
