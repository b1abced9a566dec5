"""One incident's ledger. Each entry takes its place by air time, and all that comes after it is decided again."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from listener.incident import buttons, deeds, thresholds, traffic
from listener.incident.announcements import not_understood, possible
from listener.incident.board import Board, Outcome, Setting
from listener.incident.entries import Entry, Said, Signal, from_partner
from listener.incident.finding import Finding
from listener.incident.placing import placed
from listener.language.meaning import longest_run

_MOST_REMEMBERED = 1000
_AN_INSTANT_S = 0.001


@dataclass
class Row:
    entry: Entry
    arrived: float
    offset_s: float = 0.0
    """Added to a partner's times. It is kept, so that the entry stays where it is while their clocks drift."""
    is_overdue: bool = False
    told: list[str] = field(default_factory=list)
    """What has been made of it that must not be made twice."""


@dataclass
class Pages:
    """All of a ledger that is stored."""

    settled: Board = field(default_factory=Board)
    settled_until: float = float(-(2**53))
    tail: dict[str, Row] = field(default_factory=dict)
    taken: list[str] = field(default_factory=list)
    """The partner's entries that have been settled. It tells them again and again."""
    count: int = 0
    """Of what people have done, to name each deed."""


@dataclass(frozen=True)
class Decided:
    entry: Entry
    outcome: Outcome
    board: Board
    """After it."""


class Ledger:
    def __init__(self, setting: Setting, pages: Pages | None = None) -> None:
        self._setting, self.pages = setting, pages or Pages()
        self.decided: list[Decided] = []

    @property
    def board(self) -> Board:
        return self.decided[-1].board if self.decided else self.pages.settled

    def next_number(self) -> int:
        self.pages.count += 1
        return self.pages.count

    def entry(self, entry_id: str) -> Entry | None:
        return row.entry if (row := self.pages.tail.get(entry_id)) else None

    def write(self, entry: Entry, now: float) -> None:
        """Adds it, or replaces what was known of it."""
        self.pages.tail.setdefault(entry.id, Row(entry, now)).entry = entry

    def take(self, entry: Entry, partner: str, offset_s: float, now: float) -> bool:
        """An entry of the partner's. False if it is no news."""
        row = self.pages.tail.get(entry.id)
        if row is None and entry.id in self.pages.taken:
            return False
        ours = from_partner(entry, partner, row.offset_s if row else offset_s)
        if row and (row.entry == ours or not row.entry.via):
            return False
        self.pages.tail.setdefault(entry.id, Row(ours, now, offset_s)).entry = ours
        return True

    def is_news(self, entry: Entry, what: str) -> bool:
        """True the first time that it is asked."""
        rows = [self.pages.tail[each] for each in entry.ids if each in self.pages.tail]
        if any(what in row.told for row in rows):
            return False
        for row in rows:
            row.told.append(what)
        return True

    def decide(self) -> list[Decided]:
        """From the first entry that has changed. Returns all that was decided."""
        rows = self.pages.tail.values()
        entries = (replace(row.entry, is_overdue=True) if row.is_overdue else row.entry for row in rows)
        in_order = placed(entries, self.pages.settled_until)
        pairs = zip(self.decided, in_order, strict=False)
        same = next((index for index, (old, new) in enumerate(pairs) if old.entry != new), len(in_order))
        del self.decided[same:]
        first = len(self.decided)
        for entry in in_order[first:]:
            self.decided.append(self._follow(entry))
        return self.decided[first:]

    def waiting(self) -> list[Decided]:
        return [each for each in self.decided if each.outcome.waits_until is not None]

    def next_due(self) -> float | None:
        return min((each.outcome.waits_until or 0.0 for each in self.waiting()), default=None)

    def stop_waiting(self, now: float) -> bool:
        """For words that are overdue. True if there were any."""
        overdue = [each.entry for each in self.waiting() if (each.outcome.waits_until or 0.0) <= now]
        for entry in overdue:
            self.pages.tail[entry.id].is_overdue = True
        return bool(overdue)

    def insist_on(self, entry_id: str) -> None:
        """That this transmission is a Mayday: for now, if its words are still to come, or else for good."""
        if (row := self.pages.tail.get(entry_id)) and isinstance(row.entry, Said):
            row.is_overdue = True
            if not any(entry_id in each.entry.ids for each in self.waiting()):
                row.entry = replace(row.entry, belongs_with=())

    def settle(self, arrived_before: float) -> bool:
        """Keeps the tail short. What is settled is never decided again. True if anything was."""
        pages, count = self.pages, len(self.decided)
        while self.decided and (first := self.decided[0]).outcome.waits_until is None:
            if pages.tail[first.entry.id].arrived >= arrived_before and len(self.decided) <= thresholds.MAX_TAIL:
                break
            rows = [pages.tail.pop(each) for each in first.entry.ids if each in pages.tail]
            pages.taken = [*pages.taken, *(row.entry.id for row in rows if row.entry.via)][-_MOST_REMEMBERED:]
            pages.settled = self.decided.pop(0).board
            if _can_move_something(first.entry):
                pages.settled_until = max(pages.settled_until, first.entry.at)
        return len(self.decided) < count

    def settled_pages(self) -> Pages:
        """As they would be with all settled but what waits for words."""
        waiting = {each.entry.id: self.pages.tail[each.entry.id] for each in self.waiting()}
        done = [each.entry for each in self.decided if each.entry.id not in waiting]
        until = max([self.pages.settled_until, *(entry.at for entry in done if _can_move_something(entry))])
        until = min([until, *(row.entry.at - _AN_INSTANT_S for row in waiting.values())])  # they keep their place
        theirs = [key for key, row in self.pages.tail.items() if row.entry.via and key not in waiting]
        return Pages(self.board, until, waiting, [*self.pages.taken, *theirs][-_MOST_REMEMBERED:], self.pages.count)

    def bring_back(self, found: Finding) -> None:
        for board in self._boards():
            board.maydays = sorted([*board.maydays, found], key=lambda each: each.first_call_start)

    def remove(self, opened_by: tuple[str, ...]) -> None:
        for board in self._boards():
            board.maydays = [found for found in board.maydays if found.opened_by != opened_by]

    def _boards(self) -> Iterable[Board]:
        return (self.pages.settled, *(each.board for each in self.decided))

    def _follow(self, entry: Entry) -> Decided:
        board = self.board.copy()
        if isinstance(entry, Signal):
            return Decided(entry, buttons.follow(board, self._setting, entry), board)
        if not isinstance(entry, Said):
            return Decided(entry, deeds.follow(board, self._setting, entry), board)
        try:
            return Decided(entry, traffic.follow(board, self._setting, entry), board)
        except Exception as error:  # they would fail again each time, and so hide all that is said after them
            return self._without_words(entry, error)

    def _without_words(self, said: Said, error: Exception) -> Decided:
        board, speech, vocabulary = self.board.copy(), said.as_speech(), self._setting.roster.vocabulary
        outcome = traffic.follow(board, self._setting, replace(said, text=None, is_overdue=True))
        notices = [not_understood(speech, error)]
        if outcome.mayday is None and (said.doubtful or longest_run(speech.words, vocabulary, vocabulary.triggers)):
            notices.append(possible(speech, "doubtful_call"))
        return Decided(said, replace(outcome, notices=tuple(notices)), board)


def _can_move_something(entry: Entry) -> bool:
    if isinstance(entry, Said):
        return bool(entry.text or entry.heard_by)
    return entry.emergency if isinstance(entry, Signal) else entry.kind not in ("seen", "correct", "tick")
