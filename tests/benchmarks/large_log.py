"""A log of a million events over 60 days, on eight channels, with a Mayday in every 250."""

import io
import os
import sqlite3
from contextlib import closing, contextmanager
from functools import partial
from itertools import cycle, islice
from zipfile import ZipFile

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from api.http.client import follow_events
from audio_fixtures import PROCEDURES, SCENES
from listener.config.configuration import Retention
from listener.evaluation import labels
from listener.hearing.channel import Transmission
from listener.incident.observations import RadioSignal
from listener.store.clips import clip_file, clip_name
from listener.store.database import DATABASE, open_database
from tests.benchmarks.measuring import AudioClock, command, deaf_setup
from tests.service.support import running, silence, wait_until

SIZE, UNITS = 1_000_000, "events"
_BLOCK = 250
_CHANNELS = [f"tac{number}" for number in range(8)]
_START, _LENGTH_S = 1.8e9, 60 * 86400
_KEEP_ALL = {"audio_hours": 1e6, "transcript_days": 1e6}


def _said(*paths):
    return [spoken.text for path in paths for spoken in labels.load(path).transmissions]


def play_block(site, clock, channel):
    """A whole Mayday, then routine traffic with radio IDs, through the real desk."""
    service = site.service
    last = service.journal.last_id + _BLOCK
    for text in _said(PROCEDURES / "who-what-where-air.json"):
        clock.passed_s += 5
        service.kept_audio.keep(Transmission(channel, clock.now() - 3, clock.now(), silence(0.05)))
        site.hear(text, channel, length=3)
    routine = cycle(_said(*sorted(SCENES.glob("*-routine-*.json"))))
    while service.journal.last_id < last:
        clock.passed_s += 10
        service.keeper.observe([RadioSignal(channel, clock.now() - 3, 5201)])
        site.hear(next(routine), channel, length=3)


