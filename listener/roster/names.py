"""Find the people in a cell, among the ranks, marks and notes that are typed beside their names."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from listener.roster import status, terms
from listener.roster.cells import MAX_CELL_LENGTH, CellError, Name, is_blank, split_name, surname

_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^][]*)]|\(([^()]*)$")
_LAST_BRACKETS = re.compile(r"(?: ?(?:\([^()]*\)|\[[^][]*]))+$")
_MARKS = "*+^~†‡!?#•·=_–—- "
_BREAK = re.compile(r" [-–—]+ ?|[-–—]+ |[–—]|--+|:(?!\d)| (?=(?:in |covering |trade |OT )?for |w/|vice )")
_BETWEEN_PEOPLE = re.compile(r"[;/&|]| \+ | and ")
_NUMBER = r"#?\d[\d:/.-]*(?: ?(?:h|hrs?|[ap]m))?"
_NUMBERS = re.compile(rf"^{_NUMBER}(?= |$)| {_NUMBER}$", re.IGNORECASE)
_LAST_NOTE = re.compile(
    r"[ ,-]+((?:on )?(?:ot|overtime|trade(?: on| off)?|swap|acting|detail(?:ed)?|sick|vac|vacation|leave|off(?: duty)?"
    r"|pm|a?emt(?:-?[abip])?|nrp|rn|paramedic|medic|ff|capt|captain|lt|lieutenant|firefighter|probie"
    r"|[a-z]/[a-z]))\.?$",
    re.IGNORECASE,
)
_FIRST_NOTE = re.compile(r"(OT|Trade|TRADE|Swap|SWAP)[ :-]+(?=\w)")
_ALSO_NAMES = re.compile(
    "kelly|holiday|day|al|eng|hooks?|roof|bar|can|tiller|junior|driver|irons|rider|boss|jury|force|straight|doors?"
    "|pipes?|cover|works|ok|on|reg|ill|mando|life|hol|vaca",
    re.IGNORECASE,
)
_FIRST_OF_TWO_SURNAMES = re.compile(
    r"\w+[aeiu]z|garc[ií]a|torres|flores|rivera|morales|reyes|ramos|castillo|silva|santos|vargas|mendoza|romero",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Person:
    name: Name
    notes: tuple[str, ...] = ()
    doubt: str = ""
    """What was guessed or passed over."""
    is_guess: bool = False
    """Which words are the surname."""


@lru_cache(maxsize=4096)
def looks_like_name(cell: str) -> bool:
    """For a cell that no heading vouches for."""
    if len(cell) > MAX_CELL_LENGTH:
        return False
    try:
        person = person_in(cell)
    except CellError:
        return False
    words = f"{person.name.first} {person.name.last}".split() if person else []
    if not 0 < len(words) <= 4 or len(words[-1]) < 2 or is_rank_or_note(" ".join(words)):
        return False
    is_a_sentence = words[-1].islower() and not words[0].islower()  # "Hose testing"
    return not is_a_sentence and all(re.fullmatch(r"[\w.'’`-]+", word) for word in words)


def is_rank_or_note(text: str) -> bool:
    if _ALSO_NAMES.fullmatch(text):
        return False
    is_answer = text.casefold() in ("yes", "no", "true", "false")
    return is_answer or terms.is_seat(text) or terms.is_unit(text) or status.is_status(text)


def is_vacancy(cell: str) -> bool:
    """It says that nobody is there, and names nobody."""
    rest = terms.without_vacancy(cell).strip(_MARKS + "()[]<>/")
    return is_blank(cell) or (terms.says_vacant(cell) and (is_blank(rest) or is_rank_or_note(rest)))


def split_people(cell: str, commas_divide: bool) -> list[str]:
    """Each person's part of a cell such as "Rossi / Carter". Without `commas_divide`, "Rossi, Taylor" is one."""
    masked = _BRACKETS.sub(lambda found: "_" * len(found.group()), cell)
    masked = re.sub(r"(?i)\b(?:[a-z]/|n/a\b)", lambda found: "_" * len(found.group()), masked)  # "A/Capt", "w/"
    cuts = [found.span() for found in _BETWEEN_PEOPLE.finditer(masked)]
    pieces = masked.split(",")
    if commas_divide or all(_is_full_name(piece) for piece in pieces):
        cuts += [found.span() for found in re.finditer(",", masked)]
    parts, start = [], 0
    edges = [*sorted(cuts), (len(cell), len(cell))]
    for (end, after), (following, _) in pairwise(edges):
        if looks_like_name(cell[after:following]) and looks_like_name(cell[start:end]):
            parts.append(cell[start:end].strip())
            start = after
    return [*parts, cell[start:].strip()]


def _is_full_name(text: str) -> bool:
    """Two words that are neither initials nor particles: not the halves of "De Luca, Mary Ann" or "Ng Li, Ann B"."""
    words = text.split()
    return len(words) > 1 and (bool(terms.leading_rank(words[0])) or all(len(word.strip(".")) > 3 for word in words))


