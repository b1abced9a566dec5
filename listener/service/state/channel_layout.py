"""Which radio each channel's name stands for, and where each name leads after the configuration has changed."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from listener.config.configuration import Configuration, SourceSettings, TalkgroupSettings
from listener.sources import create_source
from listener.sources.address import Address
from models import WatchdeskError

Moves = Mapping[str, tuple[str, ...]]
"""For each name, those of the channels on which its radios are now heard. None are left of one that is gone."""


class KnownTalkgroup(NamedTuple):
    id: int
    system: str
    source: str


@dataclass(frozen=True)
class KnownSource:
    digest: str
    """Of its URL, which may hold a password."""
    channels: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    sources: dict[str, KnownSource] = field(default_factory=dict)
    talkgroups: TalkgroupSettings = field(default_factory=TalkgroupSettings)
    heard: tuple[KnownTalkgroup, ...] = ()

    def under(self, configuration: Configuration) -> "Layout":
        """What was heard from a source goes with it, to a new name or away."""
        new = Layout({it.name: _known(it, configuration) for it in configuration.sources}, configuration.talkgroups)
        return replace(new, heard=tuple(filter(None, (self._carried(each, new) for each in self.heard))))

    def names(self) -> set[str]:
        own = (channel for source in self.sources.values() for channel in source.channels)
        channels = (*(self.talkgroups.channel_for(*each) for each in self.heard), *self._not_yet_heard().values())
        return {*own, *filter(None, channels)}

    def renamed_sources(self, new: "Layout") -> dict[str, str]:
        """A source that has kept its URL is the same one."""
        added = {source.digest: name for name, source in new.sources.items() if name not in self.sources}
        gone = {name: source.digest for name, source in self.sources.items() if name not in new.sources}
        return {name: added[digest] for name, digest in gone.items() if digest in added}

    def moves_to(self, new: "Layout") -> Moves:
        """Only for the names that do not simply stay."""
        found: dict[str, list[str | None]] = {}
        for was, now in (*self._sources_in(new), *self._talkgroups_in(new)):
            if was:
                found.setdefault(was, []).append(now)
        moves = {was: tuple(dict.fromkeys(filter(None, names))) for was, names in found.items()}
        present = new.names()
        return {was: now for was, now in moves.items() if now != (was,) and (now or was not in present)}

    def _carried(self, talkgroup: KnownTalkgroup, new: "Layout") -> KnownTalkgroup | None:
        if talkgroup.source in new.sources or talkgroup.source not in self.sources:  # the second is an upload
            return talkgroup
        name = self.renamed_sources(new).get(talkgroup.source)
        return talkgroup._replace(source=name) if name else None

    def _not_yet_heard(self) -> dict[str, str | None]:
        heard = {str(each.id) for each in self.heard}
        keys = (key for key in self.talkgroups.names if key.rpartition(":")[2] not in heard)
        return {key: _channel_of_key(key, self.talkgroups) for key in keys}

    def _sources_in(self, new: "Layout") -> Iterator[tuple[str, str | None]]:
        renamed = self.renamed_sources(new)
        for name, source in self.sources.items():
            successor = new.sources.get(renamed.get(name, name))
            channels = successor.channels if successor else ()
            for place, channel in enumerate(source.channels):
                if channel in channels:
                    yield channel, channel
                else:
                    yield channel, channels[place] if len(channels) == len(source.channels) else None

    def _talkgroups_in(self, new: "Layout") -> Iterator[tuple[str | None, str | None]]:
        for talkgroup in self.heard:
            carried = self._carried(talkgroup, new)
            yield self.talkgroups.channel_for(*talkgroup), new.talkgroups.channel_for(*carried) if carried else None
        for key, name in self._not_yet_heard().items():
            yield name, _channel_of_key(key, new.talkgroups)


def _channel_of_key(key: str, talkgroups: TalkgroupSettings) -> str | None:
    """With neither a name nor a system, its channel is not known until it is heard."""
    system, _, number = key.rpartition(":")
    name = talkgroups.channel_for(int(number), system, "")
    return name if system or name in talkgroups.names.values() else None


def _known(source: SourceSettings, configuration: Configuration) -> KnownSource:
    channels: tuple[str, ...] = ()
    with suppress(WatchdeskError):  # whoever opens it says what is wrong
        channels = create_source(Address(source, configuration.uploads)).channels
    return KnownSource(hashlib.sha256(source.url.encode()).hexdigest()[:16], channels or (source.name,))
