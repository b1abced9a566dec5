"""One transmission with its words, read against the Maydays that were live when it was said."""

from dataclasses import dataclass, replace
from functools import cached_property

from listener.incident import thresholds
from listener.incident.board import Board, Setting
from listener.incident.entries import Said
from listener.incident.evidence import Evidence
from listener.incident.finding import Finding
from listener.incident.same_caller import Likeness, compare_callers, is_one_person, with_radio
from listener.incident.speakers import evidence_of_command, is_plainly_command, speaker_of
from listener.language.call_signs import CallSign
from listener.language.context import Context, Link, Stage
from listener.language.identity import Identity
from listener.language.meaning import Intent, Mark, Party, Reading, Role, longest_run, read_in_context
from listener.language.plain_words import PlainWords
from listener.language.unit_towns import UnitTowns
from listener.language.words import plain


class Line:
    def __init__(self, board: Board, setting: Setting, said: Said) -> None:
        self.board, self.setting, self.said, self.speech = board, setting, said, said.as_speech()
        live = board.live(said.at, setting)
        self.drill = self._is_a_drill(live)
        self.was_called = bool(said.heard_by) and said.drill == self.drill
        """The word in a row was heard, whatever the recognizer then wrote."""
        self.live = self._likeliest([found for found in live if found.drill == self.drill])
        self.spoken = [found for found in self.live if found.spoken]
        self.had_a_mayday = board.conversation.had_a_mayday(said.at, drill=self.drill)
        self._readings: dict[tuple[str, ...], Reading] = {}
        self.plain = self._read(Context(Stage.ENDED if self.had_a_mayday and not self.spoken else Stage.NONE))
        """As if no Mayday were open."""
        self.words = PlainWords(self.plain.tokens)
        for found in self.live:  # before this line moves any
            self.reading(found)

    def reading(self, found: Finding) -> Reading:
        if found.opened_by not in self._readings:
            stage = Stage.WAITING if found.needs_answer else Stage.ANSWERED
            words = found.callers_words or found.words
            context = Context(stage, found.identity, found.call_sign, words, found.traffic_since_call)
            self._readings[found.opened_by] = self._read(context)
        return self._readings[found.opened_by]

    @cached_property
    def in_a_row(self) -> bool:
        return self.was_called or self.plain.run >= max(2, self.setting.roster.vocabulary.repeats)

    def speaker(self, reading: Reading) -> Identity:
        return speaker_of(reading, self.speech, self.setting.roster, is_a_call=self.in_a_row)

    def shows_command(self, reading: Reading) -> Evidence | None:
        return evidence_of_command(reading, is_on_its_channel=self.setting.reaches_command(self.said.channel))

    def role(self, reading: Reading) -> Role:
        is_command = reading.says_it_is is not Party.NOBODY and self.shows_command(reading)
        return Role.COMMAND if is_command else reading.speaker

    def _read(self, context: Context) -> Reading:
        talk, roster, said = self.board.conversation, self.setting.roster, self.said
        holder = talk.holder_at(said.at, context.callers_words)
        sign = UnitTowns(roster).with_town(holder.call_sign) if holder else CallSign()
        context = replace(context, others_words=talk.last_words, holder=sign, dispatch=talk.dispatch)
        context = replace(context, towns=roster.towns_in(self.speech.text, context.caller))
        reading = read_in_context(self.speech.text, roster.vocabulary, context, drill=self.drill)
        radio = talk.role_of_radio(said.radio_id, context.caller, roster, said.at)
        if radio is Role.CALLER and is_plainly_command(reading):
            radio = Role.CREW  # a recorder can give a quick reply the last speaker's ID, so it is only assumed
        return replace(reading, radio=radio)

    def _likeliest(self, live: list[Finding]) -> list[Finding]:
        """Reading is costly, so of very many, only those that it may name and then the newest are weighed."""
        if len(live) <= thresholds.MAX_WEIGHED:
            return live
        words = {word.text for word in self.speech.words}

        def tie(found: Finding) -> tuple[bool, bool, float]:
            who = found.identity
            by_radio = who.radio_id is not None and who.radio_id == self.said.radio_id
            by_unit = bool(who.unit and who.unit.number in words)
            return by_radio or not words.isdisjoint(plain(who.name)), by_unit, found.call_start

        return sorted(sorted(live, key=tie)[-thresholds.MAX_WEIGHED :], key=lambda found: found.first_call_start)

    def _is_a_drill(self, live: list[Finding]) -> bool:
        """The real word always makes it real. With neither word, it belongs to a drill if nothing real is open."""
        vocabulary, words, said = self.setting.roster.vocabulary, self.speech.words, self.said
        if (said.heard_by and not said.drill) or longest_run(words, vocabulary, vocabulary.triggers):
            return False
        if said.heard_by or longest_run(words, vocabulary, vocabulary.drill):
            return True
        says_drill = {"drill", "not"} & {word.text for word in words} == {"drill"}
        return any(found.drill for found in live) and (says_drill or all(found.drill for found in live))


@dataclass(frozen=True)
class Case:
    """One line, and one Mayday that it may bear on."""

    line: Line
    mayday: Finding

    @property
    def reading(self) -> Reading:
        return self.line.reading(self.mayday)

    @property
    def is_direct(self) -> bool:
        """It is said to the caller."""
        return self.reading.chance(Intent.ANSWER) >= thresholds.LIKELY

    @property
    def has_the_callers_name(self) -> bool:
        return any(Link.NAMED in links for links in self.reading.links)

    @property
    def fit(self) -> int:
        """How closely the words name this caller. A name counts for more than a unit, which crewmates share."""
        if not self.mayday.spoken and self.reading.has_word and self.line.spoken:
            return -1  # "copy your Mayday" is not about a button
        if not self.reading.names_caller:
            return 0
        return 2 if self.has_the_callers_name else 1

    @property
    def rivals(self) -> list["Case"]:
        """The other live Maydays that could be meant."""
        others = self.line.spoken if self.mayday.spoken and self.reading.has_word else self.line.live
        return [Case(self.line, other) for other in others if other is not self.mayday]

    @cached_property
    def likeness(self) -> Likeness:
        """Of the speaker to this Mayday's caller."""
        line, caller = self.line, self.mayday.identity
        speaker = line.speaker(self.reading)
        if line.in_a_row and not speaker.member:
            # In a garbled call the marks go astray, while the name may have been weighed against the audio.
            unmarked = line.speaker(line.plain)
            if is_one_person(caller, unmarked):
                return Likeness.SAME
            speaker = speaker or unmarked or with_radio(line.speech.identity, line.said.radio_id, line.setting.roster)
        return compare_callers(caller, self.mayday.call_sign, speaker, self.reading.call_sign(Mark.SPEAKER))