def person_in(cell: str, surname_first: bool = False) -> Person | None:
    """None for an open seat, or for text that is not a name."""
    notes = [text for found in _BRACKETS.finditer(cell) if (text := "".join(filter(None, found.groups())).strip())]
    named = []
    for part in _BREAK.split(re.sub(r' ?["“][^"“”]*["”](?= |$)(?<!^)', "", _BRACKETS.sub(" ", cell)) or cell):
        text = _without_notes(part, notes)
        if text and (is_rank_or_note(text) or terms.is_label(text) or re.match(r"(?:in )?for |w/|vice ", text)):
            notes.append(text)
        elif text:
            named.append(text)
    if not named or terms.says_vacant(named[0]) or is_blank(named[0]):
        return None
    text, rank = _without_rank(named[0])
    rank = rank or next((note for note in notes if terms.is_rank(note) and not terms.is_medical(note)), "")
    if not re.fullmatch(r"[^\d=@$%]*[^\W\d_][^\d=@$%]*", surname(text)) or len(text.split()) > 6:
        return None
    name, is_guess = _split(" ".join(word for word in text.split() if re.search(r"[\w,]", word)), surname_first)
    if not any(letter.isalpha() for letter in name.last):
        return None
    doubt = f"{named[1]!r} in {cell!r} was taken for a note" if named[1:] else ""
    if other := re.search(r"(?:^| )for ([^\W\d_].*)", _BRACKETS.sub("", cell)):
        doubt = f"{other[1]!r} in {cell!r} was taken to be away"
    if is_guess:
        doubt = f'the surname in {cell!r} was taken to be {name.last!r}. To be sure, write "Surname, First name"'
    return Person(replace(name, rank=rank), tuple(notes), doubt, is_guess)


def part_of_name(cell: str) -> tuple[str, str, tuple[str, ...]]:
    """The name, rank and notes in a cell that is headed as a surname or a first name."""
    brackets = _LAST_BRACKETS.search(cell := cell.strip("*†‡^+ "))
    notes = re.findall(r"[^][()]*\w[^][()]*", brackets.group()) if brackets else []
    text, dash, note = cell[: brackets.start() if brackets else None].partition(" - ")
    if dash and is_rank_or_note(note):
        notes.append(note)
    else:
        text += dash + note
    if found := _LAST_NOTE.search(text):
        text, notes = text[: found.start()], [*notes, found[1]]
    return *_without_rank(text.strip("*†‡^+ ")), tuple(notes)


def _without_notes(part: str, notes: list[str]) -> str:
    """Moves to `notes` whatever trails the name."""
    text = " ".join(part.split()).strip(_MARKS)
    while text and not is_rank_or_note(text):
        divided = re.fullmatch(r"(.+?) ?[,/] ?([^,]+)", text)
        may_be_initials = re.fullmatch(r"[^,]+, ?\w{1,2}", text)
        if divided and is_rank_or_note(divided[2]) and not terms.is_rank(divided[1]) and not may_be_initials:
            text, note = divided.groups()
        elif found := _FIRST_NOTE.match(text):
            text, note = text[found.end() :], found[1]
        elif found := _LAST_NOTE.search(text):
            text, note = text[: found.start()], found[1]
        elif (unit := terms.unit_in(text)) and terms.is_unit(unit) and not terms.is_rank(unit):
            text, note = text.replace(unit, ""), unit
        elif (found := _NUMBERS.search(text)) and not terms.is_rank(text[: found.end()]):
            text, note = text[: found.start()] + text[found.end() :], found.group().strip()
        else:
            break
        notes.append(note)
        text = " ".join(text.split()).strip(_MARKS + ",")
    return text


def _without_rank(text: str) -> tuple[str, str]:
    rank = terms.leading_rank(text)
    rest = text[len(rank) :]
    if rank and re.match(r"[ .]?\w", rest) and (rank.endswith(".") or rest[0] == " "):
        return rest.strip(), rank
    last, comma, first = text.partition(", ")
    if rank == last and comma and not _ALSO_NAMES.fullmatch(last):  # "Captain, Alex Smith"
        return first, rank
    if comma and (rank := terms.leading_rank(first)) and first[len(rank) :].startswith(" "):  # "Smith, Capt. Alex"
        return f"{last},{first[len(rank) :]}", rank
    return text, ""


def _split(text: str, surname_first: bool) -> tuple[Name, bool]:
    words = surname(text).split()
    if "," not in text and len(words) > 1:
        is_shouted = len(words[0]) > 3 and words[0].isupper() and "." not in words[0] and words[-1].istitle()
        if surname_first or is_shouted:  # "SMITH Alex"
            return Name(words[0], " ".join(words[1:])), False
    try:
        return split_name(text), False
    except CellError:
        if "," in surname(text) or len(words) < 3:
            raise
    start = 1 if _FIRST_OF_TWO_SURNAMES.fullmatch(words[1]) else len(words) - 1
    return Name(" ".join(words[start:]), " ".join(words[:start])), True
