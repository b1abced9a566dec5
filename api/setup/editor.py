"""One change from a page: checked, written to the file, put in force and logged, or else none of these."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path

from api.access.gate import places_in
from api.access.tokens import Token, Tokens
from api.http.ports import HttpsPort
from api.setup.checks import check_calendar, check_change, check_names, check_routes_sound
from api.setup.configuration_file import ConfigurationFile, Draft
from api.setup.cut_off import check_nobody_is_cut_off, follow_moves
from api.setup.doubts import ask_about, doubts_about
from api.setup.model_fetches import ModelFetches
from api.setup.open_maydays import check_maydays_stay_heard
from api.setup.unknown_units import UnknownUnits
from listener.config.configuration import Configuration, load_configuration
from listener.config.procedures import load_procedure
from listener.hearing.setup import Setup, load_setup
from listener.incident.observations import RefusedError
from listener.service.ingest.pool import model_slots
from listener.service.service import LIVE_SETTINGS, Service
from listener.store.site import Site, put_site
from models.store import ModelStore

_FLAGS = {"the procedure": attrgetter("procedure"), "the recognizer": attrgetter("tuning.recognizer")}


@dataclass(frozen=True)
class Origin:
    """Where the running configuration came from."""

    path: Path
    """It need not exist yet."""
    load: Callable[[Path | None], Configuration] = load_configuration
    """Reads such a file, and lays the command line's flags over it."""
    invites: bool = False
    """It is the first run."""


class Editor:
    def __init__(self, service: Service, origin: Origin | None) -> None:
        self._service, self.origin = service, origin
        self._changing = threading.RLock()
        self.https, self.fetches = HttpsPort(service.configuration.server), ModelFetches()
        self._tokens = Tokens(service.configuration.data)
        service.names.devices = self._devices
        service.also_check(UnknownUnits(service.context, self._all_tokens))
        self._store_site()

    @property
    def file(self) -> ConfigurationFile:
        return ConfigurationFile(self.require_origin().path)

    def require_origin(self) -> Origin:
        if not self.origin:
            raise RefusedError("Watchdesk was started with no configuration file, so there is nowhere to save that.")
        return self.origin

    def written(self) -> Configuration:
        """What a start would now give."""
        origin = self.require_origin()
        written = origin.load(origin.path if origin.path.exists() else None)
        return self._service.names.now.under(written).in_force(written)

    def differences(self, written: Configuration) -> tuple[list[str], list[str]]:
        """The settings that are not yet in force: those that can be applied, and those that need a restart."""
        running = self._service.configuration
        differing = [key for key, value in written if key != "tls" and value != getattr(running, key)]
        live = [key for key in differing if key in LIVE_SETTINGS]
        later = [key for key in differing if key not in LIVE_SETTINGS]
        if not self._can_follow(written):
            later += ["tls"] * (written.tls != running.tls)
        elif written.tls.port or self.https.settings.port:
            live += ["tls"] * (written.tls != self.https.settings)
        return live, later

    def change(
        self,
        version: str,
        by: str,
        what: str,
        edit: Callable[[Draft], None] = lambda draft: None,
        reload_models: bool = False,
        ask: bool = False,
    ) -> None:
        """`what` is logged, so it holds no secret. Hand edits that the file has by now go in force too.

        With `ask`, a change that may be a slip raises DoubtError.
        """
        file, service = self.file, self._service
        with self._changing:
            content = file.as_of(version)
            before = load_configuration(None if content is None else file.path)
            draft = Draft(content)
            if content is None and service.configuration.data != before.data:  # so that --config finds the tokens
                draft.set("", {"data": str(service.configuration.data.absolute())})
            edit(draft)
            service.note_talkgroups()
            after, wanted = self._tried(draft)
            if after.talkgroups != before.talkgroups:
                follow_moves(draft, service, wanted)
                after, wanted = self._tried(draft)
            _refuse_what_flags_overrule(before, after, wanted)
            check_maydays_stay_heard(service, wanted)
            check_change(before, after, file.path.parent)
            check_names(before, after, service)
            check_calendar(before, after, service.rosters.lineups.site.reading.shifts)
            check_routes_sound(service.configuration, wanted)
            self.https.check(wanted.tls if self._can_follow(wanted) else self.https.settings)
            if ask:
                ask_about(doubts_about(service, wanted))
            service.apply(
                wanted,
                self._setup_for(wanted, reload_models),
                lambda: file.replace(version, draft.content()),
                before,
                lambda: self._check_at_the_last(wanted),
            )
            service.rosters.follow_the_plan()
            self._store_site()
            self.log(what, by)
            if self._can_follow(wanted):
                self.https.follow(wanted.tls)

    def log(self, what: str, by: str) -> None:
        self._service.journal.announce("setup.changed", f"{what}, by {by}.", by=by)

    def places(self) -> list[str]:
        """The incidents and channels that are configured."""
        channels = (channel for each in self._service.supervisors for channel in each.source.channels)
        return list(dict.fromkeys((*places_in(self._service.configuration), *channels)))

    def _tried(self, draft: Draft) -> tuple[Configuration, Configuration]:
        """As the file would have it, and with the flags laid over that."""
        with self.file.trying(draft.content()) as trial:
            return load_configuration(trial), self.require_origin().load(trial)

    def _check_at_the_last(self, wanted: Configuration) -> None:
        """A Mayday may have come while a stream was tried or models were loaded."""
        check_maydays_stay_heard(self._service, wanted)
        check_nobody_is_cut_off(self._service, wanted)

    def _all_tokens(self) -> list[Token]:
        self._tokens.refresh()
        return list(self._tokens.by_digest.values())

    def _devices(self) -> list[tuple[str, str]]:
        tokens = self._all_tokens()
        return [(token.name, token.incident) for token in tokens if token.incident and token.opened_at is None]

    def _can_follow(self, wanted: Configuration) -> bool:
        """The server's own port keeps the certificate that it started with, or the lack of one."""
        return all(each.tls.port or not each.tls.certificate for each in (self._service.configuration, wanted))

    def _setup_for(self, wanted: Configuration, reload_models: bool) -> Setup | None:
        running, setup = self._service.configuration, self._service.context.setup
        profile = load_procedure(wanted.procedure)
        if reload_models or wanted.tuning != running.tuning:
            return load_setup(wanted.tuning, profile, (), ModelStore(), model_slots(running))
        return None if profile == setup.profile else replace(setup, profile=profile)

    def _store_site(self) -> None:
        site = Site(self._service.configuration.time_zone, tuple(self.places()))
        self._service.context.writer.write([put_site(site)], wait_s=0.5)


def _refuse_what_flags_overrule(before: Configuration, after: Configuration, wanted: Configuration) -> None:
    flags = [flag for flag, read in _FLAGS.items() if read(after) not in (read(before), read(wanted))]
    flags += ["that source" for source in after.sources if source not in (*before.sources, *wanted.sources)]
    if flags:
        raise RefusedError(f"The command that started Watchdesk sets {flags[0]}, and overrules this page.")
