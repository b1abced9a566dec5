"""Whom a transmission's words and radio show to be speaking, spoken to or spoken of."""

from dataclasses import replace

from listener.incident import thresholds
from listener.incident.evidence import Evidence
from listener.incident.observations import Speech
from listener.incident.same_caller import with_radio
from listener.language.identity import Identity
from listener.language.meaning import Intent, Mark, Party, Reading, Role
from listener.language.plain_words import PlainWords
from listener.language.roster import Roster
from listener.language.tagging import Tag


def evidence_of_command(reading: Reading, *, is_on_its_channel: bool) -> Evidence | None:
    """What says that Command is speaking. None if nothing does, or if something says otherwise."""
    said, voice, radio = reading.says_it_is, reading.voices[Role.COMMAND], reading.radio
    is_others_radio = radio in (Role.CREW, Role.DISPATCH)
    if radio is Role.CALLER or PlainWords(reading.tokens).wonder_about_command:
        return None
    if said in (Party.COMMAND, Party.HOLDER):
        if reading.voices[Role.CALLER] >= thresholds.LIKELY:
            return None  # in a panic, a caller may give the two call signs in the wrong order
        if reading.voices[Role.DISPATCH] >= thresholds.LIKELY and len(set(reading.parties(Mark.SPEAKER))) > 1:
            return None  # dispatch gives a local name, and goes on to hail Command
        if reading.sureness_of_speaker < thresholds.SHOWN_COMMAND:
            return Evidence.UNCLEAR_WORDS
        if is_others_radio:
            return Evidence.OTHER_RADIO
        return Evidence.SAID_SO if said is Party.COMMAND else Evidence.CALL_SIGN
    if radio is Role.COMMAND and said not in (Party.DISPATCH, Party.CALLER):
        return Evidence.RADIO_ID
    if is_others_radio or not is_on_its_channel:
        return None
    holder, sign = reading.context.holder, reading.call_sign(Mark.SPEAKER)
    if said is Party.NOBODY:
        return Evidence.UNNAMED_SPEAKER if voice >= thresholds.MAY_BE_COMMAND else None
    if said is Party.CHIEF:
        # "Chief Ellsworth" or "the Battalion" may be another name for the call sign that holds Command.
        needed = thresholds.MAY_BE_COMMAND if holder else thresholds.CHIEF_MAY_BE
        return Evidence.CHIEF if voice >= needed and not holder.contradicts(sign) else None
    if said is Party.CREW and not (sign.kinds or holder) and reading.chance(Intent.ANSWER) >= thresholds.LIKELY:
        return Evidence.CHIEF if voice >= thresholds.LIKELY else None  # many chiefs go by a number alone
    is_unknown = said is Party.STRANGER or (said is Party.CALLER and holder.matches(sign))
    return Evidence.UNCLEAR_WORDS if is_unknown and voice >= thresholds.MISHEARD_COMMAND else None


def is_plainly_command(reading: Reading) -> bool:
    is_named = reading.says_it_is in (Party.COMMAND, Party.HOLDER)
    return is_named and 1 - reading.voices[Role.CALLER] >= thresholds.SHOWN_COMMAND


def speaker_of(reading: Reading, speech: Speech, roster: Roster, *, is_a_call: bool) -> Identity:
    """Someone who is hailed or reported missing is not the speaker."""
    heard = _named_without(reading, speech, roster, Mark.SUBJECT, Mark.ADDRESSEE, is_a_call=is_a_call)
    if not heard.member:
        words = PlainWords(reading.tokens)
        guesses = [roster.identify(f"this is {reading.call_sign(Mark.SPEAKER).text.title()}")]
        if words.are_a_call_by_the_book or _gives_own_name_unmarked(reading, words):
            guesses.append(speech.identity)
        heard = next((guess for guess in guesses if _can_be_the_speaker(guess, heard, words, roster)), heard)
    return with_radio(heard, speech.radio_id, roster)


def subject_of(reading: Reading, speech: Speech, roster: Roster) -> Identity:
    """Whose Mayday a third party speaks of, if they show it."""
    is_to_them = reading.intent is Intent.ANSWER
    if not reading.marked(Mark.SUBJECT) and not (is_to_them and reading.marked(Mark.ADDRESSEE)):
        return Identity()
    left_out = (Mark.SPEAKER,) if is_to_them else (Mark.SPEAKER, Mark.ADDRESSEE)
    heard = _named_without(reading, speech, roster, *left_out)
    return Identity() if heard.unit and heard.unit.kind in roster.vocabulary.command_units else heard


def addressee_of(reading: Reading, roster: Roster) -> Identity:
    tokens = [reading.tokens[index] for index in reading.marked(Mark.ADDRESSEE)]
    towns = [each.town for each in reading.context.towns if tokens[0].start in each.whole]
    start, end = (
        min([tokens[0].start, *(town.start for town in towns)]),
        max([tokens[-1].end, *(town.stop for town in towns)]),
    )
    return roster.identify(f"this is {reading.text[start:end]}")


def _gives_own_name_unmarked(reading: Reading, words: PlainWords) -> bool:
    if reading.marked(Mark.ADDRESSEE) == [0] and reading.intent is Intent.CALL and not reading.marked(Mark.SUBJECT):
        return True  # whoever opens a call with a bare surname is giving their own
    is_first_hand = words.speak_of_own_trouble and reading.chance(Intent.CALL, Intent.REPORT) >= thresholds.LIKELY
    return is_first_hand and reading.names_caller and not reading.marked(Mark.SPEAKER)


def _can_be_the_speaker(guess: Identity, heard: Identity, words: PlainWords, roster: Roster) -> bool:
    is_by_name = guess.member is not None and guess.member.last_name.lower() in guess.heard.lower()
    if guess.member and roster.towns.contradicts(heard.department, guess.member):
        return False
    is_spoken_of = any(token.text in guess.name.lower().split() for token in words.spoken_of)
    fits_the_unit = not heard.unit or bool(guess.unit and heard.unit.may_be(guess.unit))
    return is_by_name and fits_the_unit and not is_spoken_of and guess.rank not in roster.vocabulary.command_units


def _named_without(
    reading: Reading, speech: Speech, roster: Roster, *left_out: Mark, is_a_call: bool = False
) -> Identity:
    """The speech's identity may have been weighed against the audio, so it stands unless it is of those words."""
    tokens, kept = reading.tokens, set()
    for index in () if Mark.SPEAKER in left_out else reading.marked(Mark.SPEAKER):  # a rank and its name go together
        if tokens[index - 1].tag is Tag.RANK:
            kept.add(index - 1)
        if tokens[index].tag is Tag.RANK and not tokens[index].mark:
            kept.add(index + 1)
    cut = [tokens[index] for mark in left_out for index in reading.marked(mark) if index not in kept]
    text = speech.text
    for token in cut + (PlainWords(tokens).spoken_of if Mark.SUBJECT in left_out else []):
        if token.tag not in (Tag.MAYDAY, Tag.COMMAND):
            text = text[: token.start] + ",".ljust(token.end - token.start) + text[token.end :]
    if text == speech.text:
        return speech.identity
    rest, whole = roster.identify(text), roster.identify(speech.text)
    rest = replace(rest, heard=" ".join(word for word in rest.heard.split() if word != ","))
    is_by_audio = is_a_call and speech.identity.member is not None and whole.member is None
    hails_command = any(token.tag is Tag.COMMAND for token in cut)  # a street's name can fit a member's
    return speech.identity if (rest and rest == whole) or (is_by_audio and not hails_command) else rest
