"""Where live transmissions end: their words reach the desk, in time or late, or they are put off, and that is said."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from cachetools import LRUCache

from listener.hearing.channel import Transmission
from listener.incident.desk import Desk
from listener.incident.observations import Observation, Sound, Speech, Wordless
from listener.incident.playback import play
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.service.ingest.waiting_call import old_mayday_notices
from listener.service.state.live_desk import DeskKeeper, transcript, with_notes
from listener.service.state.put_off import PutOff

_SUBJECT = "the recognizer"
_THINNED = (
    "Routine traffic is transcribed roughly, or put off with its audio kept, so a plea, a change of Command or a "
    "notice may be missed. Maydays are heard as usual. Close other programs, or use fewer channels or more cores."
)
_THINNED_STAYS_S = 60.0
_UNHEARD_STAYS_S = 300.0
_SOUNDING_S = 30.0  # an older tone or PASS alarm is no news
_CHANNELS_REMEMBERED = 4096


class WordsOutlet:
    def __init__(self, context: Context, keeper: DeskKeeper, after_words: Callable[[], None]) -> None:
        self.context, self.keeper, self._after_words = context, keeper, after_words
        self.put_off = PutOff(context)
        self._told: LRUCache[str, float] = LRUCache(_CHANNELS_REMEMBERED)
        """When the latest transmission of each channel that the desk has heard was queued."""
        self._lock = threading.Lock()
        self._thinned_at: dict[str, float] = {}
        self._overload, self._unheard = Lingering(), Lingering(_UNHEARD_STAYS_S)

    def tell(
        self, observations: Sequence[Observation], channel: str, queued: float, *, is_late: bool, may_be_passed: bool
    ) -> None:
        with self.keeper.looking():
            latest = self._told.get(channel, queued)
            self._told[channel] = max(latest, queued)
            if is_late or (may_be_passed and queued < latest):
                self.tell_late(observations)
            else:
                self.keeper.observe(observations)
        self.context.metrics.words_delay.observe(self.context.clock.now() - queued)
        self._after_words()

    def tell_late(self, observations: Sequence[Observation]) -> None:
        """The ledger gives them their place, unless they are too old to raise an alarm."""
        context = self.context
        if wordless := [item for item in observations if isinstance(item, Wordless)]:
            self.keeper.observe(wordless)
        for heard in (item for item in observations if isinstance(item, Speech | Sound)):
            now = context.clock.now()
            notes = {"late": True, "age_s": round(age_s := now - heard.end, 1)}
            if isinstance(heard, Sound):
                if age_s <= _SOUNDING_S:
                    self.keeper.observe([heard], notes)
            elif age_s <= context.configuration.uploads.alarm_age_s:
                self.keeper.observe([heard], notes)
            elif heard.text:
                recording = Desk(context.setup.profile, context.setup.roster, count(1))
                play(recording, [heard], heard.end)
                notices = old_mayday_notices(recording, heard.channel, age_s, now)
                context.journal.publish(with_notes([transcript(heard), *notices], notes))

    def put_off_routine(self, heard: Transmission) -> None:
        self.put_off.add(heard)
        self.context.metrics.transcribed.labels("put_off").inc()
        self.note_thinned([heard.channel])

    def give_up(self, heard: Transmission, why: str) -> None:
        """With no words to rule it out, what the spotter took for the word is a possible Mayday."""
        self.put_off.add(heard)
        self.note_unheard(heard.channel, why)
        if heard.urgent and not heard.called:
            doubt = Speech(heard.channel, heard.start, heard.end, "", radio_id=heard.radio_id, doubtful=True)
            self.keeper.observe([doubt])
        else:
            self.keeper.observe([Wordless(heard.channel, heard.start)])

    def note_unheard(self, channel: str, why: str) -> None:
        self.context.metrics.shed.labels("transcription").inc()
        message = f"A transmission on {channel} has no words: {why}. Listen to it in the channel's traffic."
        self._unheard.note(Problem(Trouble.UNHEARD, "live traffic", message, (channel,)))

    def note_thinned(self, channels: Iterable[str]) -> None:
        with self._lock:
            self._thinned_at |= dict.fromkeys(channels, time.monotonic())

    def note_overload(self, cause: str) -> None:
        self._overload.note(Problem(Trouble.OVERLOAD, _SUBJECT, f"{cause} Use fewer channels or a faster computer."))

    def problems(self) -> list[Problem]:
        """One warning names every thinned channel, so that a busy hour is one event and not one for each."""
        with self._lock:
            since = time.monotonic() - _THINNED_STAYS_S
            self._thinned_at = {name: at for name, at in self._thinned_at.items() if at > since}
            channels = tuple(sorted(self._thinned_at))
        thinned = [Problem(Trouble.HURRIED, _SUBJECT, _THINNED, channels)] if channels else []
        return self._overload.problems() + self._unheard.problems() + thinned
