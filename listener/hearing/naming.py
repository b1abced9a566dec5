"""Name a caller whose words the recognizer garbled, by how well each member's name fits the audio."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from listener.hearing import name_thresholds
from listener.hearing.setup import Setup
from listener.language.identity import Identity, Member, Unit
from listener.language.introduction import Introduction
from listener.language.roster import MAX_CANDIDATES, name_likeness
from listener.language.units import easily_confused
from listener.language.words import plain
from models import Samples
from models.recognizer import Hints

_WHOLE_ROSTER = 48  # members; weighing more would hold up the words of a second call
_SHORTLIST = 24
_ALREADY_CLOSE = 6
_NAME_BONUS = 0.5  # the name counts for more than the rank and unit, which a stranger may share
_THIS_IS = re.compile(r"\bthis is\b", re.IGNORECASE)


@dataclass(frozen=True)
class _Wording:
    """How the introduction is taken to run, after the words `before` it."""

    before: str
    with_rank: bool = True
    unit_first: bool = False
    link: str = " on"

    def steps(self, rank: str, name: str, unit: Unit | None) -> list[str]:
        """The text up to the name, through the name, and to the end; then up to the unit, and through it."""
        to_unit = f"{self.before} {unit or ''}" if self.unit_first else ""
        to_name = f"{to_unit + ',' if self.unit_first else self.before} {rank * self.with_rank}".rstrip()
        named = f"{to_name} {name}"
        whole = named if self.unit_first else f"{named}{self.link} {unit or ''}"
        texts = [to_name, named, whole, *((self.before, to_unit) if self.unit_first else (named, whole))]
        return [text.strip() for text in texts]


@dataclass(frozen=True)
class _Fit:
    whole: float
    name: float
    unit: float


def name(
    text: str, samples: Samples, setup: Setup, callers: Sequence[Identity], *, after: str | None = None
) -> Identity:
    """`after` is the start of `text`, if the caller is expected to say who they are straight after it."""
    roster = setup.roster
    identity = roster.identify(text)
    found, matches = roster.weigh(text)
    is_plain = identity.member and matches[0].name == 1 and matches[0].unit == 1
    if is_plain or not roster.members:
        return identity
    close = [match.member for match in matches[:_ALREADY_CLOSE]]
    shortlist = [*close, *roster.members]
    if len(roster.members) > _WHOLE_ROSTER:
        known = (member for caller in callers for member in (caller.member or caller.likeliest,) if member)
        shortlist = [*close, *known, *roster.sounding_like(text.removeprefix(after or ""), _SHORTLIST)]

    trials = []
    if found and found.rank and found.name_is_sure:
        trials.append((_wording(text, found), shortlist))
    elif this_is := _THIS_IS.search(text):
        trials.append((_Wording(text[: this_is.end()]), shortlist))
    elif after is not None:
        trials.append((_Wording(after.rstrip(".,!") + "." * bool(after)), shortlist))
    if found and found.name and found.unit and not found.rank and close:
        trials.append((_wording(text, found), close))
    for wording, members in trials:
        weighed = _weigh(identity, wording, members, samples, setup, found)
        if weighed is None:
            break
        # A lead means nothing if the right member was left out, so the winner must also beat those most like them.
        if weighed.member and (unweighed := [m for m in roster.confusable_with(weighed.member) if m not in members]):
            weighed = (
                _weigh(identity, wording, [weighed.member, *unweighed[:_SHORTLIST]], samples, setup, found) or weighed
            )
        if weighed.member:
            return weighed
        identity = identity if identity.member and weighed.likeliest in (None, identity.member) else weighed
    return identity


def _wording(text: str, found: Introduction) -> _Wording:
    (unit_start, unit_end), name_end = found.unit_span, found.name_span[1]
    unit_first = bool(found.unit) and unit_start == found.start and unit_end < found.end
    by_comma = found.name and 0 < name_end < unit_start and text[name_end:unit_start].strip() in (",", ".")
    return _Wording(text[: found.start].rstrip(), bool(found.rank), unit_first, "," if by_comma else " on")


def _weigh(
    heard: Identity,
    wording: _Wording,
    members: Sequence[Member],
    samples: Samples,
    setup: Setup,
    found: Introduction | None,
) -> Identity | None:
    """What was freely heard competes with the roster, so that a stranger stays unnamed."""
    roster, members = setup.roster, list(dict.fromkeys(members))
    people = [(roster.rank_of(member), member.last_name, roster.unit_of(member)) for member in members]
    heard_name, heard_unit = (found.name.title() if found.name_is_sure else "", found.unit) if found else ("", None)
    rivals = _rivals(people[:_ALREADY_CLOSE] if found else (), heard_name, heard_unit)
    everyone = list(dict.fromkeys((*people, *(rival for group in rivals.values() for rival in group))))
    # Having just read a rare name, the decoder finds it no stranger than a common one.
    prompt = ", ".join(sorted({name for _, name, _ in people})) + "."
    scores = setup.recognizer.score(samples, [s for person in everyone for s in wording.steps(*person)], Hints(prompt))
    if scores is None:
        return None
    parts = (scores[index : index + 5] for index in range(0, len(scores), 5))
    fits = {
        who: _Fit(s[2] + _NAME_BONUS * (s[1] - s[0]), s[1] - s[0], s[4] - s[3])
        for who, s in zip(everyone, parts, strict=True)
    }

    ranked = sorted(zip(members, people, strict=True), key=lambda pair: -fits[pair[1]].whole)
    (member, person), others = ranked[0], ranked[1:]
    best = fits[person]
    lead = best.whole - max((fits[other].whole for _, other in others), default=-math.inf)
    is_stranger = any(
        fits[rival].whole - best.whole > name_thresholds.STRANGER_LEAD for rival in rivals.get(person, ())
    )
    # Namesakes are told apart by unit, which may not have been said at all. A rank helps, but a stranger has one too.
    namesakes = [other for _, other in others if name_likeness("".join(plain(other[1])), person[1]) > 0.8]
    unit_needed = max(
        (name_thresholds.UNIT_FITS if other[0] == person[0] else name_thresholds.UNIT_MAY_FIT for other in namesakes),
        default=-math.inf,
    )
    # With most of the roster unweighed, the best of a few must fit well in itself.
    fits_alone = best.name + best.unit >= (
        name_thresholds.FITS_AT_ALL if len(members) == len(roster.members) else name_thresholds.FITS_ALONE
    )
    plausible = best.name >= name_thresholds.NAME_FITS and fits_alone and not is_stranger
    if plausible and lead >= name_thresholds.NAME_LEAD and best.unit >= unit_needed:
        return roster.identity_of(member, heard.heard)
    if (
        not fits_alone
        or best.name < name_thresholds.NAME_MAY_FIT
        or is_stranger
        or lead < name_thresholds.CANDIDATE_LEAD
    ):
        return replace(heard, member=None) if is_stranger else heard
    near = (other for other, who in ranked if best.whole - fits[who].whole < name_thresholds.NAME_LEAD)
    candidates = tuple(dict.fromkeys((*near, *heard.candidates)))[:MAX_CANDIDATES]
    return replace(
        heard, member=None, candidates=candidates, likeliest=member, lead=min(lead, name_thresholds.NAME_LEAD)
    )


_Person = tuple[str, str, Unit | None]


def _rivals(people: Sequence[_Person], name: str, unit: Unit | None) -> dict[_Person, list[_Person]]:
    """For each close member, the strangers who would differ from them only by the name or the unit that was heard."""
    rivals: dict[_Person, list[_Person]] = {}
    for person in people:
        rank, own_name, own_unit = person
        rivals[person] = [(rank, name, own_unit)] if name else []
        if unit and own_unit and not easily_confused(unit, own_unit):
            rivals[person].append((rank, own_name, unit))
    return rivals
