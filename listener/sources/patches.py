"""Patched talkgroups carry one conversation, so their calls are heard on one channel. Reads no clock."""

from collections.abc import Collection

from cachetools import LRUCache

from listener.config.configuration import Configuration
from listener.sources.base import Talkgroup
from listener.sources.recorded import plain

JOINED_S = 120.0
"""After a patched call, one on a member alone still joins it: not every recorder lists the patch on every call."""
MAX_CHANNELS = 4096
_LONGEST_SYSTEM = 100


class Patches:
    def __init__(self, configuration: Configuration) -> None:
        self._talkgroups = configuration.talkgroups
        incidents = configuration.incidents
        self._of_command = {name for incident in incidents for name in incident.command_channels}
        self._named = {*self._talkgroups.names.values(), *(name for each in incidents for name in each.channels)}
        self._latest: LRUCache[str, tuple[float, str]] = LRUCache(MAX_CHANNELS)
        """For each channel: when it last had a call, and where that was heard."""

    def wanted(self, talkgroup: Talkgroup, source: str) -> list[str]:
        """The channels of the talkgroup and its patch that are not filtered out, the best first."""
        system, names = plain(talkgroup.system)[:_LONGEST_SYSTEM], dict[str, None]()
        # A supergroup lasts only as long as its patch. Where it is listed among the members, its number is high.
        for number in (*sorted(filter(None, talkgroup.patches)), talkgroup.id, *talkgroup.patches):
            if name := self._talkgroups.channel_for(number, system, source):
                names[talkgroup.beside(name.removesuffix("-0") if talkgroup.is_named else name)] = None
        return sorted(names, key=lambda name: (name not in self._of_command, name not in self._named))

    def channel(
        self, talkgroup: Talkgroup, source: str, now: float, alarmed: Collection[str] = (), held: Collection[str] = ()
    ) -> str | None:
        """None if it is filtered out. A Mayday's channel comes first, then a fire's, Command's, and the last in use."""
        if not (names := self.wanted(talkgroup, source)):
            return None
        latest = sorted(filter(None, map(self._latest.get, names)), reverse=True)
        in_use = [channel for at, channel in latest if abs(now - at) < JOINED_S]
        choices = [*(name for name in names if name in self._of_command), *in_use, *names]
        choices.sort(key=lambda name: name not in held)
        chosen = next((name for name in (*names, *in_use) if name in alarmed), choices[0])
        if len(names) > 1 or chosen == names[0]:
            self._latest.update(dict.fromkeys(names, (now, chosen)))
        return chosen
