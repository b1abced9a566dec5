"""What an incident's traffic has shown of who is who: who holds Command, whose radio is whose, who spoke last."""

from dataclasses import dataclass, field, replace

from listener.incident import thresholds
from listener.incident.entries import Entry, Said
from listener.language.call_signs import CallSign
from listener.language.fire_names import fire_name, is_among
from listener.language.identity import Identity
from listener.language.meaning import Mark, Party, Reading, Role
from listener.language.plain_words import PlainWords
from listener.language.roster import Roster

_MOST_KEPT = 400  # characters
_MOST_RADIOS = 32
_MOST_FIRES = 3


@dataclass(frozen=True)
class Holder:
    """Of Command."""

    call_sign: CallSign
    since: float
    heard_at: float
    fire: str = ""
    """What the fire goes by: "main" for Main Street Command."""
    by: str = ""
    """The operator who set it. Empty if it was heard."""
    entry: Entry | None = None


@dataclass
class Conversation:
    """Every field is replaced and never changed in place, so that a shallow copy is a whole one."""

    holders: tuple[Holder, ...] = ()
    """The latest last. There are several when fires share a channel."""
    dispatch: CallSign = field(default_factory=CallSign)
    radios: dict[int, tuple[Role, float]] = field(default_factory=dict)
    """Radios that have spoken as Command or dispatch, and when."""
    last_words: str = ""
    last_speaker: CallSign = field(default_factory=CallSign)
    """Of the last transmission that was no caller's."""
    doubt: Said | None = None
    """The last doubtful call or plea."""
    ended_at: float | None = None
    ended_a_drill: bool = False
    """Of the last Mayday to end."""

    def note_ending(self, at: float, *, drill: bool) -> None:
        self.ended_at, self.ended_a_drill = at, drill

    def forget_words(self) -> None:
        self.last_words, self.last_speaker, self.doubt = "", CallSign(), None

    def had_a_mayday(self, at: float, *, drill: bool) -> bool:
        is_lately = self.ended_at is not None and at - self.ended_at < thresholds.AFTERMATH_S
        return is_lately and self.ended_a_drill == drill

    def holders_at(self, at: float) -> list[Holder]:
        return [holder for holder in self.holders if at - holder.heard_at < thresholds.HOLDER_LASTS_S]

    def holder_at(self, at: float, callers_words: str = "") -> Holder | None:
        """Of the fire that these words name, or else the latest."""
        holders = self.holders_at(at)[::-1]
        named = (holder for holder in holders if len(holders) > 1 and is_among(holder.fire, callers_words))
        return next(named, holders[0] if holders else None)

    def give_command(self, call_sign: CallSign, entry: Entry, fire: str = "", by: str = "") -> None:
        """An empty call sign means that nobody holds it. Without a name, the fire is the latest."""
        holders = self.holders_at(entry.at)
        same = [it for it in holders if not (fire and it.fire) or is_among(fire, it.fire)]
        before = next((it for it in holders if it.call_sign.matches(call_sign)), same[-1] if same else None)
        if before and before.since > entry.at:
            return
        others = tuple(it for it in holders if it is not before and not by)[1 - _MOST_FIRES :]
        fire = fire or (before.fire if before else "")
        if before and not by and _is_no_news(call_sign, before.call_sign):
            self.holders = (*others, replace(before, heard_at=entry.at, fire=before.fire or fire))
            return
        self.holders = (*others, Holder(call_sign, entry.at, entry.at, fire, by, entry)) if call_sign else others
        self.radios = {radio: known for radio, known in self.radios.items() if known[0] is not Role.COMMAND}

    def hear(self, reading: Reading, role: Role, said: Said) -> bool:
        """Of a transmission that is no caller's. True if it takes, passes or ends Command."""
        speaker = reading.call_sign(Mark.SPEAKER)
        if not said.is_old:
            self.last_words, self.last_speaker = reading.text[:_MOST_KEPT], speaker
        if role is Role.COMMAND and (holder := self.holder_at(said.at, reading.text)):
            heard = replace(holder, heard_at=max(holder.heard_at, said.at))
            self.holders = tuple(heard if it is holder else it for it in self.holders)
        is_a_name = reading.says_it_is is Party.STRANGER and len(speaker.words) <= 2
        if is_a_name and reading.voices[Role.DISPATCH] >= thresholds.LEARNED_NAME:
            self.dispatch = speaker.joined(self.dispatch)
        before = [it.call_sign for it in self.holders]
        if PlainWords(reading.tokens).end_command:
            self.give_command(CallSign(), said, fire_name(reading.tokens, reading.text))
            return True
        if taker := _taker(reading):
            self.give_command(taker, said, fire_name(reading.tokens, reading.text))
        return before != [it.call_sign for it in self.holders]

    def learn_radio(self, radio_id: int | None, role: Role, at: float) -> None:
        if radio_id is not None:
            recent = [item for item in self.radios.items() if item[0] != radio_id][-_MOST_RADIOS:]
            self.radios = dict([*recent, (radio_id, (role, at))])

    def role_of_radio(self, radio_id: int | None, caller: Identity, roster: Roster, at: float) -> Role:
        if radio_id is None:
            return Role.UNKNOWN
        member = roster.by_radio(radio_id)
        if radio_id == caller.radio_id or (member and member == caller.member):
            return Role.CALLER
        role, learned_at = self.radios.get(radio_id, (Role.UNKNOWN, at))
        lasts_s = thresholds.HOLDER_LASTS_S if role is Role.COMMAND else thresholds.DISPATCH_LASTS_S
        if role is not Role.UNKNOWN and at - learned_at < lasts_s:
            return role
        if member is None:
            return Role.UNKNOWN
        unit = roster.unit_of(member)
        commands = {roster.rank_of(member), unit.kind if unit else ""} & set(roster.vocabulary.command_units)
        return Role.UNKNOWN if commands else Role.CREW  # a chief need not hold Command


def _is_no_news(taker: CallSign, holder: CallSign) -> bool:
    """A town that is given for the first time may make it another unit."""
    gives_a_town = bool(taker.town and not holder.town) and taker.text.casefold() != holder.text.casefold()
    return holder.matches(taker) and not gives_a_town


def _taker(reading: Reading) -> CallSign:
    """Whoever these words give Command to."""
    if not PlainWords(reading.tokens).may_pass_command:
        return CallSign()
    taker = reading.call_sign(Mark.HOLDER)
    speaker = reading.call_sign(Mark.SPEAKER)
    if reading.says_it_is not in (Party.CHIEF, Party.CREW) or (taker.numbers and not taker.matches(speaker)):
        return taker
    # "Car 2 has Main Street Command" may have only its last words marked, or only faintly.
    is_marked = max(reading.marks[Mark.HOLDER]) >= thresholds.TAKES_COMMAND
    return speaker if is_marked and reading.voices[Role.COMMAND] >= thresholds.SHOWN_COMMAND else taker
