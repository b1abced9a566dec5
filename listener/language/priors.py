"""How likely each member is to be the caller before a word is heard, given who is on the fire."""

import math
from collections.abc import Collection, Iterable, Sequence

from listener.language import thresholds
from listener.language.identity import Member


class Priors:
    """As logarithms, with 0 for the likeliest. With nobody on the fire, everyone has 0."""

    def __init__(
        self, members: Sequence[Member], assigned: Collection[Member] = (), local: Collection[Member] = ()
    ) -> None:
        """`assigned` ride the fire's units, and `local` are of its department."""
        assigned, local = set(assigned), set(local) - set(assigned)
        self._elsewhere = set(members) - assigned - local if assigned or local else set()
        self._weights: dict[Member, float] = {}
        least = 1.0
        if assigned and local:
            least = min(thresholds.UNASSIGNED, thresholds.ALL_UNASSIGNED / len(local))
            self._weights |= dict.fromkeys(local, least)
        self._near = self.mass(member for member in members if member not in self._elsewhere)
        if self._elsewhere:
            shared_out = thresholds.ALL_ELSEWHERE * self._near / len(self._elsewhere)
            self._weights |= dict.fromkeys(self._elsewhere, min(least * thresholds.ELSEWHERE, shared_out))
        self._whole = self.mass(members)

    def of(self, member: Member) -> float:
        return math.log(self._weights.get(member, 1.0)) if self._weights else 0.0

    def is_elsewhere(self, member: Member) -> bool:
        """Neither their unit nor their department is on the fire."""
        return bool(self._elsewhere) and member in self._elsewhere

    def outweigh(self, member: Member, other: Member) -> bool:
        """By enough to choose between two who fit the words alike."""
        return self.of(member) - self.of(other) > thresholds.NAMED

    def mass(self, members: Iterable[Member]) -> float:
        """How many of the likeliest callers they count for together."""
        return sum(self._weights.get(member, 1.0) for member in members)

    def mass_without(self, members: Iterable[Member], strangers: float) -> float:
        """Of every other caller. `strangers` is the share of callers who are on no roster."""
        return self._near * strangers + self._whole - self.mass(members)
