"""Which of a partner's Maydays is which of ours. Two listeners that hear one call each keep a Mayday: its twins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from listener.incident import thresholds
from listener.incident.mayday import Mayday
from listener.incident.records import Notes, Source
from listener.incident.same_caller import Likeness, compare


def key_of(mayday: Mayday) -> str:
    """Of one of our own. Its number alone would come round again in a new data folder."""
    return f"{mayday.id}@{mayday.declared_at:.3f}"


def are_two_callers(one: Mayday, other: Mayday) -> bool:
    is_heard = not (one.named_by_operator or other.named_by_operator)
    return is_heard and compare(one.identity, other.identity) is Likeness.DIFFERENT


def is_same_call(one: Mayday, other: Mayday) -> bool:
    """One transmission or one press. What an operator declared has no audio, so nothing shows that it is the same."""
    starts, ends = (one.first_call_start, other.first_call_start), (one.first_call_end, other.first_call_end)
    return (
        (one.channels[0], one.drill, one.spoken) == (other.channels[0], other.drill, other.spoken)
        and max(starts) - min(starts) <= thresholds.PAIR_LAG_S
        and (max(starts) < min(ends) or not one.spoken)
    )


_SIGNS: tuple[Callable[[Mayday, str, Mayday], bool], ...] = (
    lambda own, key, theirs: own.pairing.twin == key,
    lambda own, key, theirs: theirs.pairing.twin == key_of(own),
    lambda own, key, theirs: is_same_call(own, theirs),
)
"""The surest first."""


def match(ours: Sequence[Mayday], partners: Mapping[str, Mayday]) -> dict[str, Mayday]:
    """Our twin of each of the partner's that has one, by the partner's key. None is the twin of two."""
    twins: dict[str, Mayday] = {}
    free = {mayday.id: mayday for mayday in ours}
    for fits in _SIGNS:
        for key, theirs in partners.items():
            for own in () if key in twins else free.values():
                if fits(own, key, theirs) and not are_two_callers(own, theirs):
                    twins[key] = free.pop(own.id)
                    break
    _uncross(twins, partners)
    return twins


def _uncross(twins: dict[str, Mayday], partners: Mapping[str, Mayday]) -> None:
    """Where both have merged the same two, but each into its own first, the two that were kept become twins."""
    keys = {partners[key].id: key for key in twins}
    for key in twins:
        own, theirs = twins[key], partners[key]
        if theirs.cleared_reason == "merged" and (kept := keys.get(theirs.merged_into or 0)):
            extra = twins[kept]
            if extra.cleared_reason == "merged" and extra.merged_into == own.id:
                twins[key], twins[kept] = extra, own


def shifted(mayday: Mayday, by_s: float) -> Mayday:
    """Another listener's Mayday, with the times that are read from it put on our clock."""

    def at(time: float | None) -> float | None:
        return None if time is None else time + by_s

    def source(heard: Source) -> Source:
        return replace(heard, start=heard.start + by_s, end=heard.end + by_s)

    answer, notes = mayday.answer, mayday.worksheet
    entries = {part: [replace(it, source=source(it.source)) for it in own] for part, own in notes.entries.items()}
    acts = [replace(act, at=act.at + by_s, call=act.call + by_s) for act in mayday.pairing.acts]
    return replace(
        mayday,
        declared_at=mayday.declared_at + by_s,
        call_start=mayday.call_start + by_s,
        call_end=mayday.call_end + by_s,
        first_call_start=mayday.first_call_start + by_s,
        first_call_end=mayday.first_call_end + by_s,
        due_at=at(mayday.due_at),
        pressed_at=at(mayday.pressed_at),
        cleared_at=at(mayday.cleared_at),
        moved_at=at(mayday.moved_at),
        touched_at=at(mayday.touched_at),
        answer=answer and replace(answer, start=answer.start + by_s, end=answer.end + by_s),
        worksheet=Notes(entries, for_other=notes.for_other),
        pairing=replace(mayday.pairing, acts=acts),
    )
