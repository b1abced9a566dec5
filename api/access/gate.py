"""Turns a token, a cookie or a one-time code into a caller."""

import logging
import secrets
import threading
from contextlib import suppress
from dataclasses import replace

from api.access.caller import Caller
from api.access.files import digest_of
from api.access.revoked import note_revoked
from api.access.roles import Role
from api.access.scope import Limit, Scope, scope_of
from api.access.short_lived import FIRST_RUN_CODE_S, Codes, Failures, Grant
from api.access.sign_ins import SignIns, derived
from api.access.tokens import ADMINISTRATOR, Token, Tokens, new_token
from listener.config.configuration import Configuration
from listener.config.validation import printable
from listener.service.service import Service
from models import WatchdeskError

log = logging.getLogger(__name__)


def places_in(configuration: Configuration) -> list[str]:
    """The incidents and channels that it names."""
    incidents = (name for incident in configuration.incidents for name in (incident.name, *incident.channels))
    sources = (source.name for source in configuration.sources)
    return list(dict.fromkeys((*incidents, *sources, *configuration.talkgroups.names.values())))


class Access:
    def __init__(self, token: str, service: Service) -> None:
        """`token` is the administrator's."""
        self._service, configuration, now = service, service.configuration, service.clock.now
        self._tokens, self._sign_ins = Tokens(configuration.data), SignIns(configuration.data)
        self._codes, self.failures = Codes(now), Failures(now)
        self._administrator = Token(ADMINISTRATOR, Role.ADMINISTRATOR, None, "", digest_of(token))
        self._saving = threading.Lock()
        self._unsaved: dict[str, Token] = {}
        """By digest, the devices that were paired while the disk took no write."""

    def refresh(self) -> None:
        """Take in what `watchdesk tokens` has changed."""
        self._tokens.refresh()

    def save(self) -> None:
        """Call about once a second. It writes whatever the disk did not take before."""
        with self._saving, suppress(WatchdeskError):  # a disk that fails is a fault of its own
            for token in list(self._unsaved.values()):
                if token not in self._tokens.read():
                    self._tokens.add(token, self.has_ended)
                self.refresh()
                del self._unsaved[token.digest]
        self._sign_ins.save()

    def holders(self) -> list[Token]:
        """Every token that can be revoked."""
        with self._saving:
            tokens = dict.fromkeys([*self._tokens.read(), *self._unsaved.values()])
        return [token for token in tokens if not self.has_ended(token)]

    def revoke(self, name: str) -> Token:
        with self._saving:
            self.refresh()
            token = next((token for token in list(self._unsaved.values()) if token.is_named(name)), None)
            if token and token.digest not in self._tokens.by_digest:
                note_revoked(self._service.configuration.data, token.digest)  # the last good copy may have taken it
            else:
                token = self._tokens.revoke(name)
            self._unsaved.pop(token.digest, None)
        return token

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
                    caller = self._caller(token)
                    return caller and replace(caller, cookie=cookie)
        return None

    def still_admits(self, caller: Caller) -> bool:
        """As of the last `refresh`. A stream must also start afresh when its incidents or channels change."""
        if caller.limit and self._scope(caller.limit) != caller.scope:
            return False
        return bool(self._token(caller.digest) and (caller.cookie is None or self._sign_ins.find(caller.cookie)))

    def sign_in(self, caller: Caller) -> Caller:
        """The same caller, with a new cookie."""
        self.refresh()
        token = Token(caller.name, caller.role, None, "", caller.digest)
        return replace(caller, cookie=self._sign_ins.add(token, {other.name for other in self._all()}))

    def sign_out(self, caller: Caller) -> None:
        """A paired device has no other way in, so its token goes too."""
        if caller.cookie:
            self._sign_ins.remove(caller.cookie)
            if (token := self._token(caller.digest)) and token.paired:
                with suppress(WatchdeskError):
                    self.revoke(token.name)

    def pairing_code(self, limit: Limit) -> str:
        return self._codes.issue(Grant(Role.COMMANDER, limit))

    def commanders_of(self, incident: str) -> list[str]:
        """The names of the commanders' tokens that see it."""
        tokens = [token for token in self._all() if token.role is Role.COMMANDER]
        scopes = {limit: self._scope(limit) for limit in {token.limit for token in tokens} if limit}
        seeing = {limit for limit, scope in scopes.items() if scope and incident in scope.incidents}
        return [token.name for token in tokens if not token.limit or token.limit in seeing]

    def has_ended(self, token: Token) -> bool:
        return token.opened_at is not None and self._scope(token.limit) is None

    def dispatcher_code(self) -> str:
        """Signs one browser in as a dispatcher. No route gives one: it is for whoever started this process."""
        return self._codes.issue(Grant(Role.DISPATCHER))

    def administrator_code(self) -> str:
        """The same, as an administrator, for the first run."""
        return self._codes.issue(Grant(Role.ADMINISTRATOR), FIRST_RUN_CODE_S)

    def is_pairing_code(self, code: str) -> bool:
        grant = self._codes.grant_of(code)
        return grant is not None and grant.role is Role.COMMANDER

    def redeem(self, code: str) -> Caller | None:
        """Makes the device a token whose secret nobody learns."""
        if not (grant := self._codes.redeem(code)):
            return None
        limit = grant.limit
        owner = f"{printable(str(limit), 40)} command" if limit else grant.role.value
        token, _ = new_token(f"{owner} device {secrets.token_hex(3)}", grant.role, limit.incident, limit.units)
        token = replace(token, paired=True, opened_at=limit.opened_at)
        try:
            self._tokens.add(token, self.has_ended)
        except WatchdeskError as error:  # a commander must get in even with a full disk
            log.error("%s is paired, but a restart will undo that until it can be saved. %s", token.name, error)
            self._unsaved[token.digest] = token
        return self._caller(token)

    def _token(self, digest: str) -> Token | None:
        if digest == self._administrator.digest:
            return self._administrator
        return self._unsaved.get(digest) or self._tokens.by_digest.get(digest)

    def _all(self) -> list[Token]:
        return [self._administrator, *(self._unsaved | self._tokens.by_digest).values()]

    def _caller(self, token: Token) -> Caller | None:
        scope = self._scope(token.limit) if token.limit else None
        return Caller(token.name, token.role, token.limit, scope, token.digest) if scope or not token.limit else None

    def _scope(self, limit: Limit) -> Scope | None:
        service = self._service
        directory, former = service.context.directory, limit.incident
        is_incident = former in directory.fires or any(plan.name == former for plan in directory.standing)
        renamed = service.names.renames([former]).get(former) if former and not is_incident else None
        if renamed and limit.opened_at is None:
            limit = replace(limit, incident=renamed)
        scope = scope_of(limit, directory, service.keeper.maydays.open(), service.clock.now())
        if scope and former and renamed:  # a Mayday that was called under the old name is still its own
            return replace(scope, own_channels=(*scope.own_channels, former))
        return scope
