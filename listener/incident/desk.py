"""All the incidents at once: sends each observation to its channel's tracker. Use it from one thread at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from pydantic import TypeAdapter

from listener.incident.agreement import agree
from listener.incident.board import BoardState, Call
from listener.incident.conversation import Holder
from listener.incident.events import Event
from listener.incident.follow_up import FollowUp, checklist, worksheet
from listener.incident.follow_up.guard import Guard
from listener.incident.follow_up.timekeeper import Timekeeper, Timekeeping, TimersView
from listener.incident.incident import Incident
from listener.incident.mayday import Mayday
from listener.incident.observations import Action, Observation, RefusedError
from listener.incident.plans import IncidentPlan as IncidentPlan
from listener.incident.plans import plan_finder
from listener.incident.profile import Profile
from listener.incident.tracker import Tracker
from listener.language.call_signs import call_sign_of
from listener.language.identity import Identity
from listener.language.roster import Roster
from listener.language.tagging import tokens_of
from listener.language.units import find_units
from listener.language.words import words_of

MAX_NAME = 60
"""Characters in the name of a unit or member that an operator gives a timer."""


@dataclass(frozen=True)
class _Saved:
    board: BoardState
    timekeeping: Timekeeping


_SNAPSHOT = TypeAdapter(dict[str, _Saved])


class Desk:
    """A method that changes something returns its events, or raises RefusedError. `by` names the operator.

    `where` is an incident's name, or any of its channels.
    """

    def __init__(
        self,
        profile: Profile,
        roster: Roster,
        ids: Iterator[int],
        plans: Sequence[IncidentPlan] = (),
        recall: Callable[[int], Mayday | None] = lambda mayday_id: None,
    ) -> None:
        """`recall` hands back a Mayday that `tidy` gave away, when an operator turns to it again."""
        self._profile, self._roster, self._ids, self._recall = profile, roster, ids, recall
        self._plans, self._plan = tuple(plans), plan_finder(plans)
        self._incidents: dict[str, Incident] = {}
        self._touched: set[str] = set()
        self._dues: dict[str, float | None] = {}
        """Of the incidents that have not changed since they were last asked."""

    @property
    def roster(self) -> Roster:
        return self._roster

    @roster.setter
    def roster(self, roster: Roster) -> None:
        self._roster = roster
        for incident in self._incidents.values():
            incident.tracker.board.roster = roster

    def observe(self, observation: Observation, now: float) -> list[Event]:
        incident = self._incident(observation.channel)
        return incident.followed(incident.tracker.observe(observation, now), now, observation)

    def advance(self, now: float) -> list[Event]:
        events = []
        self._dues.clear()
        for key, incident in self._incidents.items():
            if raised := incident.advance(now):
                self._touch(key)
                events += raised
        return events

    def next_due(self) -> float | None:
        self._dues |= {key: incident.next_due() for key, incident in self._incidents.items() if key not in self._dues}
        return min((due for due in self._dues.values() if due is not None), default=None)

    def act(self, action: Action, now: float) -> list[Event]:
        incident, mayday = self._holding(action.mayday)
        events = incident.tracker.act(action, now)
        mayday.note_act(action.kind, action.by, now, member=action.member)
        return incident.followed(events, now)

    def note_seen(self, mayday_id: int, by: str, role: str, now: float) -> None:
        """Only so that a partner learns of it."""
        if self._find(mayday_id):
            self._holding(mayday_id)[1].note_act("seen", by, now, value=role)

    def agree(self, partners: Mapping[str, Mayday], partner: str, now: float) -> list[Event]:
        """With the Maydays of the partner listener, by their keys and on our clock."""
        return agree(self.maydays(), partners, partner, self._incident, self._profile, now)

    def declare(self, channel: str, by: str, now: float, *, as_command: bool = False) -> list[Event]:
        """`as_command` is for an operator who is the incident commander, and so needs no telling."""
        incident = self._incident(channel)
        return incident.followed(incident.tracker.declare(channel, by, now, as_command=as_command), now)

    def declare_found(self, found: Mayday, now: float) -> list[Event]:
        """For a call that was read on another desk, so that its words move no Mayday here."""
        incident = self._incident(channel := found.channels[0])
        board, call = incident.tracker.board, Call(channel, found.call_start, found.call_end, "recognizer", found.drill)
        mayday, events = board.declare(call, now)
        mayday.words, mayday.callers_words = found.words, found.callers_words
        mayday.call_sign, mayday.worksheet = found.call_sign, found.worksheet
        return incident.followed(events + board.identify(mayday, found.identity, now, first=True), now)

    def holder(self, where: str, now: float) -> Holder | None:
        """Who holds Command, if that is known."""
        incident = self._incidents.get(self._plan(self._channel_of(where)).channels[0])
        return incident.tracker.board.conversation.holder_at(now) if incident else None

    def set_holder(self, where: str, call_sign: str | None, by: str, now: float) -> list[Event]:
        """None means that it is not known."""
        incident, name = self._at(where), "" if call_sign is None else self._name(call_sign)
        sign = call_sign_of(tokens_of(words_of(name), self._roster.vocabulary, ()), name)
        if name and not sign:
            raise RefusedError("Give the call sign or surname of whoever holds Command, such as Battalion 4.")
        return incident.tracker.give_command(replace(sign, text=name), incident.channel, by, now)

    def maydays(self) -> list[Mayday]:
        maydays = (mayday for incident in self._incidents.values() for mayday in incident.tracker.maydays)
        return sorted(maydays, key=lambda mayday: mayday.id)

    def mayday(self, mayday_id: int) -> Mayday | None:
        found = self._find(mayday_id)
        return found[1] if found else None

    def callers(self, channel: str) -> list[Identity]:
        """Who has a Mayday open in this channel's incident."""
        incident = self._incidents.get(self._plan(channel).channels[0])
        return [mayday.identity for mayday in incident.tracker.board.live()] if incident else []

    def worksheet(self, mayday_id: int) -> worksheet.WorksheetView:
        """The profile's fields in order, each with the words behind it, and the next thing to ask."""
        return worksheet.view(self.mayday(mayday_id) or self._holding(mayday_id)[1], self._profile)

    def correct(self, mayday_id: int, field: str, value: str | None, by: str, now: float) -> list[Event]:
        """Nothing heard later replaces the value. "" empties the field, and None goes back to what was heard."""
        mayday = self._touched_by_hand(mayday_id, now)
        events = worksheet.correct(mayday, field, value, by, self._profile, now)
        mayday.note_act("correct", by, now, key=field, value=value)
        return events

    def checklist(self, mayday_id: int) -> checklist.ChecklistView:
        """The IC's steps, then the dispatcher's, and the survival prompts. The step "ric" is sending in the RIC."""
        return checklist.view(self.mayday(mayday_id) or self._holding(mayday_id)[1], self._profile)

    def tick(self, mayday_id: int, step: str, by: str, now: float, done: bool = True) -> list[Event]:
        """Ticking a step that is done changes nothing, so its first time stands."""
        mayday = self._touched_by_hand(mayday_id, now)
        events = checklist.record(mayday, step, by, done, self._profile, now)
        mayday.note_act("tick", by, now, key=step, done=done)
        return events

    def timers(self, where: str, now: float) -> TimersView:
        incident = self._incidents.get(self._plan(self._channel_of(where)).channels[0])
        return (incident.timekeeper if incident else Timekeeper(self._profile.clock)).view(now)

    def start_clock(self, where: str, by: str, now: float, elapsed_s: float = 0) -> list[Event]:
        """`elapsed_s` is how long ago the first unit arrived."""
        incident = self._at(where)
        return incident.timekeeper.start_clock(incident.channel, now, elapsed_s, by=by)

    def stop_clock(self, where: str, by: str, now: float) -> list[Event]:
        return self._at(where).timekeeper.running_clock().stop(now, by=by)

    def mark_under_control(self, where: str, by: str, now: float) -> list[Event]:
        """The clock runs on, with no more marks or PARs."""
        return self._at(where).timekeeper.running_clock().mark_under_control(now, by=by)

    def start_roll_call(self, where: str, by: str, now: float, units: Sequence[str] = ()) -> list[Event]:
        """It is complete when all of `units` have answered. With none, it lists those heard lately."""
        incident, names = self._at(where), [self._name(unit) for unit in units]
        return incident.timed(lambda keeper: keeper.start_roll_call(incident.channel, now, names, by=by))

    def answer_roll_call(self, where: str, unit: str, by: str, now: float, accounted: bool = True) -> list[Event]:
        name = self._name(unit)
        return self._at(where).timed(lambda keeper: keeper.latest_roll_call().answer(name, accounted, now, by=by))

    def complete_roll_call(self, where: str, by: str, now: float) -> list[Event]:
        return self._at(where).timed(lambda keeper: keeper.latest_roll_call().complete(now, by=by))

    def start_air(self, where: str, who: str, by: str, now: float, minutes: float | None = None) -> list[Event]:
        """`who` is a unit or a member, and is overdue after `minutes`, by default the profile's."""
        incident = self._at(where)
        return incident.timekeeper.start_air(incident.channel, self._name(who), now, minutes, by=by)

    def stop_air(self, where: str, who: str, by: str, now: float) -> list[Event]:
        return self._at(where).timekeeper.stop_air(self._name(who), now, by=by)

    def tidy(self, now: float, longer_s: float = 0.0) -> list[Mayday]:
        """Give away the Maydays that are long over, and drop idle incidents. It changes no decision.

        Call it now and then, after `advance`, or every step costs more with each Mayday that there has been.
        `longer_s` keeps them that much longer.
        """
        finished = [mayday for incident in self._incidents.values() for mayday in incident.finished(now - longer_s)]
        for mayday in finished:
            self.forget(mayday.id)
        for key, incident in list(self._incidents.items()):
            if incident.idle_since is None:
                incident.idle_since = now
            elif incident.is_spent(now):
                del self._incidents[key]
                self._touch(key)
        return finished

    def forget(self, mayday_id: int) -> None:
        if found := self._find(mayday_id):
            key, mayday = found
            if mayday.is_open:
                raise RefusedError(f"Mayday {mayday_id} is open. Clear it first.")
            self._incidents[key].tracker.board.remove(mayday_id)
            self._touch(key)

    def take_touched(self) -> dict[str, Sequence[Mayday] | None]:
        """The Maydays of each incident that may have changed since the last call, by its first channel.

        An incident that was dropped has None.
        """
        touched, self._touched = self._touched, set()
        return {key: self._incidents[key].tracker.maydays if key in self._incidents else None for key in touched}

    def snapshot(self, *keys: str) -> bytes:
        """Of the incidents with these first channels, or of all."""
        incidents = ((key, self._incidents[key]) for key in keys or self._incidents)
        return _SNAPSHOT.dump_json(
            {key: _Saved(it.tracker.board.saved(), it.timekeeper.state) for key, it in incidents}
        )

    def restore(self, data: bytes) -> None:
        """Incidents may have been regrouped since, so states are added to whichever tracker now has their channel."""
        for channel, saved in _SNAPSHOT.validate_json(data).items():
            incident = self._incident(channel)
            incident.tracker.board.take_over(saved.board)
            incident.timekeeper.take_over(saved.timekeeping)
            for mayday in saved.board.maydays:
                self._incident(mayday.channels[0]).tracker.board.bring_back(mayday)
            for call in saved.board.calls:
                self._incident(call.channel).tracker.board.await_words(call)

    def rearrange(self, profile: Profile, plans: Sequence[IncidentPlan]) -> None:
        """Go on under another procedure or grouping. Open Maydays keep their state and their deadlines."""
        plan = plan_finder(plans)

        def is_affected(key: str) -> bool:
            return profile != self._profile or plan(key) != self._plan(key)

        # Where incidents become one, the last one's Command stands, so those with a live Mayday go last.
        affected = sorted(filter(is_affected, self._incidents), key=lambda key: bool(self.callers(key)))
        saved = self.snapshot(*affected) if affected else b"{}"
        _SNAPSHOT.validate_json(saved)  # nothing is let go that cannot be brought back
        self._profile, self._plans, self._plan = profile, tuple(plans), plan
        for key in affected:
            del self._incidents[key]
            self._touch(key)
        self.restore(saved)

    def _incident(self, channel: str) -> Incident:
        """In order to change it."""
        plan = self._plan(channel)
        key = plan.channels[0]
        if key not in self._incidents:
            tracker = Tracker(self._profile, self._roster, self._ids, plan.command_channels)
            home = (*plan.command_channels, key)[0]
            self._incidents[key] = Incident(home, tracker, FollowUp(self._profile, tracker), Guard(home))
        self._touch(key)
        self._incidents[key].idle_since = None
        return self._incidents[key]

    def _channel_of(self, where: str) -> str:
        return next((plan.channels[0] for plan in self._plans if plan.name == where), where)

    def _at(self, where: str) -> Incident:
        return self._incident(self._channel_of(where))

    def _touch(self, key: str) -> None:
        self._touched.add(key)
        self._dues.pop(key, None)

    def _find(self, mayday_id: int) -> tuple[str, Mayday] | None:
        for key, incident in self._incidents.items():
            if mayday := incident.tracker.board.find(mayday_id):
                return key, mayday
        return None

    def _holding(self, mayday_id: int) -> tuple[Incident, Mayday]:
        if found := self._find(mayday_id):
            return self._incident(found[0]), found[1]
        if (mayday := self._recall(mayday_id)) is None:
            raise RefusedError(f"There is no Mayday {mayday_id} at hand.")
        incident = self._incident(mayday.channels[0])
        incident.tracker.board.bring_back(mayday)
        return incident, mayday

    def _touched_by_hand(self, mayday_id: int, now: float) -> Mayday:
        mayday = self._holding(mayday_id)[1]
        mayday.touched_at = now
        return mayday

    def _name(self, typed: str) -> str:
        """ "E41" becomes "Engine 41", as the radio would give it."""
        name = " ".join(typed.split())
        if not 0 < len(name) <= MAX_NAME:
            raise RefusedError(f"Name the unit or member in 1 to {MAX_NAME} characters.")
        words = words_of(name)
        units = find_units(words, self._roster.vocabulary)
        return str(units[0].unit) if units and (units[0].first, units[0].after) == (0, len(words)) else name
