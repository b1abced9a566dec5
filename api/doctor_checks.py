"""The checks behind `watchdesk doctor`."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing

from api.http.client import connected
from api.http.expiry import Expiry
from api.http.ports import bind
from listener.alerts.destination import Destination
from listener.config.configuration import Configuration
from listener.language.identity import Member
from listener.service.monitor.source_probe import Finding, Probe
from listener.service.status import CallCounts, ChannelView, HealthView, call_counts
from listener.site.trial import try_site
from listener.store.archive import Archive
from listener.store.call_outcomes import FOLDER, load_counts
from listener.store.database import DATABASE, explained, reading, stored_version
from listener.store.folder import free_mb, try_writing
from models import WatchdeskError
from models.recognizer import Recognizer
from models.vosk_recognizer import VoskRecognizer

ShowLevels = Callable[[Mapping[str, float]], None]

_REFRESH_S = 0.2
_NAMES_SHOWN = 100


def check_disk(configuration: Configuration) -> Iterator[Finding]:
    folder = configuration.data.absolute()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    try:
        try_writing(nearest)
    except OSError as error:
        yield Finding("FAULT", "disk", f"Cannot write to {nearest}: {error.strerror}. Mend that, or change `data`.")
        return
    if (free := free_mb(nearest)) < configuration.health.min_free_mb:
        yield Finding("warning", "disk", f"Only {free:,.0f} MB are free for {folder}. Free some space.")
    else:
        yield Finding("ok", "disk", f"{free:,.0f} MB are free for {folder}.")
    if (folder / DATABASE).exists():
        with explained(folder / DATABASE), reading(folder) as connection:
            version, verdict = stored_version(folder), connection.execute("PRAGMA quick_check(1)").fetchone()[0]
        if verdict == "ok":
            yield Finding("ok", "log", f"Sound, at schema {version}.")
        else:
            yield Finding("FAULT", "log", f"{folder / DATABASE} is damaged. Restore a backup, or move it away.")


def check_calls(configuration: Configuration) -> Iterator[Finding]:
    """As the last run left them."""
    if (configuration.data / DATABASE).exists():
        counts = load_counts(Archive(configuration.data))
        yield from _of_calls(call_counts(sum(counts.values(), Counter())), configuration)


def _of_calls(calls: CallCounts, configuration: Configuration) -> Iterator[Finding]:
    message = (
        f"{calls.arrived:,} arrived: {calls.heard:,} heard, {calls.repeat:,} repeated, {calls.filtered:,} filtered, "
        f"{calls.given_up:,} given up, {calls.waiting:,} waiting."
    )
    if calls.given_up:
        yield Finding("warning", "calls", f"{message} The log says why, and {configuration.data / FOLDER} has audio.")
    elif calls.arrived:
        yield Finding("ok", "calls", message)


def check_vocabulary(recognizer: Recognizer, members: Sequence[Member], *, alone: bool) -> Iterator[Finding]:
    """Vosk can write only the words that its model has. It is `alone` if Whisper does not work beside it."""
    if not (isinstance(recognizer, VoskRecognizer) and members):
        return
    lacking = sorted({member.last_name for member in members if not recognizer.knows(member.last_name)})
    if not lacking:
        yield Finding("ok", "vocabulary", "Vosk has every surname on the roster.")
        return
    more = f" and {len(lacking) - _NAMES_SHOWN:,} more" if len(lacking) > _NAMES_SHOWN else ""
    effect = (
        'It cannot name these callers by their words. Set tuning.recognizer = "auto", so that Whisper does.'
        if alone
        else "Its captions will not have them. Whisper still names callers."
    )
    yield Finding("warning", "vocabulary", f"Vosk lacks {', '.join(lacking[:_NAMES_SHOWN])}{more}. {effect}")


def check_port(configuration: Configuration) -> Iterator[Finding]:
    with closing(bind(configuration.server)):
        yield Finding("ok", "port", f"{configuration.server.host} port {configuration.server.port} is free.")


def check_routes(configuration: Configuration) -> Iterator[Finding]:
    """Nothing is sent: that is for `watchdesk alerts test`."""
    for route in configuration.alerts.routes:
        try:
            Destination(route, configuration.alerts.timeout_s).refuse_mistake()
        except WatchdeskError as error:
            yield Finding("FAULT", route.name, str(error))


def check_certificates(configuration: Configuration) -> Iterator[Finding]:
    for problem in Expiry(lambda: configuration.tls, lambda: configuration, time.time).check():
        yield Finding("warning", "certificate", problem.message)


def check_site(configuration: Configuration) -> Iterator[Finding]:
    if not (site := configuration.site):
        return
    trial = try_site(site)
    if trial.failure:
        yield Finding("FAULT", "site", f"Its broker cannot be used ({trial.failure}). Check site.broker.")
        return
    yield Finding("ok", "site", "Its broker passes this listener's messages on.")
    for name in (name for name in site.listeners if name != site.name):
        if name not in trial.same_key:
            yield Finding("warning", name, "This listener was not heard. Check that it runs, with the same broker.")
        elif trial.same_key[name]:
            yield Finding("ok", name, "This listener is running, with the same key.")
        else:
            yield Finding("FAULT", name, "This listener signs with another key. Give both the same site.key.")


def check_sources(configuration: Configuration, seconds: float, show: ShowLevels) -> Iterator[Finding]:
    if not configuration.sources:
        yield Finding("warning", "sources", "There is none, so only uploads are heard. Add one to the configuration.")
        return
    probes, stop = [Probe(configuration, source) for source in configuration.sources], threading.Event()
    threads = [threading.Thread(target=probe.run, args=(stop,), daemon=True) for probe in probes]
    for thread in threads:
        thread.start()
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and any(thread.is_alive() for thread in threads):
        show({name: level.now_db for probe in probes for name, level in dict(probe.levels).items()})
        time.sleep(_REFRESH_S)
    stop.set()
    for probe, thread in zip(probes, threads, strict=True):
        thread.join(5)
        yield from probe.findings()
    yield from _check_incidents(configuration, probes)


def _check_incidents(configuration: Configuration, probes: list[Probe]) -> Iterator[Finding]:
    """A misspelt channel would quietly be an incident of its own, or send a route nothing."""
    known = {*configuration.talkgroups.names.values(), *(name for p in probes for name in (*p.channels, *p.levels))}
    for incident in configuration.incidents:
        if unknown := [name for name in incident.channels if name not in known]:
            message = f"No source or talkgroup is known to give the channel {unknown[0]!r}. Check its spelling."
            yield Finding("warning", incident.name, message)
    known |= {name for incident in configuration.incidents for name in (incident.name, *incident.channels)}
    for route in configuration.alerts.routes:
        if unknown := [name for name in route.channels if name not in known]:
            message = f"This route waits for {unknown[0]!r}, which is no known channel or incident. Check its spelling."
            yield Finding("warning", route.name, message)


def check_running_service(configuration: Configuration, seconds: float, show: ShowLevels) -> Iterator[Finding]:
    """It holds the ports and the devices, so ask it what it hears."""
    peaks: dict[str, float] = {}
    deadline = time.monotonic() + seconds
    with connected(configuration.data) as client:
        while time.monotonic() < deadline:
            channels = map(ChannelView.model_validate, client.get("/api/v1/channels").json()["channels"])
            show(levels := {view.name: view.level_db for view in channels if view.level_db is not None})
            peaks |= {name: max(level, peaks.get(name, level)) for name, level in levels.items()}
            time.sleep(_REFRESH_S)
        health = HealthView.model_validate(client.get("/api/v1/health").json())
    yield Finding("ok", "service", f"It has been running since {health.started_at}, so the rest comes from it.")
    yield from _of_calls(health.calls, configuration)
    for source in health.sources:
        if source.last_traffic_at:
            yield Finding("ok", source.name, f"Its last traffic was at {source.last_traffic_at}.")
    if health.last_upload_at:
        yield Finding("ok", "uploads", f"The last was at {health.last_upload_at}.")
    yield from (Finding("ok", name, f"At most {peak:.0f} dB.") for name, peak in peaks.items())
    yield from (
        Finding("FAULT" if item.is_fault else "warning", item.subject, item.message) for item in health.problems
    )
