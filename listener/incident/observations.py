"""What the desk is told: by the channels, and by operators. Times are seconds on the desk's clock."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from listener.language.identity import Identity, Member
from listener.language.words import Word, words_of


@dataclass(frozen=True)
class CallHeard:
    """The trigger word in a row, while its transmission is still going on."""

    channel: str
    start: float
    """When the transmission began. With the channel, this names it."""
    heard_by: str = "spotter"
    drill: bool = False
    words_due: float = 0.0
    """For a recorded call, whose answer may be in the same recording: until then, its words are waited for."""
    radio_id: int | None = None


@dataclass(frozen=True)
class Unkeyed:
    """A transmission is over. Its words follow when the recognizer has them."""

    channel: str
    start: float
    end: float


@dataclass(frozen=True)
class Wordless:
    """No words will follow a transmission: it was all tones, or hearing it was given up."""

    channel: str
    start: float


@dataclass(frozen=True)
class Speech:
    channel: str
    start: float
    end: float
    text: str
    identity: Identity = field(default_factory=Identity)
    """The member or unit that the words name. It need not be the speaker."""
    radio_id: int | None = None
    doubtful: bool = False
    """It may be a call, but the ears are not sure. If the text has the word, that is in doubt too."""
    faint: bool = False
    """It sounded a little like a call, though the text lacks the word."""
    disputed: bool = False
    """The text may be a plea, but the careful ear heard none."""
    is_untimed: bool = False
    """Its recorder may have cut out the pauses before it, so it may have been said later than `start`."""

    @cached_property
    def words(self) -> tuple[Word, ...]:
        return words_of(self.text)


@dataclass(frozen=True)
class RadioSignal:
    """A radio sent its ID, or a console reported that it did."""

    channel: str
    at: float
    radio_id: int | None
    """None when a recorder flags an emergency without saying whose."""
    emergency: bool = False
    pressed: bool = False
    """It is known to be the button itself. A radio in emergency mode also flags each later transmission."""


@dataclass(frozen=True)
class Sound:
    channel: str
    start: float
    end: float
    kind: Literal["warble", "alert_tone", "pass_alarm"]


Observation = CallHeard | Unkeyed | Wordless | Speech | RadioSignal | Sound


@dataclass(frozen=True)
class Action:
    """What an operator does to one Mayday."""

    kind: Literal["acknowledge", "clear", "false_alarm", "reopen", "identify", "confirm", "deny", "join"]
    """`confirm` and `deny` say whether an assumed answer was Command's."""
    mayday: int
    by: str
    member: Member | None = None
    """For `identify`."""
    other: int | None = None
    """For `join`: the Mayday that has the same caller."""


class RefusedError(Exception):
    """An operator asked for something that the present state does not allow. The message says why."""
