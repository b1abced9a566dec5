"""What one transmission's words do to an incident's Maydays."""

from dataclasses import dataclass

from listener.incident.announcements import possible
from listener.incident.board import Board, Call
from listener.incident.callers import Likeness, compare, with_radio
from listener.incident.events import Event
from listener.incident.mayday import Mayday, State
from listener.incident.observations import Speech
from listener.incident.transitions import Move
from listener.language.identity import Identity
from listener.language.meaning import Act, Reading, Role, longest_run, read
from listener.language.units import easily_confused, find_units

PATCH_LAG_S = 1.5
_REPORT_WITHIN_S = 30.0
_AFTERMATH_S = 120.0  # talk of a Mayday just cleared is not news of another


@dataclass(frozen=True)
class Attribution:
    mayday: Mayday | None
    role: Role


class Traffic:
    def __init__(self, board: Board, speech: Speech, now: float) -> None:
        self._board, self._speech, self._now = board, speech, now
        self._radio_id = board.state.radios.sender(speech)
        self._speaker = with_radio(speech.identity, self._radio_id, board.roster)
        self._calls = [
            call for call in board.state.calls if (call.channel, call.start) == (speech.channel, speech.start)
        ]
        self._drill = self._is_drill()
        self._plain = self._read(Identity())
        self.attribution = Attribution(None, self._plain.speaker)

    def follow(self) -> list[Event]:
        state = self._board.state
        state.calls = [call for call in state.calls if call not in self._calls]
        call = next((call for call in self._calls if call.drill == self._drill), None)
        if call and (own := self._board.find(call.mayday)):
            events = self._own_words(own)
        elif self._is_call(call):
            events = self._call(call or self._as_call())
        else:
            events = self._talk()
        for mayday in self._board.open():
            # The unit alone could be a crewmate, whose routine message Command may answer next.
            is_callers = self.attribution == Attribution(mayday, Role.CALLER) and self._is_more_than_a_unit()
            if self._speech.channel in mayday.channels and self._speech.start > mayday.call_end and not is_callers:
                mayday.traffic_since_call = True
        if self._plain.act is not Act.CALL:
            state.radios.learn(self._radio_id, self._plain.speaker, self._now)
        return events

    def _is_more_than_a_unit(self) -> bool:
        return bool(self._calls or self._speaker.name or self._plain.distress)

    def _is_drill(self) -> bool:
        """The real word always makes it real. With neither word, it belongs to a drill if nothing real is open."""
        vocabulary, words = self._board.roster.vocabulary, self._speech.words
        if any(not call.drill for call in self._calls) or longest_run(words, vocabulary, vocabulary.triggers):
            return False
        if self._calls or longest_run(words, vocabulary, vocabulary.drill):
            return True
        says_drill = {"drill", "not"} & {word.text for word in words} == {"drill"}
        return bool(self._board.open(drill=True)) and (says_drill or not self._board.open(drill=False))

    def _read(self, caller: Identity) -> Reading:
        roster = self._board.roster
        radio = self._board.state.radios.role(self._radio_id, caller, roster, self._now)
        return read(self._speech.words, roster.vocabulary, caller, drill=self._drill, radio=radio)

    def _as_call(self) -> Call:
        speech = self._speech
        end = min(speech.end, speech.start + self._board.timers.longest_call_s)
        return Call(speech.channel, speech.start, end, "recognizer", self._drill)

    def _is_call(self, call: Call | None) -> bool:
        """The word in a row is a call, unless a Mayday is open and the rest shows that this is talk about it."""
        vocabulary = self._board.roster.vocabulary
        triggers = vocabulary.drill if self._drill else vocabulary.triggers
        in_a_row = call or longest_run(self._speech.words, vocabulary, triggers) >= max(2, vocabulary.repeats)
        maydays = self._board.open(drill=self._drill, spoken=True)
        readings = [(mayday, self._read(mayday.identity)) for mayday in maydays]
        if not in_a_row:
            # "Command, this is Smith with the Mayday, I'm trapped" is the report that Command asked for.
            reporting = any(not mayday.needs_answer and self._is_same(mayday) for mayday in maydays)
            return self._plain.act is Act.CALL and not (reporting and self._plain.refers_back)
        named = self._plain.distress and self._subject(of_anyone=True)
        if self._plain.another or (named and not any(map(self._may_be_named, maydays))):
            return True  # whoever says it, someone else is in trouble
        return not any(_is_talk_about_it(reading) for _, reading in readings)

    def _is_same(self, mayday: Mayday) -> bool:
        return compare(mayday.identity, self._speaker) is Likeness.SAME

    def _may_be_named(self, mayday: Mayday) -> bool:
        return compare(mayday.identity, self._speech.identity) is not Likeness.DIFFERENT

    def _own_words(self, mayday: Mayday) -> list[Event]:
        """The words of the call that opened this Mayday."""
        mayday.words = mayday.words or self._speech.text
        relayed = _is_talk_about_it(self._plain)
        self.attribution = Attribution(mayday, self._plain.speaker if relayed else Role.CALLER)
        if (
            not relayed
            and compare(mayday.identity, self._speaker) is Likeness.DIFFERENT
            and not mayday.named_by_operator
        ):
            return self._declare(self._as_call())  # two people called at once, on two channels
        caller = self._subject() if relayed else self._speaker
        events = self._board.identify(mayday, caller, self._now, first=True)
        # An answer can hold the word twice, and so be the first that we hear of a call.
        return events + (self._acknowledge(mayday, self._plain) if relayed and self._is_plainly_an_answer() else [])

    def _is_plainly_an_answer(self) -> bool:
        vocabulary = self._board.roster.vocabulary
        in_a_row = longest_run(self._speech.words, vocabulary, (*vocabulary.triggers, *vocabulary.drill)) > 1
        return self._plain.act is Act.ANSWER and self._plain.to_caller and not in_a_row

    def _subject(self, *, of_anyone: bool = False) -> Identity:
        """Whom a third party's words are about, if they show it. A hail as often names the one who hails."""
        heard = self._speech.identity
        chief = heard.unit and heard.unit.kind in self._board.roster.vocabulary.command_units
        return Identity() if chief or (self._plain.speaker is Role.CREW and not of_anyone) else heard

    def _declare(self, call: Call) -> list[Event]:
        mayday, events = self._board.declare(call, self._now)
        return events + self._own_words(mayday)

    def _call(self, call: Call) -> list[Event]:
        maydays = self._board.open(drill=self._drill, spoken=True)
        likeness = {mayday.id: compare(mayday.identity, self._speaker) for mayday in maydays}
        same = [mayday for mayday in maydays if likeness[mayday.id] is Likeness.SAME]
        going_on = [
            mayday
            for mayday in maydays
            if likeness[mayday.id] is not Likeness.DIFFERENT and self._continues(mayday, call, mayday in same)
        ]
        if not going_on and len(same) != 1:
            return self._declare(call)
        mayday = (going_on or same)[-1]
        self.attribution = Attribution(mayday, Role.CALLER)
        if call.channel not in mayday.channels:
            mayday.channels.append(call.channel)
            self._board.set_deadline(mayday)
        events = self._board.identify(mayday, self._speaker, self._now)
        return events if going_on else events + self._repeat(mayday, call)

    def _continues(self, mayday: Mayday, call: Call, same_caller: bool) -> bool:
        """The rest of the last call, or its copy on a patched channel."""
        if call.channel in mayday.channels or same_caller:
            answered_between = mayday.state is State.ACKNOWLEDGED and not same_caller and call.start > mayday.call_end
            return call.start - mayday.call_end < self._board.timers.same_call_s and not answered_between
        return abs(call.start - mayday.call_start) <= PATCH_LAG_S

    def _repeat(self, mayday: Mayday, call: Call) -> list[Event]:
        mayday.call_start, mayday.call_end, mayday.traffic_since_call = call.start, call.end, False
        return self._board.move(mayday, Move.REPEAT, self._now, channel=call.channel, words=self._speech.text)

    def _talk(self) -> list[Event]:
        speech, plain = self._speech, self._plain
        maydays = [mayday for mayday in self._board.open(drill=self._drill) if mayday.call_start < speech.start]
        readings = [(mayday, self._read(mayday.identity)) for mayday in maydays]
        if self._reveals_a_missed_call([pair for pair in readings if pair[0].spoken]):
            return self._missed_call()
        about = [
            (mayday, reading) for mayday, reading in readings if reading.names_caller or reading.speaker is Role.CALLER
        ]
        about = about or [pair for pair in readings if not pair[1].names_other or self._may_mean(*pair, len(readings))]
        if len(about) == 1:
            self.attribution = Attribution(about[0][0], about[0][1].speaker)
        events = (
            self._accidental(about)
            or self._ending(about)
            or self._answer(about, len(maydays))
            or self._report(readings)
        )
        # An answer that fits none of the open Maydays may be to one that we missed.
        acts = [pair[1].act for pair in readings if pair in about or pair[1].act is not Act.ANSWER]
        explained = plain.act is Act.ENDING or any(act not in (Act.OTHER, Act.MENTION) for act in acts)
        if plain.has_word and not (explained or self.attribution.role is Role.CALLER or self._drill):
            events.append(possible(speech.channel, self._now, speech.text, speech.start, speech.end))
        return events

    def _may_mean(self, mayday: Mayday, reading: Reading, open_count: int) -> bool:
        """Words that seem to name someone else may be right, and what we heard of the caller wrong."""
        known, named = mayday.identity, self._speech.identity
        if not (known.unit or known.name):
            return True
        # Nobody else has spoken since the call, so there is no other that Command could be answering.
        if open_count > 1 or mayday.traffic_since_call or not reading.has_word or reading.act is not Act.ANSWER:
            return False
        if known.member is None or not (named.unit or named.member):
            return True
        return not named.member and bool(known.unit and named.unit and easily_confused(known.unit, named.unit))

    def _reveals_a_missed_call(self, readings: list[tuple[Mayday, Reading]]) -> bool:
        plain = self._plain
        if not (plain.has_word and plain.is_news and plain.act in (Act.ANSWER, Act.HAIL, Act.REBROADCAST)):
            return False
        if maydays := self._board.open(drill=self._drill, spoken=True):
            # A unit's number is easily misheard, so one that is near a caller's is taken for theirs.
            owners = (reading.of_others_mayday and self._is_far_from(mayday) for mayday, reading in readings)
            is_new = plain.another or (plain.act is Act.HAIL and all(owners))
            return len(readings) == len(maydays) and is_new and not any(pair[1].names_caller for pair in readings)
        cleared = (mayday.cleared_at for mayday in self._board.state.maydays if mayday.cleared_reason == "command")
        aftermath = any(at is not None and self._now - at < _AFTERMATH_S for at in cleared)
        return not aftermath or plain.asks_if_heard or plain.to_caller or plain.another

    def _is_far_from(self, mayday: Mayday) -> bool:
        own = mayday.identity.unit
        units = (found.unit for found in find_units(self._speech.words, self._board.roster.vocabulary))
        return mayday.identity.member is not None and not any(own and easily_confused(unit, own) for unit in units)

    def _missed_call(self) -> list[Event]:
        mayday, events = self._board.declare(self._as_call(), self._now, missed_call=True)
        mayday.words, mayday.traffic_since_call = self._speech.text, True
        self.attribution = Attribution(mayday, self._plain.speaker)
        if (subject := self._subject()) and not (self._plain.asks_if_heard and not self._plain.of_others_mayday):
            events += self._board.identify(mayday, subject, self._now)
        return events + (self._acknowledge(mayday, self._plain) if self._plain.act is Act.ANSWER else [])

    def _accidental(self, about: list[tuple[Mayday, Reading]]) -> list[Event]:
        presses = [mayday for mayday, reading in about if not mayday.spoken and reading.speaker is Role.COMMAND]
        if len(presses) != 1 or not any(reading.accidental for _, reading in about):
            return []
        return self._board.move(presses[0], Move.CLEAR, self._now, reason="accidental", words=self._speech.text)

    def _ending(self, about: list[tuple[Mayday, Reading]]) -> list[Event]:
        spoken = [pair for pair in about if pair[0].spoken] or about
        if len(spoken) != 1:
            return []
        mayday, reading = spoken[0]
        if reading.act is not Act.ENDING or not self._is_commands(reading):
            return []
        return self._board.move(mayday, Move.ENDING, self._now, reason="command", **self._evidence(reading))

    def _answer(self, about: list[tuple[Mayday, Reading]], open_count: int) -> list[Event]:
        # "Copy your Mayday" is not about a button, unless that is all there is.
        meant = [pair for pair in about if pair[0].spoken and self._plain.has_word] or about
        waiting = [(mayday, reading) for mayday, reading in meant if mayday.needs_answer]
        if len(waiting) != 1:
            return []
        mayday, reading = waiting[0]
        if reading.act is not Act.ANSWER or (reading.by_unit_alone and mayday.traffic_since_call):
            return []
        if open_count > 1 and not reading.names_caller and (not reading.direct or mayday.traffic_since_call):
            return []  # it could be about the Mayday that Command already has
        if reading.names_other and (not reading.has_word or (mayday.traffic_since_call and not reading.to_caller)):
            return []
        self.attribution = Attribution(mayday, Role.COMMAND)
        return self._acknowledge(mayday, reading)

    def _acknowledge(self, mayday: Mayday, reading: Reading) -> list[Event]:
        if self._speech.channel not in mayday.channels or not self._is_commands(reading):
            return []
        return self._board.move(mayday, Move.ANSWER, self._now, **self._evidence(reading))

    def _is_commands(self, reading: Reading) -> bool:
        assumed = reading.speaker is Role.UNKNOWN and self._board.reaches_command(self._speech.channel)
        return assumed or reading.speaker is Role.COMMAND

    def _evidence(self, reading: Reading) -> dict[str, object]:
        assumed = reading.speaker is not Role.COMMAND
        return {"channel": self._speech.channel, "words": self._speech.text, "speaker_assumed": assumed}

    def _report(self, readings: list[tuple[Mayday, Reading]]) -> list[Event]:
        """The caller speaks again without calling: perhaps with the name that the call lacked."""
        theirs = [(mayday, reading) for mayday, reading in readings if self._is_from_caller(mayday, reading)]
        theirs = [pair for pair in theirs if self._is_same(pair[0])] or theirs
        if len(theirs) != 1:
            return []
        mayday, reading = theirs[0]
        self.attribution = Attribution(mayday, Role.CALLER)
        events = self._board.identify(mayday, self._speaker, self._now) if self._speaker else []
        call = self._as_call()
        if reading.act is Act.HAIL and reading.has_word and not self._continues(mayday, call, same_caller=True):
            events += self._repeat(mayday, call)  # "Did you get my Mayday?"
        return events

    def _is_from_caller(self, mayday: Mayday, reading: Reading) -> bool:
        speech = self._speech
        if reading.speaker is Role.CALLER:
            return compare(mayday.identity, self._speaker) is not Likeness.DIFFERENT
        if speech.channel not in mayday.channels or reading.speaker in (Role.COMMAND, Role.DISPATCH):
            return False
        if reading.act not in (Act.OTHER, Act.CALL) or compare(mayday.identity, self._speaker) is Likeness.DIFFERENT:
            return False
        if reading.speaker is Role.CREW and mayday.identity.unit:
            return False
        if self._is_same(mayday):
            return not reading.direct or reading.distress
        prompt = mayday.acknowledged_at if mayday.answered and mayday.acknowledged_at else mayday.call_end
        straight_on = speech.start - mayday.call_end < self._board.timers.same_call_s and not mayday.traffic_since_call
        invited = mayday.answered and speech.start - prompt < _REPORT_WITHIN_S
        if reading.distress:
            return straight_on or invited or reading.own_distress
        # With no sign of trouble, a name after a call is the caller's only if the transmission is nothing else.
        return (straight_on or invited) and reading.only_introduces and bool(speech.identity.name or invited)


def _is_talk_about_it(reading: Reading) -> bool:
    if reading.act is Act.REBROADCAST or (reading.act is Act.ANSWER and reading.to_caller):
        return True
    return reading.act in (Act.ANSWER, Act.HAIL, Act.ENDING) and reading.speaker in (Role.COMMAND, Role.DISPATCH)
