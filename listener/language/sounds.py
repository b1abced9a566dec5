"""How alike two spellings sound, as a narrow, noisy radio and a recognizer leave them."""

import re
from functools import lru_cache

from rapidfuzz.distance import Indel

# English spelling to rough sounds, in order. Capitals are finished sounds: S as in "ship", C "chip", T "thin".
_SPELLINGS = [
    (re.compile(pattern), sound)
    for pattern, sound in (
        (r"^ma?c(?=[^aeiouhk])", "mak"),
        (r"^(kn|gn|pn)", "n"),
        (r"^wr", "r"),
        (r"^ps", "s"),
        (r"eau(x|lt)?$|ough$", "o"),
        (r"sch(?=[mnlrw]|a?e|u)|sh|sz|ti(?=on)|ci(?=an)", "S"),
        (r"ch(?=[rl])|ck|q(?!u)|que$", "k"),
        (r"t?ch|cz", "C"),
        (r"^th(?=om)", "t"),
        (r"th", "T"),
        (r"ph", "f"),
        (r"qu", "kw"),
        (r"dge|dg|g(?=e$|er|in.|ia|io|eo)", "j"),
        (r"(?<=[aeiou])gh", ""),
        (r"c(?=[eiy])|z", "s"),
        (r"c", "k"),
        (r"x", "ks"),
        (r"wh", "w"),
        (r"mb$", "m"),
        (r"(?<=[aeiou][^aeiou])e(?=s?$)|(?<=[aeiou][^aeiou]{2})e$", ""),
        (r"(?<=.)h(?![aeiouy])", ""),
        (r"(?<=[aeo])w(?![aeiou])", "u"),
        (r"ee|ea|ie$|ey$|(?<=.)y(?![aeiou])", "i"),
        (r"oo|ou|eu", "u"),
        (r"([aeiou])[aeiouy]+", r"\1"),
        (r"(.)\1+", r"\1"),
    )
]
# Sounds that a vocoder or a face piece turns into one another.
_BLUR = str.maketrans("bdgvTCjmeiouy", "ptkffSSnaaaaa")
# Names whose usual English sound their spelling does not give.
_SAID = {
    "nguyen": ("win", "nuwin", "nuyen", "gwen"),
    "ng": ("ing",),
    "huynh": ("win", "hwin"),
    "macleod": ("makloud",),
    "mcleod": ("makloud",),
    "beauchamp": ("beecham", "boshamp"),
    "hughes": ("hyuse",),
    "vaughn": ("von",),
    "vaughan": ("von",),
    "koch": ("coke", "cotch"),
    "dubois": ("doobwa",),
    "benoit": ("benwa",),
    "xiong": ("shong",),
    "xu": ("shoo",),
    "zhang": ("jang",),
    "zhou": ("joe",),
}
_FOREIGN = [
    (re.compile(pattern), sound)
    for pattern, sound in (
        (r"^j(?=[aiuo].*(ez|es|o|a)$)|(?<=[aeiou])j(?=[aeiou])", "h"),
        (r"(?<=[aeiou])ll(?=[ao]s?$)", "y"),
        (r"qu(?=[ei])", "k"),
        (r"w(?=ski|icz|ak)", "v"),
        (r"^th", "t"),
        (r"ch(?=[ie])", "k"),
    )
]


@lru_cache(maxsize=20_000)
def sound(spelling: str) -> str:
    for pattern, replacement in _SPELLINGS:
        spelling = pattern.sub(replacement, spelling)
    return spelling


@lru_cache(maxsize=20_000)
def pronunciations(name: str) -> tuple[str, ...]:
    """The ways in which a surname may be said, each as a spelling."""
    others = (pattern.sub(replacement, name) for pattern, replacement in _FOREIGN)
    return tuple(dict.fromkeys((name, *_SAID.get(name, ()), *others)))


def blurred(spelling: str) -> str:
    return sound(spelling).translate(_BLUR)


@lru_cache(maxsize=10_000)
def likeness(first: str, second: str) -> float:
    """From 0 to 1, where 1 is the same sound. Give lower-case letters with no spaces."""
    sharp = Indel.normalized_similarity(sound(first), sound(second))
    return (sharp + Indel.normalized_similarity(blurred(first), blurred(second))) / 2
