"""What a page may not put in the configuration, though a person who edits the file may."""

import re
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote_plus

from listener.alerts.destination import Destination
from listener.config.alert_settings import Route
from listener.config.configuration import Configuration, SourceSettings
from listener.config.procedures import procedure_names
from listener.config.validation import shown, suggestion
from listener.roster.duty import find_shift
from listener.service.monitor.source_probe import Probe
from listener.service.service import DRILL_CHANNEL, Service
from listener.sources import stream
from listener.sources.address import Address
from listener.sources.folder import index_of
from models import WatchdeskError

_LOCAL_SERVICES = {"dbus", "glib", "gio", "gnome", "kde", "qt", "macosx", "windows", "syslog", "blink1"}
_FILE_OPTION = re.compile(r"[?&;][\s+:-]*(template|\w*file|pgp(?:key|pub|prv)|\w*cert)\s*=", re.IGNORECASE)


def check_change(before: Configuration, after: Configuration, folder: Path) -> None:
    """Only what is new is looked at."""
    folders = [folder, *before.setup.folders]
    for source in after.sources:
        if source.url not in (old.url for old in before.sources):
            _check_source(source, after, folders)
    for route in after.alerts.routes:
        if route.url not in (old.url for old in before.alerts.routes):
            _check_route(route)
    if after.procedure not in (before.procedure, *procedure_names()):
        _require_inside(folder / after.procedure, folders)


def check_names(before: Configuration, after: Configuration, service: Service) -> None:
    """Routes and phones are tied to a channel or an incident by its name, so one name cannot stand for both."""

    def channels(configuration: Configuration) -> set[str]:
        return service.names.now.layout.under(configuration).names()

    old, new = channels(before), channels(after)
    if DRILL_CHANNEL in new - old:
        raise WatchdeskError(f"The name {shown(DRILL_CHANNEL)} is kept for test alarms. Choose another.")
    fires = {fire.name for fire in service.keeper.incidents.fires.current()}
    for incident in after.incidents:
        is_new = incident not in before.incidents or incident.name not in old
        if is_new and incident.name in new - set(incident.channels):
            raise WatchdeskError(f"An incident and a channel outside it would both be named {shown(incident.name)}.")
        if incident.name in fires - {each.name for each in before.incidents}:
            raise WatchdeskError(f"An open incident is named {shown(incident.name)}. Choose another name.")


def check_calendar(before: Configuration, after: Configuration, shifts: Sequence[str]) -> None:
    """`shifts` are the roster's. One that has a single shift may be sent afresh each day, so it proves nothing."""
    for name in after.shifts.calendar:
        if len(shifts) > 1 and name not in before.shifts.calendar and not find_shift(name, shifts):
            raise WatchdeskError(f"The roster has no shift {shown(name)}. {suggestion(name, shifts[:20])}")


def check_routes_sound(running: Configuration, wanted: Configuration) -> None:
    """A route that is in force keeps no other change from being saved."""
    for route in wanted.alerts.routes:
        if route.url not in (old.url for old in running.alerts.routes):
            Destination(route, wanted.alerts.timeout_s).refuse_mistake()


def _require_inside(path: Path, folders: list[Path]) -> None:
    try:
        is_inside = any(path.resolve().is_relative_to(folder.resolve()) for folder in folders)
    except (OSError, RuntimeError, ValueError):
        is_inside = False
    if not is_inside:
        raise WatchdeskError(
            f"A page may name only what is in {' or '.join(map(str, folders))}. "
            "Move it there, or allow its folder in the configuration file."
        )


def _check_source(source: SourceSettings, configuration: Configuration, folders: list[Path]) -> None:
    address = Address(source)
    if address.scheme == "stdin":
        raise address.error("a program's output can be piped in only by the command that starts Watchdesk.")
    if address.scheme in ("file", "folder"):
        _require_inside(address.path, folders)
    if address.scheme == "folder" and (index := index_of(address)):
        _require_inside(index, folders)
    if address.scheme in stream.SCHEMES:
        _try_stream(Probe(configuration, source))


def _try_stream(probe: Probe) -> None:
    """The service would take a wrong address for a server that is down, and try it for ever."""
    stop, deadline = threading.Event(), time.monotonic() + stream.OPEN_TIMEOUT_S + stream.READ_TIMEOUT_S
    thread = threading.Thread(target=probe.run, args=(stop,), name="trying a source", daemon=True)
    thread.start()
    while thread.is_alive() and not probe.levels and time.monotonic() < deadline:
        thread.join(0.05)
    stop.set()
    for finding in probe.findings():
        if finding.grade == "FAULT":
            raise WatchdeskError(finding.message)


def _check_route(route: Route) -> None:
    if route.kind != "apprise":
        return
    if route.url.partition("://")[0].lower() in _LOCAL_SERVICES:
        cause = "uses a program of this computer"
    elif found := _FILE_OPTION.search(unquote_plus(route.url)):
        cause = f"has the option {shown(found[1])}, which may name a file"
    else:
        return
    raise WatchdeskError(f"The route {shown(route.name)} {cause}. Add such a route in the configuration file itself.")
