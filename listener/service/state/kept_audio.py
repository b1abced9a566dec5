"""Keeps each transmission's audio, and removes routine audio and transcripts when their time is up."""

import threading
from collections.abc import Callable

from listener.hearing.channel import Transmission
from listener.hearing.heap import release_free_memory
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.store import statements
from listener.store.clips import ClipFiles, clip_name, wav_bytes, wav_samples
from listener.store.folder import free_mb, try_writing
from listener.store.rows import Clip
from models import Samples

MAX_WAITING_BYTES = 64 * 1024**2
GRACE_S = 120.0
"""Nothing younger is removed: it may yet turn out to belong to a Mayday."""
_CALLS_REMEMBERED_S = 90 * 86400
_PROBE_S = 2.0
_PRUNE_S = 60.0
_PRUNE_WAIT_S = 2.0
_CLIPS_AT_ONCE = 500
_EVENTS_AT_ONCE = 5000


class KeptAudio:
    def __init__(self, context: Context, is_alarmed: Callable[[str], bool]) -> None:
        self._context, self._is_alarmed = context, is_alarmed
        self._folder = context.configuration.data
        self._files = ClipFiles(self._folder)
        self._lock = threading.Condition()
        self._waiting: dict[Clip, bytes] = {}
        self._precious: set[Clip] = set()
        self._of_old_maydays: set[Clip] = set()
        self._error: str | None = None
        self._free_mb = float("inf")
        self._probe_at = self._prune_at = 0.0
        self.worker = Worker("the audio store", self._work, context.configuration.health.hang_s, self._lock)

    def keep(self, heard: Transmission, precious: bool = False) -> None:
        """While the disk fails, the audio waits in memory, and a Mayday's is the last to be given up.

        `precious` audio is of a recorded call with a Mayday in it. If that is too old to alarm, no Mayday will hold it.
        """
        context = self._context
        is_too_old = context.clock.now() - heard.end > context.configuration.uploads.alarm_age_s
        clip = Clip(clip_name(heard.channel, heard.start), heard.channel, heard.start - heard.lead_s, heard.end)
        wav = wav_bytes(heard.samples)
        with self._lock:
            self._waiting[clip] = wav
            if precious or heard.urgent or self._is_alarmed(heard.channel):
                self._precious.add(clip)
            if precious and is_too_old:
                self._of_old_maydays.add(clip)
            while sum(map(len, self._waiting.values())) > MAX_WAITING_BYTES:
                self._forget(min(self._waiting, key=self._precious.__contains__))
                self._context.metrics.shed.labels("recording").inc()
            self._lock.notify_all()

    def audio(self, channel: str, since: float, until: float, limit: int) -> list[tuple[Clip, Samples]]:
        with self._lock:
            waiting = {clip: wav for clip, wav in self._waiting.items() if clip.channel == channel}
        parts = dict(self._files.read(self._context.archive.clips(channel, since, until, limit)))
        parts |= {clip: wav_samples(wav) for clip, wav in waiting.items() if clip.until > since and clip.at <= until}
        return sorted(parts.items(), key=lambda part: part[0].at)[:limit]

    @property
    def is_idle(self) -> bool:
        return not self._waiting or self._error is not None

    def check(self) -> list[Problem]:
        problems, folder = self.worker.check(), str(self._folder)
        if error := self._error or self._context.writer.trouble(self._context.configuration.health.hang_s):
            message = f"Cannot write to {folder}: {error}. Alerts still go out, but audio and transcripts may be lost."
            problems.append(Problem(Trouble.DISK, folder, f"{message} Free some space, or check the disk."))
        if self._is_short_of_space:
            message = f"Only {self._free_mb:.0f} MB are free in {folder}, so routine audio goes early. Free some space."
            problems.append(Problem(Trouble.DISK_LOW, folder, message))
        return problems

    def prune(self) -> bool:
        """Removes one batch. True if there may be more."""
        context, now = self._context, self._context.clock.now()
        retention = context.configuration.retention
        audio_s = 0.0 if self._is_short_of_space else retention.audio_hours * 3600
        expired = now - max(retention.transcript_days * 86400, GRACE_S)
        writes = [statements.remove_calls(now - _CALLS_REMEMBERED_S)]
        if clips := context.archive.oldest_routine("clips", now - max(audio_s, GRACE_S), _CLIPS_AT_ONCE):
            for clip in context.archive.routine_clips(clips):
                self._files.remove(clip)
                writes.append(statements.remove_clip(clip))
            writes.append(statements.set_aside(clips))
        if events := context.archive.oldest_routine("events", expired, _EVENTS_AT_ONCE):
            writes += [statements.remove_routine_events(events), statements.set_aside(events)]
        if not context.writer.write(writes, wait_s=_PRUNE_WAIT_S):
            return False
        context.journal.forget(lambda entry: entry.at < expired)
        return bool((clips and clips.rows == _CLIPS_AT_ONCE) or (events and events.rows == _EVENTS_AT_ONCE))

    @property
    def _is_short_of_space(self) -> bool:
        return self._free_mb < self._context.configuration.health.min_free_mb

    def _forget(self, clip: Clip) -> None:
        self._waiting.pop(clip, None)
        self._precious.discard(clip)
        self._of_old_maydays.discard(clip)

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            with self._lock:
                if not self._waiting or self._error or self._context.writer.trouble(1.0):
                    self._lock.wait(0.5)
            now = self._context.clock.now()
            try:
                if now >= self._prune_at:
                    self._prune_at = now + _PRUNE_S
                    if self.prune():
                        self._prune_at = now
                    else:
                        release_free_memory()
                if now >= self._probe_at or self._error:
                    self._probe_at, self._free_mb = now + _PROBE_S, free_mb(self._folder)
                    try_writing(self._folder)
                self._write_waiting(shift)
                self._error = None
            except OSError as error:
                self._error = error.strerror or str(error)

    def _write_waiting(self, shift: Shift) -> None:
        with self._lock:
            waiting = sorted(self._waiting.items(), key=lambda item: item[0] not in self._precious)
        for clip, wav in waiting:
            shift.beat()
            self._files.write(clip, wav, durable=clip in self._precious or self._is_alarmed(clip.channel))
            row = statements.add_clip(clip, clip not in self._of_old_maydays)
            if not self._context.writer.write([row], wait_s=1.0):
                return
            with self._lock:
                self._forget(clip)