def build(folder, size):
    """The service logs one block, which is then repeated with other IDs, times and channels."""
    clock, blocks = AudioClock(_START), max(1, size // _BLOCK)
    with running(deaf_setup(), folder / "model", clock) as site:
        first = site.service.journal.last_id
        play_block(site, clock, _CHANNELS[0])
        wait_until(lambda: site.service.kept_audio.is_idle)
    model, data = folder / "model" / "data", folder / "data"
    data.mkdir()
    with closing(sqlite3.connect(model / DATABASE)) as source, closing(open_database(data)) as log, log:
        events = source.execute("SELECT * FROM events WHERE id > ? LIMIT ?", (first, _BLOCK)).fetchall()
        (record,) = source.execute("SELECT body FROM maydays").fetchone()
        since, until = source.execute("SELECT since, until FROM spans").fetchone()
        clips = source.execute("SELECT name, at, until FROM clips LIMIT 3").fetchall()
        for block, channel in enumerate(islice(cycle(_CHANNELS), blocks)):
            number, shift_s = block + 1, block * _LENGTH_S / blocks
            log.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", _moved(events, block, channel, shift_s))
            body = record.replace('"id":1,', f'"id":{number},', 1).replace(_CHANNELS[0], channel)
            log.execute("INSERT INTO maydays VALUES (?, 0, ?)", (number, body))
            log.execute("INSERT INTO spans VALUES (?, ?, ?, ?)", (number, channel, since + shift_s, until + shift_s))
            for original, start, end in clips:
                name = clip_name(channel, start + shift_s)
                log.execute("INSERT INTO clips VALUES (?, ?, ?, ?, 1)", (name, channel, start + shift_s, end + shift_s))
                clip_file(data, name).parent.mkdir(parents=True, exist_ok=True)
                os.link(clip_file(model, original), clip_file(data, name))
        log.execute("INSERT INTO state VALUES ('last mayday', ?)", (blocks,))
    size_mb = (data / DATABASE).stat().st_size / 1024**2
    return f"{blocks * _BLOCK:,} events and {blocks:,} Maydays take {size_mb:,.0f} MB."


def _moved(events, block, channel, shift_s):
    for number, (_, kind, _, at, mayday, routine, body) in enumerate(events, block * _BLOCK + 1):
        rest = body.partition(",")[2].replace(_CHANNELS[0], channel).replace('"mayday": 1,', f'"mayday": {block + 1},')
        yield number, kind, channel, at + shift_s, mayday and block + 1, routine, f'{{"id": {number},{rest}'


@contextmanager
def _serving(folder):
    incidents = [{"name": "busy", "channels": _CHANNELS[:1]}, {"name": "new", "channels": ["unused"]}]
    with running(
        deaf_setup(), folder, AudioClock(_START + _LENGTH_S), retention=_KEEP_ALL, incidents=incidents
    ) as site:
        site.get("health")
        yield site


def start(folder, cost):
    with cost, _serving(folder):
        pass


def ask(folder, cost, requests):
    """`requests` gives paths, from the IDs of the last event and the last Mayday."""
    with _serving(folder) as site:
        paths = requests(site.service.journal.last_id, site.service.context.archive.state("last mayday"))
        with cost:
            for path in paths:
                site.client.get(f"/api/v1/{path}").raise_for_status()


def _asking(requests):
    return partial(ask, requests=requests)


def _console(event, mayday):
    first_load = ["health", "channels", "incidents", "session", "incidents/busy/timers", "deliveries?limit=50"]
    return [*first_load, f"events?after={max(0, event - 9400)}&limit=10000", f"maydays/{mayday}"]


def filtered_page(folder, cost, incident):
    token, secret = new_token(incident, Role.COMMANDER, incident)
    Tokens(folder / "data").add(token)
    with _serving(folder) as site, cost:
        site.client.get("/api/v1/events", headers={"Authorization": f"Bearer {secret}"}).raise_for_status()


def resume(folder, cost):
    with _serving(folder) as site, cost:
        last = site.service.journal.last_id
        assert any(event and event["id"] == last for event in follow_events(site.client, max(0, last - 10_000)))


def back_up(folder, cost):
    with _serving(folder), cost:
        command(folder / "backup.txt", "backup", folder / "backup", "--data", folder / "data")


def export(folder, cost):
    """One channel, with a transmission at each end of a day: 2.7 GB of audio, nearly all silence."""
    with _serving(folder) as site:
        service, now = site.service, site.service.clock.now()
        for start in (now - 86000, now - 10):
            service.kept_audio.keep(Transmission("unused", start, start + 1, silence(1)))
        wait_until(lambda: service.kept_audio.is_idle)
        choice = {"incident": "new", "since": service.clock.stamp(now - 86010), "until": service.clock.stamp(now)}
        with cost:
            content = site.client.get("/api/v1/records/export", params=choice).raise_for_status().content
    assert ZipFile(io.BytesIO(content)).testzip() is None


def prune(folder, cost):
    """With the default retention, for which half of the log is too old."""
    with _serving(folder) as site:
        service = site.service
        service.kept_audio.worker.stop()
        wait_until(lambda: not service.kept_audio.worker.is_running)
        service.context.configuration = service.configuration.model_copy(update={"retention": Retention()})
        archive, expired = service.context.archive, service.clock.now() - Retention().transcript_days * 86400
        with cost:
            while service.kept_audio.prune() or archive.oldest_routine("events", expired, 1):
                pass


def carry_on(folder, cost):
    with _serving(folder) as site, cost:
        for channel in _CHANNELS[:4]:
            play_block(site, site.service.clock, channel)


CASES = {
    "Start and stop the service": start,
    "The feed's first page": _asking(lambda event, _: ["events"]),
    "The feed's last page": _asking(lambda event, _: [f"events?after={max(0, event - 1000)}"]),
    "A page for one incident of eight": partial(filtered_page, incident="busy"),
    "A page for an incident with no events": partial(filtered_page, incident="new"),
    "Resume the stream 10,000 events back": resume,
    "The console's first load": _asking(_console),
    "History, latest": _asking(lambda *_: ["history/events", "history/maydays"]),
    "History, for a word that is nowhere": _asking(lambda *_: ["history/events?q=zebra", "history/maydays?q=zebra"]),
    "Maydays: the latest, the first and the open": _asking(
        lambda *_: ["maydays", "maydays?before=101", "maydays?open=1"]
    ),
    "A report": _asking(lambda _, mayday: [f"maydays/{mayday}/report?format=html"]),
    "Export a day of one channel": export,
    "watchdesk backup": back_up,
    "Prune 30 days at once": prune,
    "Prune again, as every minute": prune,
    "Decide and log 1,000 more events": carry_on,
}
