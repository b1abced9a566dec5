"""What may be a call for help, but is not declared, is put before the dispatcher. Later words may bear it out."""

from listener.incident import thresholds
from listener.incident.announcements import Reason
from listener.incident.board import Outcome
from listener.incident.calls import chance_of_a_call
from listener.incident.entries import Said
from listener.incident.line import Line
from listener.language.context import Context
from listener.language.meaning import Intent, Mark, Party, Reading, Role, read_in_context
from listener.language.repair import replaced, trigger_spans
from listener.language.words import plain


def reason_to_prompt(line: Line, outcome: Outcome, reading: Reading) -> Reason | None:
    """Of a line that moved nothing. `reading` is against the Mayday that it was about, if there is one."""
    if outcome.mayday and outcome.role is Role.CALLER and not reading.is_unrelated:
        return None
    if line.drill and line.plain.has_word:
        return None
    if line.words.are_shaped_like_a_call and reading.chance(Intent.ANSWER, Intent.REBROADCAST) < thresholds.LIKELY:
        return "doubtful_call"
    has_or_had_one = bool(line.spoken) or line.had_a_mayday
    is_talk_of_it = has_or_had_one and line.plain.has_word and not _may_be_another_call(line)
    if line.said.doubtful and not is_talk_of_it and not line.drill:
        return "doubtful_call"
    if not line.plain.has_word:
        return "plea" if _is_a_plea(line) else None
    if is_talk_of_it and not line.spoken and line.plain.chance(Intent.HAIL) >= thresholds.A_MISSED_CALL:
        return "doubtful_call"
    if is_talk_of_it:
        return "word" if reading.names_other and reading.intent is Intent.ANSWER else None
    if has_or_had_one or chance_of_a_call(line) >= thresholds.A_DOUBTFUL_CALL:
        return "doubtful_call"
    of_one_unheard = line.plain.chance(Intent.HAIL, Intent.ANSWER, Intent.REBROADCAST, Intent.WORKING)
    return "doubtful_call" if of_one_unheard >= thresholds.LIKELY else "word"


def weighed_by_place(reason: Reason | None, line: Line, outcome: Outcome) -> Reason | None:
    """A faint call, or a plea that the ears dispute, sounds where crews are at work and elsewhere is only listed."""
    has_command = line.board.conversation.holder_at(line.said.at) is not None
    is_at_work = line.setting.is_fire or has_command or bool(line.spoken)
    if reason == "plea" and line.said.disputed and not line.words.plead:
        return "plea" if is_at_work else "word"
    is_callers = outcome.mayday is not None and outcome.role is Role.CALLER
    if reason is None and line.said.faint and not line.drill and not is_callers:
        return "doubtful_call" if is_at_work else "word"
    return reason


def _may_be_another_call(line: Line) -> bool:
    """Where a crew cries the word, it is enough that the line would sound in a fire that had no Mayday."""
    if chance_of_a_call(line) >= thresholds.A_DOUBTFUL_SECOND_CALL:
        return True
    if not line.words.cry_the_word or any(_sounds_official(line.reading(found)) for found in line.spoken):
        return False
    alone = read_in_context(line.speech.text, line.setting.roster.vocabulary, Context())
    return alone.chance(Intent.CALL, Intent.PLEA) >= thresholds.A_DOUBTFUL_CALL


def _sounds_official(reading: Reading) -> bool:
    return reading.voices[Role.COMMAND] + reading.voices[Role.DISPATCH] >= thresholds.SHOWN_COMMAND


def _is_a_plea(line: Line) -> bool:
    """Danger that is spoken of during a rescue belongs to that rescue, unless it brings a new person."""
    own = set(line.plain.call_sign(Mark.SPEAKER).numbers)
    if any(not own.isdisjoint(plain(found.words)) and not found.identity.member for found in line.spoken):
        return False  # it is the crew that someone else declared it for
    readings = [line.reading(found) for found in line.spoken] or [line.plain]

    def chance(reading: Reading) -> float:
        is_a_new_person = reading.says_it_is is Party.CREW or (line.words.name_a_danger and not line.spoken)
        return reading.chance(Intent.PLEA, Intent.REPORT) if is_a_new_person else reading.chance(Intent.PLEA)

    needed = thresholds.A_PLEA if line.words.name_a_danger else thresholds.A_PLEA_IN_OTHER_WORDS
    return min(map(chance, readings)) >= needed or (
        line.words.plead and not (line.spoken or _sounds_official(line.plain))
    )


def is_borne_out(line: Line) -> bool:
    """A doubtful call, by more than its sound: its words plead or name a member, or its radio has just done it too."""
    earlier, radio_id = _doubt_before(line), line.said.radio_id
    is_again = earlier is not None and earlier.doubtful and radio_id is not None and earlier.radio_id == radio_id
    has_a_name = line.speaker(line.plain).member is not None and radio_id is None
    return is_again or _pleads(line) or (has_a_name and not line.spoken)


def pleads_beside_the_word(line: Line) -> bool:
    """The word once, which the reader is unsure of, is a call if the rest would be a plea without it."""
    is_unsure = line.plain.has_word and chance_of_a_call(line) >= thresholds.A_DOUBTFUL_SECOND_CALL
    return is_unsure and not line.spoken and _pleads(line)


def borne_out_by(line: Line) -> Said | None:
    """The doubtful call or plea just before these words, if they show that it was a Mayday."""
    earlier = _doubt_before(line)
    if earlier is None or line.spoken:
        return None
    has_the_word = line.plain.has_word and not line.said.doubtful
    if has_the_word and line.plain.chance(Intent.ANSWER, Intent.HAIL, Intent.WORKING) >= thresholds.LIKELY:
        return earlier
    return earlier if earlier.doubtful and (_pleads(line) or line.words.give_an_emergency_order) else None


def _doubt_before(line: Line) -> Said | None:
    doubt, said = line.board.conversation.doubt, line.said
    if doubt is None or doubt.channel != said.channel:
        return None
    return doubt if doubt.at < said.at < doubt.as_speech().end + thresholds.DOUBT_LASTS_S else None


def _pleads(line: Line) -> bool:
    """With the word taken out, since the reader takes any sentence that has it for a call."""
    vocabulary = line.setting.roster.vocabulary
    rest = replaced(line.speech.text, trigger_spans(line.speech.words, vocabulary.triggers), "")
    chance = read_in_context(rest, vocabulary, Context()).chance(Intent.PLEA)
    return line.words.plead or (line.words.name_a_danger and chance >= thresholds.A_PLEA)
