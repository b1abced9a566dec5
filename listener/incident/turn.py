"""One transmission as the tracker sees it: read against each live Mayday, with what shows who is speaking."""

from dataclasses import dataclass, replace
from functools import cached_property

from listener.incident import thresholds
from listener.incident.board import Board, Call
from listener.incident.events import Event
from listener.incident.evidence import Evidence
from listener.incident.mayday import Mayday
from listener.incident.observations import Speech
from listener.incident.same_caller import Likeness, compare_callers, is_one_person, with_radio
from listener.language.call_signs import CallSign
from listener.language.context import Context, Stage
from listener.language.identity import Identity
from listener.language.meaning import Intent, Mark, Party, Reading, Role, longest_run, read_in_context
from listener.language.plain_words import PlainWords
from listener.language.tagging import Tag, Token


@dataclass(frozen=True)
class Outcome:
    events: list[Event]
    mayday: Mayday | None
    """The one that the transmission was about."""
    role: Role
    """Who spoke."""

    def after(self, earlier: list[Event]) -> "Outcome":
        return replace(self, events=earlier + self.events)


def _as_an_answer(reading: Reading) -> Reading:
    """Whoever names themselves is still judged by that."""
    intents = {intent: float(intent == Intent.ANSWER) for intent in reading.intents}
    voice = max(reading.voices[Role.COMMAND], thresholds.MAY_BE_COMMAND * (reading.says_it_is is Party.NOBODY))
    return replace(reading, intents=intents, voices={**reading.voices, Role.COMMAND: voice, Role.CALLER: 0.0})


def _is_plainly_command(reading: Reading) -> bool:
    is_named = reading.says_it_is in (Party.COMMAND, Party.HOLDER)
    return is_named and min(reading.sureness_of_speaker, reading.voices[Role.COMMAND]) >= thresholds.SHOWN_COMMAND


