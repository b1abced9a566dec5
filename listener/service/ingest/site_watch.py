"""Notices two system names that look like two sites of one system. Reads no clock."""

from collections.abc import Collection
from dataclasses import dataclass

from cachetools import LRUCache

from listener.config.configuration import Configuration
from listener.incident.plans import plan_finder
from listener.runtime.health import Problem, Trouble

MAX_TALKGROUPS = 2048
MAX_WARNINGS = 8
_MOST_SITES = 8
_ONE_CONVERSATION_S = 120.0
_WARNING_STAYS_S = 3600.0
_COUNTED_FROM_ONE = 100  # recorders number conventional channels 1, 2, 3, so those meet by chance


@dataclass(frozen=True)
class _Use:
    at: float
    channel: str
    radios: frozenset[int]


class SiteWatch:
    """Not thread-safe."""

    def __init__(self, configuration: Configuration) -> None:
        self._talkgroups, self._incident_of = configuration.talkgroups, plan_finder(configuration.plans)
        self._uses: LRUCache[int, dict[str, _Use]] = LRUCache(MAX_TALKGROUPS)
        self._warnings: LRUCache[str, tuple[float, Problem]] = LRUCache(MAX_WARNINGS)

    def note(
        self, talkgroup: int, site: str, channel: str, radios: frozenset[int], now: float, alarmed: Collection[str]
    ) -> None:
        system = self._talkgroups.system_of(site)
        if not (talkgroup and system):
            return
        others = [item for item in self._uses.get(talkgroup, {}).items() if item[0] != system][-_MOST_SITES:]
        self._uses[talkgroup] = dict([*others, (system, _Use(now, channel, radios))])
        for other, use in others:
            is_settled = {system, other} <= self._talkgroups.systems.keys()
            is_settled |= self._incident_of(channel) == self._incident_of(use.channel)
            is_telling = talkgroup >= _COUNTED_FROM_ONE or radios & use.radios or use.channel in alarmed
            if is_telling and not is_settled and now - use.at < _ONE_CONVERSATION_S:
                subject = " and ".join(sorted((system, other)))
                message = (
                    f"{subject} both carry talkgroup {talkgroup}, and may be sites of one system. If so, an answer on "
                    "one does not count for a Mayday on the other. List them in talkgroups.systems, together or apart."
                )
                self._warnings[subject] = now, Problem(Trouble.SPLIT_SYSTEM, subject, message, (use.channel, channel))

    def problems(self, now: float) -> list[Problem]:
        return [problem for at, problem in self._warnings.values() if now - at < _WARNING_STAYS_S]
