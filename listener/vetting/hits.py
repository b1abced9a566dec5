"""What a desk raised that a chief should listen to."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal

from listener.evaluation.labels import TransmissionLabel
from listener.evaluation.scoring import sounds
from listener.incident.desk import Desk
from listener.incident.directory import Directory
from listener.incident.events import Event
from listener.runtime.clock import rfc3339
from listener.runtime.views import MaydayView, View, Viewer
from listener.service.state.fixture_files import LEAD_S, MAX_FIXTURE_S, TAIL_S
from listener.vetting.further_calls import Call, FurtherCalls

_AFTER_THE_DEADLINE_S = 10.0  # so that an answer which Watchdesk missed can be heard
_RECENT = 20


class Hit(View):
    """Times are Unix seconds."""

    id: int = 0
    """It goes by the file and the place in it, so a mark outlasts a new pattern."""
    kind: Literal["mayday", "drill", "button", "possible", "urgent", "further"]
    reason: str = ""
    """A possible Mayday's, urgent traffic's notice, or what a further call was taken for."""
    channel: str
    start: float
    end: float
    words: str
    sounds: bool
    """At the desk."""
    mayday: MaydayView | None = None
    repeats: tuple[float, ...] = ()
    """When the caller called again."""
    since: float
    until: float
    """Of its clip."""
    spoken: tuple[TransmissionLabel, ...] = ()
    """In a Mayday's clip."""
    has_audio: bool = False
    file: str = ""
    in_file_s: float = 0.0


@dataclass
class _Followed:
    part: int
    view: MaydayView
    spoken: list[TransmissionLabel]
    touched_at: float = 0.0
    until: float = 0.0
    repeats: list[float] = field(default_factory=list)


class HitList:
    """Follows one desk."""

    def __init__(self, desk: Desk, directory: Directory) -> None:
        self._desk, self._directory, self._viewer = desk, directory, Viewer(rfc3339)
        self._maydays: dict[int, _Followed] = {}
        self._prompts: dict[tuple[str, float], tuple[int, Event]] = {}
        self._recent: deque[tuple[str, TransmissionLabel]] = deque(maxlen=_RECENT)
        self._further = FurtherCalls(desk)

    def note(self, events: list[Event], part: int, now: float) -> None:
        """After each step of the desk. `part` is the one that is being played."""
        said = [(event.channel, _transmission(event)) for event in events if event.type == "transcript"]
        for event in events:
            if event.type == "mayday.possible" or "dispatcher" in event.details.get("sounds", ()):
                self._prompt(event, part)
        told = {event.mayday for event in events}
        for mayday in (each for each in self._desk.maydays() if each.is_live or each.id in told):
            view = self._viewer.record(self._desk, mayday, self._directory, self._desk.profile.name).mayday
            before = [label for channel, label in self._recent if channel == view.channel]
            own = self._maydays.setdefault(mayday.id, _Followed(part, view, before))
            own.view = view
            if now < view.call.start + MAX_FIXTURE_S:
                own.spoken += [label for channel, label in said if channel == view.channel]
            if said and mayday.touched_at > own.touched_at:
                own.touched_at, own.until = mayday.touched_at, said[-1][1].end
            if any(event.type == "mayday.repeated" and event.mayday == mayday.id for event in events):
                own.repeats.append(mayday.call_start)
        self._recent.extend(said)
        self._further.note(events, part)

    def hits(self) -> list[tuple[int, Hit]]:
        """Each with its part. A merged Mayday, or a possible one that was declared, sounds only as its Mayday."""
        views = [own.view for own in self._maydays.values()]
        whole = [(own.part, self._of_mayday(own)) for own in self._maydays.values() if own.view.merged_into is None]
        hits = whole + [
            (part, _of_prompt(event))
            for part, event in self._prompts.values()
            if not any(view.began_with(event.fields()) for view in views)
        ]
        listed = [(hit.channel, hit.start) for _, hit in hits if hit.kind != "button"]
        return hits + [(call.part, _of_further(call)) for call in self._further.beside(listed)]

    def _prompt(self, event: Event, part: int) -> None:
        """A transmission sounds once, whatever it holds."""

        def loudness(each: Event) -> tuple[bool, bool]:
            return sounds(each), each.type == "mayday.possible"

        key = event.channel, event.details["start"]
        if key not in self._prompts or loudness(event) > loudness(self._prompts[key][1]):
            self._prompts[key] = part, event

    def _of_mayday(self, own: _Followed) -> Hit:
        view, call = own.view, own.view.call
        deadline = call.end + self._desk.profile.timers.answer_s
        until = max(own.until, deadline + _AFTER_THE_DEADLINE_S, view.ending.end if view.ending else 0)
        spoken = [label for label in own.spoken if call.start - LEAD_S < label.start < until]
        until = min(max([until, *(label.end for label in spoken)]) + TAIL_S, call.start + MAX_FIXTURE_S)
        return Hit(
            kind="drill" if view.drill else "mayday" if view.spoken else "button",
            channel=view.channel,
            start=call.start,
            end=call.end,
            words=view.words,
            sounds=True,
            mayday=view,
            repeats=tuple(own.repeats),
            since=call.start - LEAD_S,
            until=until,
            spoken=tuple(spoken),
        )


def _transmission(transcript: Event) -> TransmissionLabel:
    return TransmissionLabel(start=transcript.details["start"], end=transcript.details["end"], text=transcript.message)


def _of_prompt(event: Event) -> Hit:
    start, end, is_possible = event.details["start"], event.details["end"], event.type == "mayday.possible"
    return Hit(
        kind="possible" if is_possible else "urgent",
        reason=event.details["reason"] if is_possible else event.message.partition(":")[0],
        channel=event.channel,
        start=start,
        end=end,
        words=event.details["words"],
        sounds=sounds(event),
        since=start - LEAD_S,
        until=end + TAIL_S,
    )


def _of_further(call: Call) -> Hit:
    return Hit(
        kind="further",
        reason=call.taken_for,
        channel=call.channel,
        start=call.start,
        end=call.end,
        words=call.words,
        sounds=False,
        since=call.start - LEAD_S,
        until=call.end + TAIL_S,
    )