class Turn:
    def __init__(self, board: Board, speech: Speech, now: float) -> None:
        self.board, self.speech, self.now = board, speech, now
        self.radio_id = board.radios.sender(speech)
        calls = board.take_calls(speech)
        self.drill = self._is_drill(calls)
        self.call = next((call for call in calls if call.drill == self.drill), None)
        """If the word in a row was heard before the words came."""
        self._readings: dict[int | None, Reading] = {}
        self.plain = self.reading(None)
        """As if no Mayday were open."""

    def reading(self, mayday: Mayday | None) -> Reading:
        key, roster = mayday.id if mayday else None, self.board.roster
        if key not in self._readings:
            speech, context = self.speech, self._context(mayday)
            reading = read_in_context(speech.text, speech.words, roster.vocabulary, context, drill=self.drill)
            if mayday and PlainWords(reading.tokens).give_the_go_ahead:
                reading = _as_an_answer(reading)
            radio = self.board.radios.role(self.radio_id, context.caller, roster, self.now)
            if radio is Role.CALLER and _is_plainly_command(reading):
                radio = Role.CREW  # a recorder can give a quick reply the last speaker's ID, so it is only assumed
            self._readings[key] = replace(reading, radio=radio)
        return self._readings[key]

    def live(self, *, spoken: bool | None = None) -> list[Mayday]:
        return self.board.live(drill=self.drill, spoken=spoken)

    def as_call(self) -> Call:
        speech = self.speech
        end = min(speech.end, speech.start + self.board.timers.longest_call_s)
        return Call(speech.channel, speech.start, end, "recognizer", self.drill)

    @cached_property
    def in_a_row(self) -> bool:
        return self.call is not None or self.plain.run >= max(2, self.board.roster.vocabulary.repeats)

    @cached_property
    def words(self) -> PlainWords:
        return PlainWords(self.plain.tokens)

    def speaker(self, reading: Reading) -> Identity:
        """Who the words and the radio say is speaking. Someone who is hailed or reported missing is not."""
        roster, heard = self.board.roster, self._identity(reading, Mark.SUBJECT, Mark.ADDRESSEE)
        others = [roster.identify(f"this is {reading.call_sign(Mark.SPEAKER).text.title()}")]
        hailed = reading.marked(Mark.ADDRESSEE)
        if hailed == [0] and reading.intent is Intent.CALL and not reading.marked(Mark.SUBJECT):
            others.append(self.speech.identity)  # whoever opens a call with a bare surname is giving their own
        if reading.names_caller and self.words.speak_of_own_trouble and not reading.marked(Mark.SPEAKER):
            others += [self.speech.identity] * (reading.chance(Intent.CALL, Intent.REPORT) >= thresholds.LIKELY)
        others += [self.speech.identity] * self.words.are_a_call_by_the_book
        for other in () if heard.member else others:
            is_by_name = other.member is not None and other.member.last_name.lower() in other.heard.lower()
            is_by_name &= not any(token.text in other.name.lower().split() for token in self.words.spoken_of)
            is_a_chief = other.rank in roster.vocabulary.command_units
            if is_by_name and not is_a_chief and (not heard.unit or (other.unit and heard.unit.may_be(other.unit))):
                heard = other
                break
        return with_radio(heard, self.radio_id, roster)

    def subject(self, reading: Reading) -> Identity:
        """Whose Mayday a third party speaks of, if they show it."""
        is_to_them = reading.intent is Intent.ANSWER
        if not reading.marked(Mark.SUBJECT) and not (is_to_them and reading.marked(Mark.ADDRESSEE)):
            return Identity()
        heard = self._identity(reading, Mark.SPEAKER, *() if is_to_them else (Mark.ADDRESSEE,))
        return Identity() if heard.unit and heard.unit.kind in self.board.roster.vocabulary.command_units else heard

    def addressee(self, reading: Reading) -> Identity:
        spans = [reading.tokens[index] for index in reading.marked(Mark.ADDRESSEE)]
        return self.board.roster.identify(f"this is {self.speech.text[spans[0].start : spans[-1].end]}")

    def likeness(self, mayday: Mayday) -> Likeness:
        """Of the speaker to this Mayday's caller."""
        reading = self.reading(mayday)
        speaker = self.speaker(reading)
        if self.in_a_row and not speaker.member:
            # In a garbled call the marks go astray, while the name may have been weighed against the audio.
            plain = self.speaker(self.plain)
            if is_one_person(mayday.identity, plain):
                return Likeness.SAME
            speaker = speaker or plain or with_radio(self.speech.identity, self.radio_id, self.board.roster)
        return compare_callers(mayday.identity, mayday.call_sign, speaker, reading.call_sign(Mark.SPEAKER))

    def shows_command(self, reading: Reading) -> Evidence | None:
        """What says that Command is speaking. None if nothing does, or if something says otherwise."""
        said, voice, radio = reading.says_it_is, reading.voices[Role.COMMAND], reading.radio
        is_others_radio = radio in (Role.CREW, Role.DISPATCH)
        if radio is Role.CALLER or self.words.wonder_about_command:
            return None
        if said in (Party.COMMAND, Party.HOLDER):
            if reading.voices[Role.CALLER] >= thresholds.LIKELY:
                return None  # in a panic, a caller may give the two call signs in the wrong order
            if reading.voices[Role.DISPATCH] >= thresholds.LIKELY and len(set(reading.parties(Mark.SPEAKER))) > 1:
                return None  # dispatch gives a local name, and goes on to hail Command
            if reading.sureness_of_speaker < thresholds.SHOWN_COMMAND and not self.words.come_from_command:
                return Evidence.UNCLEAR_WORDS
            named = Evidence.SAID_SO if said is Party.COMMAND else Evidence.CALL_SIGN
            return Evidence.OTHER_RADIO if is_others_radio else named
        if radio is Role.COMMAND and said not in (Party.DISPATCH, Party.CALLER):
            return Evidence.RADIO_ID
        if is_others_radio or not self.board.reaches_command(self.speech.channel):
            return None
        holder = reading.context.holder
        if said is Party.STRANGER or (said is Party.CALLER and holder.matches(reading.call_sign(Mark.SPEAKER))):
            return Evidence.UNCLEAR_WORDS if voice >= thresholds.MISHEARD_COMMAND else None
        if voice < (thresholds.MAY_BE_COMMAND if holder or said is not Party.CHIEF else thresholds.CHIEF_MAY_BE):
            return None
        if said is Party.CHIEF:
            # "Chief Ellsworth" or "the Battalion" may be another name for the call sign that holds Command.
            is_another = holder.contradicts(reading.call_sign(Mark.SPEAKER))
            return None if is_another else Evidence.CHIEF
        return Evidence.UNNAMED_SPEAKER if said is Party.NOBODY else None

    def role(self, reading: Reading) -> Role:
        is_command = reading.says_it_is is not Party.NOBODY and self.shows_command(reading)
        return Role.COMMAND if is_command else reading.speaker

    def _identity(self, reading: Reading, *left_out: Mark) -> Identity:
        """The speech's identity may have been weighed against the audio, so it stands unless it is of those words."""
        text = self.speech.text
        ranks = {index - 1 for index in reading.marked(Mark.SPEAKER) if reading.tokens[index - 1].tag is Tag.RANK}
        names = {index + 1 for index in reading.marked(Mark.SPEAKER) if _is_a_title(reading.tokens[index])}
        kept = ranks | names if Mark.SPEAKER not in left_out else set()  # a rank and the name after it go together
        tokens = [reading.tokens[index] for mark in left_out for index in reading.marked(mark) if index not in kept]
        for token in tokens + (self.words.spoken_of if Mark.SUBJECT in left_out else []):
            if token.tag not in (Tag.MAYDAY, Tag.COMMAND):
                text = text[: token.start] + ",".ljust(token.end - token.start) + text[token.end :]
        if text == self.speech.text:
            return self.speech.identity
        rest, whole = self.board.roster.identify(text), self.board.roster.identify(self.speech.text)
        is_by_audio = self.speech.identity.member is not None and whole.member is None and Mark.SPEAKER not in left_out
        is_by_audio &= not any(token.tag is Tag.COMMAND for token in tokens)  # a street's name can fit a member's
        rest = replace(rest, heard=" ".join(word for word in rest.heard.split() if word != ","))
        return self.speech.identity if (rest and rest == whole) or (is_by_audio and self.in_a_row) else rest

    def _context(self, mayday: Mayday | None) -> Context:
        talk = self.board.conversation
        holder = talk.holder_at(self.now)
        common = Context(
            others_words=talk.last_words, holder=holder.call_sign if holder else CallSign(), dispatch=talk.dispatch
        )
        if mayday is None:
            return common
        return replace(
            common,
            stage=Stage.WAITING if mayday.needs_answer else Stage.ANSWERED,
            caller=mayday.identity,
            call_sign=mayday.call_sign,
            callers_words=mayday.callers_words or mayday.words,
            interrupted=mayday.traffic_since_call,
        )

    def _is_drill(self, calls: list[Call]) -> bool:
        """The real word always makes it real. With neither word, it belongs to a drill if nothing real is open."""
        vocabulary, words = self.board.roster.vocabulary, self.speech.words
        if any(not call.drill for call in calls) or longest_run(words, vocabulary, vocabulary.triggers):
            return False
        if calls or longest_run(words, vocabulary, vocabulary.drill):
            return True
        says_drill = {"drill", "not"} & {word.text for word in words} == {"drill"}
        return bool(self.board.live(drill=True)) and (says_drill or not self.board.live(drill=False))


def _is_a_title(token: Token) -> bool:
    return token.tag is Tag.RANK and not token.mark
