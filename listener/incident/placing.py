"""Puts a ledger's entries in the order of the air, and gives each what the others show of it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from listener.incident import thresholds
from listener.incident.entries import Deed, Entry, Said, Signal
from listener.incident.same_caller import Likeness, compare

_PAPERWORK = ("seen", "correct", "tick", "give_command", "join")


def placed(entries: Iterable[Entry], settled_until: float) -> list[Entry]:
    entries = sorted(entries, key=lambda entry: (entry.at, "" if isinstance(entry, Deed) else entry.channel))
    said = _without_twins([entry for entry in entries if isinstance(entry, Said)])
    signals = [entry for entry in entries if isinstance(entry, Signal)]
    deeds = [entry for entry in entries if isinstance(entry, Deed)]
    said = [_as_acted_on(each, deeds) for each in _with_radios(said, signals)]
    spoken = {signal.id for each in said if each.text for signal in _covered(each, signals)}
    signals = [_with_speech(signal, signal.id in spoken) for signal in signals]
    aired = {key: each.at for each in said for key in each.ids} | {signal.id: signal.at for signal in signals}
    deeds = [_after_what_it_knew(deed, aired) for deed in deeds]
    everything: list[Entry] = sorted((*signals, *said, *deeds), key=lambda entry: entry.at)
    return [replace(entry, is_old=True) if entry.at <= settled_until else entry for entry in everything]


def are_one_transmission(one: Said, other: Said) -> bool:
    """As the two listeners of a pair heard it. What an operator declared has no length, and so overlaps nothing."""
    if one.channel != other.channel or one.via == other.via or abs(one.at - other.at) > thresholds.PAIR_LAG_S:
        return False
    overlap = all(each.end is None or each.end > max(one.at, other.at) for each in (one, other))
    are_two_calls = (
        bool(one.heard_by and other.heard_by) and compare(one.identity, other.identity) is Likeness.DIFFERENT
    )
    return overlap and not are_two_calls


def _without_twins(said: list[Said]) -> list[Said]:
    own = [each for each in said if not each.via]
    only_theirs = []
    for theirs in (each for each in said if each.via):
        twins = (index for index, each in enumerate(own) if not each.twin and are_one_transmission(each, theirs))
        if (index := next(twins, None)) is None:
            only_theirs.append(theirs)
        else:
            own[index] = _as_one(own[index], theirs)
    return sorted(own + only_theirs, key=lambda each: each.at)


def _as_one(own: Said, theirs: Said) -> Said:
    """Each goes by its own ears, unless they lack the words or a caller's name."""
    best, other = (theirs, own) if own.text is None and theirs.text is not None else (own, theirs)
    called = best if best.heard_by else other
    is_named_better = bool(called.heard_by and other.identity.member and not best.identity.member)
    return replace(
        best,
        twin=other.id,
        identity=other.identity if is_named_better else best.identity,
        end=other.end if best.end is None else best.end,
        heard_by=called.heard_by,
        drill=called.drill,
        by=best.by or other.by,
        radio_id=other.radio_id if best.radio_id is None else best.radio_id,
        is_overdue=own.is_overdue or theirs.is_overdue,
    )


def _with_radios(said: list[Said], signals: Sequence[Signal]) -> list[Said]:
    """Each ID is used once, so that one transmission's closing ID is not given to the next."""
    # A press comes from whoever is in trouble, who need not be whoever is talking.
    used, result = {signal.id for signal in signals if signal.emergency}, []
    for each in said:
        own = [signal for signal in _covered(each, signals) if signal.id not in used]
        senders = {signal.radio_id for signal in own}
        used.update(signal.id for signal in own)
        result.append(replace(each, radio_id=senders.pop()) if each.radio_id is None and len(senders) == 1 else each)
    return result


def _covered(said: Said, signals: Sequence[Signal]) -> list[Signal]:
    """Of these, which are in order, the ones that came with it."""
    if said.end is None:
        return []
    first = bisect_left(signals, said.at - thresholds.ID_BEFORE_S, key=lambda signal: signal.at)
    after = bisect_right(signals, said.end + thresholds.ID_AFTER_S, key=lambda signal: signal.at)
    return [signal for signal in signals[first:after] if signal.channel == said.channel]


def _with_speech(signal: Signal, has_speech: bool) -> Signal:
    return signal if signal.came_with_speech == has_speech else replace(signal, came_with_speech=has_speech)


def _after_what_it_knew(deed: Deed, aired: Mapping[str, float]) -> Deed:
    """A burst of audio, or another computer's clock, can date a call after the act that answers it."""
    latest = max((aired[key] for key in deed.about if key in aired), default=deed.at)
    return replace(deed, at=latest) if latest > deed.at else deed


def _as_acted_on(said: Said, deeds: Sequence[Deed]) -> Said:
    """Otherwise a false alarm could come to end another Mayday, once late words showed that the two were one."""
    for deed in deeds:
        if deed.kind not in _PAPERWORK and not set(said.ids).isdisjoint(deed.opened_by):
            return replace(said, belongs_with=deed.about)
    return replace(said, belongs_with=()) if said.by else said
