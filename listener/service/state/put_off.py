"""The transmissions whose words were put off. Their audio is kept like any other; this list outlives a restart too."""

import threading
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

from pydantic import TypeAdapter, ValidationError

from listener.audio.spotting import Hit
from listener.hearing.channel import Transmission
from listener.runtime.context import Context
from listener.service.state.kept_audio import GRACE_S
from listener.store.clips import ClipFiles, clip_name
from listener.store.rows import Clip
from listener.store.statements import put_state, remove_state

MOST_A_CHANNEL = 500
_STATE = "put off "


@dataclass(frozen=True)
class Untranscribed:
    channel: str
    start: float
    end: float
    lead_s: float
    radio_id: int | None
    hits: tuple[Hit, ...]
    bursts: tuple[tuple[float, float], ...]

    @property
    def clip(self) -> Clip:
        return Clip(clip_name(self.channel, self.start), self.channel, self.start - self.lead_s, self.end)


_SAVED = TypeAdapter(Untranscribed)


class PutOff:
    def __init__(self, context: Context) -> None:
        self._context, self._files = context, ClipFiles(context.configuration.data)
        self._lock = threading.Lock()
        self._channels: dict[str, list[Untranscribed]] = {}
        for _, saved in sorted(context.archive.states(_STATE).items()):
            with suppress(ValidationError):  # its audio can still be played
                each = _SAVED.validate_json(saved)
                self._channels.setdefault(each.channel, []).append(each)

    def add(self, heard: Transmission) -> None:
        each = Untranscribed(
            heard.channel, heard.start, heard.end, heard.lead_s, heard.radio_id, heard.hits, heard.bursts
        )
        with self._lock:
            own = self._channels.setdefault(each.channel, [])
            if each not in own:
                own[:] = sorted([*own, each], key=lambda it: it.start)
            oldest = own[:-MOST_A_CHANNEL]
        self._context.writer.write(
            [replace(put_state(_STATE + each.clip.name, _SAVED.dump_json(each)), expendable=True)]
        )
        self.remove(oldest)

    def remove(self, done: Collection[Untranscribed]) -> None:
        with self._lock:
            for each in done:
                with suppress(KeyError, ValueError):
                    self._channels[each.channel].remove(each)
                    if not self._channels[each.channel]:
                        del self._channels[each.channel]
        if done:
            self._context.writer.write([remove_state(_STATE + each.clip.name) for each in done])

    def forget_the_expired(self) -> None:
        """Retention has taken their audio."""
        since = self._context.clock.now() - max(self._context.configuration.retention.audio_hours * 3600, GRACE_S)
        with self._lock:
            expired = [
                each for own in self._channels.values() if own[0].end < since for each in own if each.end < since
            ]
        self.remove(expired)

    def on(self, channel: str) -> list[Untranscribed]:
        """The oldest first."""
        with self._lock:
            return list(self._channels.get(channel, ()))

    @property
    def channels(self) -> list[str]:
        with self._lock:
            return list(self._channels)

    def transmission(self, each: Untranscribed) -> Transmission | None:
        """None if its audio is not on the disk."""
        for _, samples in self._files.read([each.clip]):
            facts = each.channel, each.start, each.end, samples, each.radio_id, each.hits
            return Transmission(*facts, lead_s=each.lead_s, bursts=each.bursts)
        return None
