"""What an incident's traffic has shown of who is who: who holds Command, what dispatch is called, who spoke last."""

from dataclasses import dataclass, field

from listener.incident import thresholds
from listener.incident.events import Event
from listener.language.call_signs import CallSign
from listener.language.meaning import Mark, Party, Reading, Role
from listener.language.tagging import Tag

_MOST_KEPT = 400  # characters


@dataclass(frozen=True)
class Holder:
    """Of Command."""

    call_sign: CallSign
    since: float
    by: str = ""
    """The operator who set it. Empty if it was heard."""


@dataclass(frozen=True)
class Doubt:
    """A transmission that may have been a call."""

    channel: str
    start: float
    end: float
    radio_id: int | None


@dataclass
class Conversation:
    holder: Holder | None = None
    command_heard_at: float = 0.0
    dispatch: CallSign = field(default_factory=CallSign)
    last_words: str = ""
    last_speaker: CallSign = field(default_factory=CallSign)
    """Of the last transmission that was no caller's."""
    doubt: Doubt | None = None

    def note_doubt(self, doubt: Doubt | None) -> None:
        self.doubt = doubt

    def holder_at(self, now: float) -> Holder | None:
        return self.holder if now - self.command_heard_at < thresholds.HOLDER_LASTS_S else None

    def give_command(self, call_sign: CallSign, channel: str, now: float, by: str = "", words: str = "") -> list[Event]:
        """An empty call sign means that nobody is known to hold it."""
        before = self.holder_at(now)
        self.command_heard_at = now
        if not by and before and before.call_sign.matches(call_sign):
            return []
        self.holder = Holder(call_sign, now, by) if call_sign else None
        message = f"{call_sign.text} has Command." if call_sign else "Nobody is known to have Command."
        details = {"holder": call_sign.text or None, **({"by": by} if by else {"words": words})}
        return [Event("command.changed", now, channel, message + f" Recorded by {by}." * bool(by), details)]

    def hear(self, reading: Reading, role: Role, channel: str, now: float) -> list[Event]:
        """Of a transmission that is no caller's."""
        speaker = reading.call_sign(Mark.SPEAKER)
        self.last_words, self.last_speaker = reading.text[:_MOST_KEPT], speaker
        if role is Role.COMMAND and self.holder_at(now):
            self.command_heard_at = now
        is_a_name = reading.says_it_is is Party.STRANGER and len(speaker.words) <= 2
        if is_a_name and reading.voices[Role.DISPATCH] >= thresholds.LEARNED_NAME:
            self.dispatch = speaker.joined(self.dispatch)
        taker = reading.call_sign(Mark.HOLDER)
        is_a_unit = reading.says_it_is in (Party.CHIEF, Party.CREW)
        if is_a_unit and reading.marked(Mark.HOLDER) and (not taker or _says_that_they_have_it(reading)):
            taker = speaker  # "Car 2 has Main Street Command" may have only its last words marked
        speaks_of_it = any(token.tag is Tag.COMMAND or token.text == "charge" for token in reading.tokens)
        return self.give_command(taker, channel, now, words=reading.text) if taker and speaks_of_it else []


def _says_that_they_have_it(reading: Reading) -> bool:
    rest = [token.text for token in reading.tokens[reading.marked(Mark.SPEAKER)[-1] + 1 :]]
    return rest[:1] == ["has"] and "command" in rest[1:4]
