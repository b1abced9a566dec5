"""What a transmission does about one Mayday, and whom it names, as the learned reader judges it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import groupby

from listener.language import thresholds
from listener.language.call_signs import CallSign, call_sign_of
from listener.language.context import Context, Link, features, links_of, without_towns
from listener.language.tagging import Tag, Token, run_of, tokens_of
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word, words_of
from models.reader import bundled_reader

MOST_WORDS = 200
"""Over a minute of speech. The reader is shown no more, but the word is found anywhere."""


class Intent(StrEnum):
    """`models/training/exchanges/README.md` defines each."""

    CALL = "call"
    PLEA = "plea"
    REPORT = "report"
    UNHEARD = "unheard"
    ANSWER = "answer"
    MISSED = "missed"
    HAIL = "hail"
    REBROADCAST = "rebroadcast"
    WORKING = "working"
    ENDING = "ending"
    PENDING = "pending"
    AFTERMATH = "aftermath"
    ASK = "ask"
    MENTION = "mention"
    ACCIDENTAL = "accidental"
    OTHER = "other"


class Role(StrEnum):
    CALLER = "caller"
    COMMAND = "command"
    DISPATCH = "dispatch"
    CREW = "crew"
    UNKNOWN = "unknown"


class Mark(StrEnum):
    """The part that a name or call sign plays in a sentence."""

    SPEAKER = "speaker"
    ADDRESSEE = "addressee"
    SUBJECT = "subject"
    """Someone in trouble who is spoken of."""
    HOLDER = "holder"
    """Whoever holds Command from now on."""


class Party(StrEnum):
    """Whom some words stand for."""

    NOBODY = "nobody"
    COMMAND = "command"
    HOLDER = "holder"
    """The call sign that holds Command."""
    CHIEF = "chief"
    DISPATCH = "dispatch"
    CALLER = "caller"
    CREW = "crew"
    """Another unit, seat or member."""
    STRANGER = "stranger"
    """Words that we do not know: a post, a local name for dispatch, or a mishearing."""


_ROLES = {
    Party.COMMAND: Role.COMMAND,
    Party.HOLDER: Role.COMMAND,
    Party.DISPATCH: Role.DISPATCH,
    Party.CALLER: Role.CALLER,
    Party.CREW: Role.CREW,
}


@dataclass(frozen=True)
class Reading:
    text: str
    context: Context
    tokens: Sequence[Token]
    links: Sequence[frozenset[Link]]
    intents: Mapping[str, float]
    voices: Mapping[str, float]
    """The chance of each `Intent`, and of each `Role` for the speaker."""
    marks: Mapping[str, Sequence[float]]
    radio: Role = Role.UNKNOWN
    """Whom the transmission's radio belongs to."""

    def chance(self, *intents: Intent) -> float:
        return sum(self.intents.get(intent, 0.0) for intent in intents)

    @cached_property
    def intent(self) -> Intent:
        return max(Intent, key=self.chance)

    @property
    def is_unrelated(self) -> bool:
        """To any Mayday."""
        return self.chance(Intent.OTHER, Intent.MENTION) >= thresholds.UNRELATED

    @cached_property
    def has_word(self) -> bool:
        return any(token.tag is Tag.MAYDAY for token in self.tokens)

    @cached_property
    def run(self) -> int:
        return run_of(self.tokens)

    def marked(self, mark: Mark) -> list[int]:
        """The tokens that play this part. One token names the speaker, the addressee or the subject, but not two."""
        return self._marked[mark]

    @cached_property
    def _marked(self) -> dict[Mark, list[int]]:
        parts: list[Mark | None] = []
        holder: list[int] = []
        for index, token in enumerate(self.tokens[: len(self.marks[Mark.HOLDER])]):
            chances = {mark: self.marks[mark][index] for mark in (Mark.SUBJECT, Mark.ADDRESSEE, Mark.SPEAKER)}
            part = max(chances, key=chances.__getitem__) if sum(chances.values()) >= thresholds.MARKED else None
            before = self.tokens[index - 1] if index and token.tag is Tag.NUMBER else None
            # The number of "Division 7" goes wherever its word does.
            goes_on = before is not None and not before.mark and (token.unit is not None or before.tag is None)
            parts.append(parts[-1] if goes_on and parts[-1] else part)
            if self.marks[Mark.HOLDER][index] >= thresholds.MARKED or (goes_on and index - 1 in holder):
                holder.append(index)
        found = {mark: [index for index, part in enumerate(parts) if part is mark] for mark in Mark}
        speaker = found[Mark.SPEAKER]
        return found | {Mark.HOLDER: holder, Mark.SPEAKER: [] if all(map(self._is_a_stray, speaker)) else speaker}

    def _is_a_stray(self, index: int) -> bool:
        """An everyday word that the reader half took for a call sign."""
        token = self.tokens[index]
        is_plain = token.tag is None and not self.links[index] and self.text[token.start : token.end].islower()
        return is_plain and not self.text.islower() and self.marks[Mark.SPEAKER][index] < thresholds.SURELY_MARKED

    def call_sign(self, mark: Mark) -> CallSign:
        return self._call_sign([self.tokens[index] for index in self.marked(mark)])

    def _call_sign(self, tokens: Sequence[Token]) -> CallSign:
        sign, town = call_sign_of(tokens, self.text), next(filter(None, map(self.context.town_at, tokens)), "")
        return replace(sign, text=f"{town} {sign.text}", town=town) if town else sign

    def parties(self, mark: Mark) -> Iterator[Party]:
        """One for each run of words that plays this part."""
        for _, run in groupby(enumerate(self.marked(mark)), key=lambda pair: pair[1] - pair[0]):
            yield self._party([index for _, index in run])

    @cached_property
    def says_it_is(self) -> Party:
        # Dispatch names itself first, and often goes on to speak of Command or to hail it.
        is_dispatch = next(self.parties(Mark.SPEAKER), None) is Party.DISPATCH
        return Party.DISPATCH if is_dispatch else self._party(self.marked(Mark.SPEAKER))

    @property
    def is_official(self) -> bool:
        """The words or the radio show that Command or dispatch speaks."""
        is_named = self.says_it_is in (Party.COMMAND, Party.HOLDER, Party.DISPATCH)
        return is_named or self.radio in (Role.COMMAND, Role.DISPATCH)

    @property
    def sureness_of_speaker(self) -> float:
        """That the words for Command or its holder, if there are any, name the speaker."""
        chances = zip(self.marks[Mark.SPEAKER], self.tokens, self.links, strict=False)
        return max((p for p, token, links in chances if token.tag is Tag.COMMAND or Link.HOLDER in links), default=0)

    @property
    def speaker(self) -> Role:
        """By the radio or the words. An engine officer may hold Command, so only the caller's radio beats the words."""
        said = _ROLES.get(self.says_it_is, Role.UNKNOWN)
        if self.says_it_is is Party.CHIEF and self.radio is Role.UNKNOWN and self.intent is Intent.ANSWER:
            return Role.CREW if self.context.holder.contradicts(self.call_sign(Mark.SPEAKER)) else Role.COMMAND
        if self.says_it_is in (Party.CHIEF, Party.STRANGER) and self.radio is Role.UNKNOWN:
            return Role(max(self.voices, key=self.voices.__getitem__))
        return self.radio if self.radio is Role.CALLER or said is Role.UNKNOWN else said

    @cached_property
    def names_caller(self) -> bool:
        """By name or by any call sign that they used."""
        if any(Party.CALLER in self.parties(mark) for mark in (Mark.ADDRESSEE, Mark.SUBJECT)):
            return True
        placed = {index for mark in Mark for index in self.marked(mark)}
        return any(
            Link.NAMED in links or (Link.CALLER in links and token.unit is not None)
            for index, (token, links) in enumerate(zip(self.tokens, self.links, strict=True))
            if index not in placed
        )

    @cached_property
    def names_other(self) -> bool:
        """It is for, or about the trouble of, a unit or member who is not the caller, nor one whom the caller named."""
        marks = (Mark.SUBJECT, Mark.ADDRESSEE) if self.intent is Intent.ANSWER else (Mark.SUBJECT,)
        is_an_echo = any(Link.ECHO in self.links[index] for mark in marks for index in self.marked(mark))
        return not (self.names_caller or is_an_echo) and any(Party.CREW in self.parties(mark) for mark in marks)

    def _party(self, indexes: Sequence[int]) -> Party:
        tokens, context = [self.tokens[index] for index in indexes], self.context
        tags, links = {token.tag for token in tokens}, {link for index in indexes for link in self.links[index]}
        sign = self._call_sign(tokens)
        if Tag.COMMAND in tags:
            return Party.COMMAND
        if Link.NAMED in links or (Link.CALLER in links and not self._is_a_crewmate(sign, indexes)):
            return Party.CALLER
        if context.holder.matches(sign) and not sign.adds_a_seat_to(context.holder):
            return Party.HOLDER
        if Tag.CHIEF in tags:
            return Party.CHIEF
        if Tag.UNIT not in tags and (Tag.DISPATCH in tags or Link.DISPATCH in links):
            return Party.DISPATCH
        if sign.numbers or (Tag.RANK in tags and Tag.MAYDAY not in tags and sign.words):
            return Party.CREW
        return Party.STRANGER if sign else Party.NOBODY

    def _is_a_crewmate(self, sign: CallSign, indexes: Sequence[int]) -> bool:
        return self.context.call_sign.contradicts(sign) and not any(
            self.tokens[index].unit and Link.CALLER in self.links[index] and not sign.words for index in indexes
        )


def read_in_context(text: str, vocabulary: Vocabulary, context: Context, *, drill: bool = False) -> Reading:
    tokens = tokens_of(words_of(text), vocabulary, (*vocabulary.drill, "drill") if drill else vocabulary.triggers)
    tokens = without_towns(tokens, context)
    links = links_of(tokens[:MOST_WORDS], context)
    line = features(text, tokens[:MOST_WORDS], links, context)
    if not line:
        intents = {intent.value: float(intent is Intent.OTHER) for intent in Intent}
        return Reading(text, context, (), (), intents, {role.value: 0.0 for role in Role}, dict.fromkeys(Mark, ()))
    verdict = bundled_reader().read(line)
    links += [frozenset()] * (len(tokens) - len(links))
    return Reading(text, context, tokens, links, verdict.intents, verdict.speakers, verdict.marks)


def longest_run(words: Sequence[Word], vocabulary: Vocabulary, triggers: Sequence[str]) -> int:
    """How many times in a row the trigger is said."""
    return run_of(tokens_of(words, vocabulary, triggers)) if triggers else 0
