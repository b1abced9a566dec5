"""One recorded call on its way through the spotter and the recognizer, and what the desk is told of it when."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from listener.incident.announcements import describe, who_fields
from listener.incident.desk import Desk
from listener.incident.events import DISPATCHER, Event
from listener.incident.observations import CallHeard, Observation, Speech
from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.views import audio_url
from listener.service.ingest.finished_audio import Replay
from listener.service.state.live_desk import DeskKeeper, transcript, with_notes
from listener.sources.copies import Copy
from listener.store.waiting_calls import TakenCall
from listener.store.writer import Write

_LONE_CALL_WAIT_S = 5.0


class WaitingCall:
    def __init__(self, context: Context, keeper: DeskKeeper, taken: TakenCall, copy: Copy, deaths: int | None) -> None:
        """`deaths` is for a call from an earlier run: how many runs since have died while hearing it."""
        self._context, self._keeper = context, keeper
        self.taken, self.copy, self.deaths = taken, copy, deaths
        self.channel, self.start, self.too_old = taken.channel, taken.start, taken.too_old
        self.cost_s = max(taken.call.audio_s, 1.0)
        self.arrived, self.held_until, self.tries = context.clock.now(), 0.0, 0
        self.replay: Replay | None = None
        self.is_spotted = False

    @property
    def is_urgent(self) -> bool:
        return self.taken.call.emergency or bool(self.replay and self.replay.is_urgent)

    def tell_what_was_spotted(self) -> None:
        """Only the words tell a repeat from a second caller, or show an answer, so those get a short while to come."""
        if self.too_old or not self.replay or not (alarms := self.replay.alarms):
            return
        answer_s = self._context.setup.profile.timers.answer_s
        wait_s = answer_s if len(self.replay.spotted_transmissions) > 1 else min(answer_s, _LONE_CALL_WAIT_S)
        words_due = self._context.clock.now() + wait_s
        self._tell([replace(item, words_due=words_due) if isinstance(item, CallHeard) else item for item in alarms])

    def tell_the_rest(self, along_with: Sequence[Write]) -> None:
        """All at once, so that an answer in the call is there before its deadline is looked at."""
        replay, now = self.replay, self._context.clock.now()
        observations = replay.all_observations if replay else []
        if not self.too_old:
            self._tell(observations, along_with)
            return
        spoken = [transcript(item) for item in observations if isinstance(item, Speech) and item.text]
        notices = old_mayday_notices(replay.desk, replay.channel, self._age_s, now) if replay else ()
        self._context.journal.publish(with_notes([*spoken, *notices], self._notes()), along_with)

    @property
    def _age_s(self) -> float:
        return self._context.clock.now() - (self.start + self.taken.call.ended - self.taken.call.started)

    def _notes(self) -> dict[str, object]:
        return {"age_s": round(self._age_s, 1), "talkgroup": self.taken.call.talkgroup.id}

    def _tell(self, observations: Sequence[Observation], along_with: Sequence[Write] = ()) -> None:
        if observations or along_with:
            self._keeper.observe(observations, self._notes(), along_with)


def old_mayday_notices(desk: Desk, channel: str, age_s: float, now: float) -> Iterator[Event]:
    for mayday in desk.maydays():
        what = "A Mayday" if mayday.spoken else "An emergency button"
        outcome = "No answer is in its recording" if mayday.acknowledged_at is None else "It was answered"
        message = (
            f"{'DRILL: ' * mayday.drill}{what} from {describe(mayday.identity)} on channel {channel} "
            f"has arrived {spoken_duration(age_s)} late. {outcome}."
        )
        details = {
            "to": list(DISPATCHER),
            "drill": mayday.drill,
            "words": mayday.words,
            "audio": audio_url(channel, mayday.first_call_start, mayday.first_call_end),
        }
        yield Event("notice.old_mayday", now, channel, message, details | who_fields(mayday.identity))
