"""Turn labelled exchanges into what the reader is shown, with the context that the desk would have had."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from listener.language.call_signs import CallSign, call_sign_of
from listener.language.context import Context, Link, Stage, features, links_of
from listener.language.identity import Member
from listener.language.meaning import Intent, Mark, Role
from listener.language.roster import Roster
from listener.language.tagging import Tag, Token, tokens_of
from listener.language.vocabulary import Vocabulary
from listener.language.words import words_of
from models.training.reader.exchange_format import Exchange, Lesson, Turn

_SKIPPED = 0.15  # the share of lines left out of the context, so that the writers' order is not learned
_MOVED = 0.3  # the share of lines also shown in another exchange's context
_IN_ONE_BREATH, _LONGEST_CLEARING = 0.1, 12  # a share of answers, and words
# These are always shown in another context too.
_OFTEN_MISTAKEN = (Intent.REBROADCAST, Intent.PLEA, Intent.MENTION, Intent.AFTERMATH, Intent.ACCIDENTAL)
_AT_ANY_STAGE = (Intent.OTHER, Intent.REBROADCAST, Intent.WORKING, Intent.MENTION, Intent.AFTERMATH, Intent.ACCIDENTAL)
_OPEN = (Stage.WAITING, Stage.ANSWERED)
_SELF_EVIDENT = (Intent.ANSWER, Intent.HAIL, Intent.REBROADCAST, Intent.ENDING, Intent.PENDING, Intent.AFTERMATH)


@dataclass(frozen=True)
class _Line:
    turn: Turn
    tokens: Sequence[Token]

    def sign(self, mark: Mark) -> CallSign:
        marked = [token for token in self.tokens if mark in self.turn.marks_at(token.start)]
        return call_sign_of(marked, self.turn.text)

    def ties(self, context: Context) -> int:
        return sum(bool(links & {Link.CALLER, Link.NAMED}) for links in links_of(self.tokens, context))

    def lesson(self, context: Context, role: Role, intent: str = "") -> Lesson:
        line = features(self.turn.text, self.tokens, links_of(self.tokens, context), context)
        marks = [self.turn.marks_at(token.start) for token in self.tokens]
        return Lesson(line, Intent(intent or self.turn.intent), role, marks)


def lessons(
    exchanges: Sequence[Exchange], vocabulary: Vocabulary, garble: Callable[[Turn], Turn], chance: random.Random
) -> Iterator[Lesson]:
    elsewhere: list[Context] = []
    clearings = [turn for exchange in exchanges for turn in exchange.turns if _clears_the_air(turn)]
    for exchange in exchanges:
        roster = Roster([_member(entry) for entry in exchange.roster], vocabulary)
        turns = (garble(_after_clearing_the_air(turn, clearings, chance)) for turn in exchange.turns)
        lines = [_Line(turn, tokens_of(words_of(turn.text), vocabulary, vocabulary.triggers)) for turn in turns]
        own = list(_in_context([line for line in lines if line.tokens], roster, chance))
        for line, context, role in own:
            yield line.lesson(context, role)
            if elsewhere and (chance.random() < _MOVED or line.turn.intent in _OFTEN_MISTAKEN):
                yield from _moved(line, context, chance.choice(elsewhere), chance)
        elsewhere += [context for _, context, _ in own if context.stage in _OPEN]


def _clears_the_air(turn: Turn) -> bool:
    names_somebody = any(piece.marks - {Mark.ADDRESSEE} for piece in turn.pieces)
    return turn.intent == Intent.REBROADCAST and not names_somebody and len(turn.pieces) <= _LONGEST_CLEARING


def _after_clearing_the_air(turn: Turn, clearings: Sequence[Turn], chance: random.Random) -> Turn:
    """Procedures have Command silence the channel and answer in one breath. Writers seldom do."""
    is_an_answer = (turn.speaker, turn.intent) == ("command", Intent.ANSWER) and "mayday" in turn.text.lower()
    if not (is_an_answer and clearings) or chance.random() >= _IN_ONE_BREATH:
        return turn
    return replace(turn, pieces=chance.choice(clearings).pieces + turn.pieces)


def _member(entry: str) -> Member:
    person, _, unit = entry.partition(",")
    *rank, name = person.split() or [""]
    return Member(name, unit.strip(), " ".join(rank[:1]))


def _in_context(lines: Sequence[_Line], roster: Roster, chance: random.Random) -> Iterator[tuple[_Line, Context, Role]]:
    maydays: dict[str, Context] = {}
    common = Context()
    # A short exchange goes on to try other wordings after an ending. A fire goes on to its aftermath.
    is_a_fire = any(line.turn.intent == Intent.AFTERMATH for line in lines)
    for line in lines:
        turn = line.turn
        about = turn.speaker if turn.speaker in maydays and turn.speaker.startswith("caller") else None
        about = about or max(
            reversed(maydays), key=lambda key: len(maydays) > 1 and line.ties(maydays[key]), default=""
        )
        own = maydays.get(about, common)
        is_another = turn.speaker.startswith("caller") and about not in ("", turn.speaker)
        role = Role.CREW if is_another else Role(turn.speaker.removesuffix("2"))
        shared = {"others_words": common.others_words, "holder": common.holder, "dispatch": common.dispatch}
        yield line, replace(own, **shared), role  # type: ignore[arg-type]

        common = replace(common, holder=line.sign(Mark.HOLDER) or common.holder)
        if is_a_fire and about and role is Role.COMMAND and turn.intent == Intent.ENDING:
            maydays = {key: it for key, it in maydays.items() if key != about and line.ties(own)}
            common = replace(common, stage=Stage.ENDED)
        if turn.intent == Intent.CALL and turn.speaker not in maydays:
            maydays[turn.speaker] = _with_words(Context(Stage.WAITING), line, roster)
        elif chance.random() < _SKIPPED:
            continue
        elif role is Role.CALLER and about:
            stage = Stage.WAITING if turn.intent == Intent.CALL else own.stage
            maydays[about] = _with_words(replace(own, stage=stage), line, roster)
        else:
            maydays = {key: replace(context, interrupted=True) for key, context in maydays.items()}
            common = replace(common, others_words=turn.text)
            if role is Role.DISPATCH:
                common = replace(common, dispatch=common.dispatch.joined(line.sign(Mark.SPEAKER)))
            is_taken_for_command = role is Role.COMMAND or not any(Mark.SPEAKER in piece.marks for piece in turn.pieces)
            if about in maydays and turn.intent == Intent.ANSWER and is_taken_for_command:
                maydays[about] = replace(maydays[about], stage=Stage.ANSWERED)


def _with_words(context: Context, line: _Line, roster: Roster) -> Context:
    others = {Mark.SUBJECT, Mark.ADDRESSEE}
    own = " ".join(piece.text for piece in line.turn.pieces if not others & piece.marks)
    return replace(
        context,
        caller=context.caller or roster.identify(own),
        call_sign=context.call_sign.joined(line.sign(Mark.SPEAKER)),
        callers_words=f"{context.callers_words} {line.turn.text}",
        interrupted=False,
    )


def _moved(line: _Line, context: Context, other: Context, chance: random.Random) -> Iterator[Lesson]:
    """The same words with no Mayday open, or during someone else's, where that leaves their meaning plain."""
    turn, has_word = line.turn, any(token.tag is Tag.MAYDAY for token in line.tokens)
    is_callers = turn.speaker.startswith("caller")
    role = Role.CREW if is_callers else Role(turn.speaker)
    alone = Role.CALLER if is_callers else role
    if context.stage is Stage.NONE:
        if turn.intent in (Intent.CALL, Intent.PLEA, Intent.MENTION, Intent.OTHER) and chance.random() < _MOVED:
            yield line.lesson(replace(context, stage=Stage.ENDED), alone)
    elif has_word and turn.intent in (*_SELF_EVIDENT, Intent.CALL):
        yield line.lesson(Context(chance.choice((Stage.NONE, Stage.NONE, Stage.ENDED)), holder=context.holder), alone)
    if line.ties(other):
        return
    if turn.intent in (Intent.CALL, Intent.PLEA) and line.sign(Mark.SPEAKER) and other.call_sign:
        yield line.lesson(other, role)
    elif turn.intent in _AT_ANY_STAGE and not is_callers and not line.ties(context):
        yield line.lesson(replace(other, holder=context.holder), role)
