"""Turns a token, a cookie or a one-time code into a caller."""

import logging
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from api.access.files import digest_of
from api.access.roles import Caller, Role
from api.access.short_lived import FIRST_RUN_CODE_S, Codes, Failures, Grant
from api.access.sign_ins import SignIns, derived
from api.access.tokens import ADMINISTRATOR, Token, Tokens, new_token
from listener.config.configuration import Configuration, IncidentSettings
from listener.config.validation import printable
from models import WatchdeskError

log = logging.getLogger(__name__)


def incident_for(where: str, incidents: Sequence[IncidentSettings]) -> tuple[str, tuple[str, ...]]:
    """From an incident's name or any of its channels: its name, and its channels with Command's first."""
    named = (incident for incident in incidents if incident.name == where)
    found = next(named, None) or next((incident for incident in incidents if where in incident.channels), None)
    if not found:
        return where, (where,)
    return found.name, tuple(dict.fromkeys((*found.command_channels, *found.channels)))


def places_in(configuration: Configuration) -> list[str]:
    """The incidents and channels that it names."""
    incidents = (name for incident in configuration.incidents for name in (incident.name, *incident.channels))
    sources = (source.name for source in configuration.sources)
    return list(dict.fromkeys((*incidents, *sources, *configuration.talkgroups.names.values())))


class Access:
    def __init__(self, token: str, configuration: Configuration, now: Callable[[], float]) -> None:
        """`token` is the administrator's."""
        self.incidents = configuration.incidents
        self._tokens, self._sign_ins = Tokens(configuration.data), SignIns(configuration.data)
        self._codes, self.failures = Codes(now), Failures(now)
        administrator = Token(ADMINISTRATOR, Role.ADMINISTRATOR, None, "", digest_of(token))
        self._in_memory = {administrator.digest: administrator}

    def refresh(self) -> None:
        """Take in what `watchdesk tokens` has changed."""
        self._tokens.refresh()

    def caller_for(self, token: str) -> Caller | None:
        """For a bearer token or an uploader's `key`."""
        self.refresh()
        found = self._token(digest_of(token))
        return self._caller(found) if found else None

    def caller_with(self, cookie: str) -> Caller | None:
        self.refresh()
        if sign_in := self._sign_ins.find(cookie):
            for token in self._all():
                if token.name == sign_in.name and secrets.compare_digest(sign_in.proof, derived(cookie, token.digest)):
                    return replace(self._caller(token), cookie=cookie)
        return None

    def still_admits(self, caller: Caller) -> bool:
        """As of the last `refresh`. A stream must also start afresh when its incident's channels change."""
        if caller.incident and incident_for(caller.incident, self.incidents)[1] != caller.channels:
            return False
        return bool(self._token(caller.digest) and (caller.cookie is None or self._sign_ins.find(caller.cookie)))

    def sign_in(self, caller: Caller) -> Caller:
        """The same caller, with a new cookie."""
        self.refresh()
        token = Token(caller.name, caller.role, caller.incident, "", caller.digest)
        return replace(caller, cookie=self._sign_ins.add(token, {other.name for other in self._all()}))

    def sign_out(self, caller: Caller) -> None:
        """A paired device has no other way in, so its token goes too."""
        if caller.cookie:
            self._sign_ins.remove(caller.cookie)
            if (token := self._token(caller.digest)) and token.paired:
                self._in_memory.pop(token.digest, None)
                with suppress(WatchdeskError):
                    self._tokens.revoke(token.name)

    def pairing_code(self, incident: str) -> str:
        return self._codes.issue(Grant(Role.COMMANDER, incident_for(incident, self.incidents)[0]))

    def dispatcher_code(self) -> str:
        """Signs one browser in as a dispatcher. No route gives one: it is for whoever started this process."""
        return self._codes.issue(Grant(Role.DISPATCHER, None))

    def administrator_code(self) -> str:
        """The same, as an administrator, for the first run."""
        return self._codes.issue(Grant(Role.ADMINISTRATOR, None), FIRST_RUN_CODE_S)

    def redeem(self, code: str) -> Caller | None:
        """Makes the device a token whose secret nobody learns."""
        if not (grant := self._codes.redeem(code)):
            return None
        owner = f"{printable(grant.incident, 40)} command" if grant.incident else grant.role.value
        token, _ = new_token(f"{owner} device {secrets.token_hex(3)}", grant.role, grant.incident)
        token = replace(token, paired=True)
        try:
            self._tokens.add(token)
        except WatchdeskError as error:  # a commander must get in even with a full disk
            log.error("%s is paired only until the next restart. %s", token.name, error)
            self._in_memory[token.digest] = token
        return self._caller(token)

    def _token(self, digest: str) -> Token | None:
        return self._in_memory.get(digest) or self._tokens.by_digest.get(digest)

    def _all(self) -> list[Token]:
        return [*self._in_memory.values(), *self._tokens.by_digest.values()]

    def _caller(self, token: Token) -> Caller:
        incident, channels = incident_for(token.incident, self.incidents) if token.incident else (None, ())
        return Caller(token.name, token.role, incident, channels, token.digest)
