"""One incident: its ledger, the Maydays that people have been told of, and what follows from those."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from listener.incident import alarms, telling
from listener.incident.announcements import command_changed, origin
from listener.incident.board import Setting
from listener.incident.conversation import Holder
from listener.incident.entries import Deed, Entry, Said
from listener.incident.events import Event
from listener.incident.finding import Finding
from listener.incident.follow_up import FollowUp, Words, checklist
from listener.incident.follow_up.guard import Guard
from listener.incident.follow_up.timekeeper import Timekeeper
from listener.incident.ledger import Decided, Ledger, Pages
from listener.incident.mayday import Mayday
from listener.incident.observations import RefusedError, Sound
from listener.incident.plans import IncidentPlan
from listener.incident.profile import Profile
from listener.language.meaning import Role
from listener.language.roster import Roster
from listener.language.unit_towns import UnitTowns

MAX_NAME = 60
"""Characters in the name of a unit or member that an operator types."""
IDLE_S = 6 * 3600.0
"""Longer than anything that an incident remembers of its radios, units or notices."""
_CURRENT_S = 30.0


class Incident:
    def __init__(self, plan: IncidentPlan, profile: Profile, roster: Roster, numbers: Iterator[int]) -> None:
        self.plan, self._numbers = plan, numbers
        self.channel = (*plan.command_channels, *plan.channels)[0]
        """Where its timers speak."""
        self.setting = Setting(profile.timers, plan.roster_from(roster), plan.command_channels, plan.is_fire)
        self.ledger = Ledger(self.setting)
        self.maydays: dict[int, Mayday] = {}
        self._follow_up, self._guard = FollowUp(profile, self.setting, self.maydays), Guard(self.channel)
        self._is_told = True
        self.idle_since: float | None = None

    @property
    def timekeeper(self) -> Timekeeper:
        return self._follow_up.timekeeper

    def holder(self, now: float) -> Holder | None:
        return self.ledger.board.conversation.holder_at(now)

    def channel_of(self, mayday: Mayday) -> str:
        """The first of ours that its caller was heard on. They may have begun on another incident's."""
        return next((channel for channel in mayday.channels if channel in self.plan.channels), mayday.channels[0])

    def live(self) -> list[Mayday]:
        return [mayday for mayday in self.maydays.values() if mayday.is_live]

    def write(self, entry: Entry, now: float) -> list[Event]:
        self.ledger.write(entry, now)
        return self.decide(now)

    def hear_sound(self, sound: Sound, now: float) -> list[Event]:
        return self._guard.run(lambda: self._follow_up.hear_sound(sound, now), now)

    def decide(self, now: float) -> list[Event]:
        """Decide whatever has changed in the ledger, and tell people the difference."""
        holder, known = self.holder(now), set(self.maydays)
        decided = self.ledger.decide()
        if self._keep_what_was_declared():
            self.ledger.decide()
            decided = self.ledger.decided
        events = self._tell(now)
        events += [notice for each in decided for notice in self._notices(each, now)]
        events += self._command_changes(holder, decided, now)
        self._is_told = True
        opened = [mayday for number, mayday in self.maydays.items() if number not in known]
        return events + self._guard.run(lambda: self._follow(events, decided, opened, now), now)

    def advance(self, now: float) -> list[Event]:
        events = self.decide(now) if self.ledger.stop_waiting(now) or not self._is_told else []
        due = [event for mayday in self.maydays.values() for event in alarms.advance(mayday, self.setting, now)]
        events += due + (self._guard.run(lambda: self._follow_up.follow(due, (), now), now) if due else [])
        return events + self._guard.run_timed(lambda: self._follow_up.advance(now), now)

    def next_due(self) -> float | None:
        dues = [alarms.next_due(mayday, self.setting) for mayday in self.maydays.values()]
        dues += [self.ledger.next_due(), self._guard.due(self._follow_up.next_due)]
        return min((due for due in dues if due is not None), default=None)

    def name_typed(self, typed: str) -> str:
        """A unit or member that an operator typed, as this incident knows it."""
        name = " ".join(typed.split())
        if not 0 < len(name) <= MAX_NAME:
            raise RefusedError(f"Name the unit or member in 1 to {MAX_NAME} characters.")
        return UnitTowns(self.setting.roster, self.timekeeper.listed()).name_typed(name)

    def with_ticks(self, events: list[Event]) -> list[Event]:
        """A roll call's events, and those of the steps that they tick."""
        return events + self._follow_up.count_roll_calls(events, self.live())

    def resume(self, pages: Pages) -> None:
        """With a stored ledger. Whatever it now comes to differently is told at the next `advance`."""
        self.ledger, self._is_told = Ledger(self.setting, pages), False
        self.ledger.decide()

    def bring_back(self, mayday: Mayday) -> None:
        """One whose finding this ledger does not have."""
        self.maydays[mayday.id] = mayday
        if mayday.merged_into is None:
            self.ledger.bring_back(mayday.finding())

    def remove(self, mayday: Mayday) -> None:
        del self.maydays[mayday.id]
        if mayday.merged_into is None:
            self.ledger.remove(mayday.opened_by)

    def finished(self, now: float) -> list[Mayday]:
        """The cleared Maydays that nothing in the tail bears on, and for which nothing can fall due."""
        over = [it for it in self.maydays.values() if it.cleared_at is not None and it.checklist.settled]
        over = [it for it in over if now - (it.cleared_at or now) > checklist.AFTERMATH_S]
        settled = self.ledger.pages.settled.maydays
        return [it for it in over if it.merged_into is not None or any(map(it.agrees_with, settled))]

    def is_spent(self, now: float) -> bool:
        holds_something = self.maydays or self.timekeeper.state.on_air
        is_idle = self.idle_since is not None and now - self.idle_since > IDLE_S
        return is_idle and not holds_something and self.next_due() is None

    def mayday_of(self, ids: Sequence[str]) -> Mayday | None:
        """The one that these entries belong to."""
        found = self.ledger.board.find(ids)
        own = (it for it in self.maydays.values() if found and it.merged_into is None and it.key in found.opened_by)
        return next(own, None)

    def _findings(self) -> dict[str, Finding]:
        """By the ID of each entry that belongs to one."""
        found = self.ledger.board.maydays
        return {key: it for it in found for key in it.about} | {key: it for it in found for key in it.opened_by}

    def _keep_what_was_declared(self) -> bool:
        """A Mayday that was announced ends only by an event, even if its call would now be decided otherwise."""
        findings = self._findings()
        lost = [mayday.key for mayday in self.maydays.values() if mayday.is_open and mayday.key not in findings]
        for key in lost:
            self.ledger.insist_on(key)
        return bool(lost)

    def _tell(self, now: float) -> list[Event]:
        findings, events = self._findings(), []
        known: dict[int, list[Mayday]] = {}
        for mayday in self.maydays.values():
            if mayday.key in findings:
                known.setdefault(id(findings[mayday.key]), []).append(mayday)
        for found in self.ledger.board.maydays:
            own = known.get(id(found), [])
            alike = (mayday for mayday in own if mayday.spoken == found.spoken)
            kept = min(alike, key=lambda mayday: (mayday.merged_into is not None, mayday.id), default=None)
            told: list[Event] = []
            if kept is None:
                kept, told = telling.declare(found, next(self._numbers), self.setting, now)
                self.maydays[kept.id] = kept
            elif not kept.agrees_with(found):
                told = telling.update(kept, found, self.setting, now)
            if kept.key not in found.opened_by:
                kept.key = found.opened_by[0]
            extras = [mayday for mayday in own if mayday is not kept and mayday.merged_into is None]
            merged = [event for extra in extras for event in telling.merge(extra, kept, now)]
            events += merged + told if all(extra.spoken for extra in extras) else told + merged
        return events

    def _notices(self, decided: Decided, now: float) -> Iterator[Event]:
        for notice in decided.outcome.notices:
            if self.ledger.is_news(decided.entry, f"{notice.type} {notice.details.get('reason', '')}"):
                details = {**notice.details, **origin(decided.entry, now)}
                if "mayday" in details and (mayday := self.mayday_of(decided.entry.ids)):
                    details["mayday"] = mayday.id
                yield replace(notice, at=now, details=details)

    def _command_changes(self, before: Holder | None, decided: Sequence[Decided], now: float) -> list[Event]:
        holder, entries = self.holder(now), [each.entry for each in decided]
        given = (it for it in entries if isinstance(it, Deed) and it.kind == "give_command")
        is_given = any(self.ledger.is_news(deed, "command") for deed in given)
        has_changed = (before and before.call_sign.text) != (holder and holder.call_sign.text)
        if not entries or not (is_given or has_changed):
            return []
        cause = next((entry for entry in entries if holder and entry == holder.entry), entries[-1])
        return [command_changed(holder, cause, now)]

    def _follow(
        self, events: Sequence[Event], decided: Sequence[Decided], opened: Sequence[Mayday], now: float
    ) -> list[Event]:
        heard = [words for each in decided if (words := self._unheard(each))]
        for mayday in opened:  # a doubtful call or a plea may be declared only at later words
            call = mayday.steps[0].entry
            if isinstance(call, Said) and mayday.callers_words and self.ledger.is_news(call, f"report {mayday.id}"):
                heard.insert(0, Words(call.as_speech(), Role.CALLER, mayday, is_current=False))
        followed = self._follow_up.follow(events, heard, now)
        for each in decided:
            deed = each.entry
            if isinstance(deed, Deed) and (own := self.mayday_of(deed.opened_by)) and self.ledger.is_news(deed, "done"):
                followed += self._follow_up.record(own, deed, now)
        return followed

    def _unheard(self, decided: Decided) -> Words | None:
        """The follow-up hears each transmission once, and again if it proves to be a caller's."""
        said, outcome = decided.entry, decided.outcome
        if not isinstance(said, Said) or said.text is None or outcome.waits_until is not None:
            return None
        mayday = self.mayday_of(outcome.mayday.opened_by) if outcome.mayday else None
        is_first = self.ledger.is_news(said, "heard")
        is_a_report = bool(mayday and outcome.role is Role.CALLER and self.ledger.is_news(said, f"report {mayday.id}"))
        if not (is_first or is_a_report):
            return None
        speech = said.as_speech()
        later = (it.entry for it in self.ledger.decided if it.entry.type == "said")
        is_current = is_first and not said.is_old and all(entry.at < speech.end + _CURRENT_S for entry in later)
        return Words(speech, outcome.role, mayday, is_current, outcome.shows_command)
