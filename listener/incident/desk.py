"""All the incidents at once: writes what is heard and done in each one's ledger. Use it from one thread at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from listener.incident import deeds, handover, partner, stored, thresholds, typed_names, wrong_channel
from listener.incident.conversation import Holder
from listener.incident.entries import Deed, DeedKind, Said, entry_for
from listener.incident.events import Event
from listener.incident.finding import Move
from listener.incident.follow_up import checklist, worksheet
from listener.incident.follow_up.timekeeper import Timekeeper, TimersView
from listener.incident.incident import Incident
from listener.incident.mayday import Mayday
from listener.incident.observations import Action, Observation, RefusedError, Sound, Speech
from listener.incident.plans import IncidentPlan, plan_finder
from listener.incident.profile import Profile
from listener.incident.shown import NOT_SAID, Shown
from listener.incident.timer_commands import TimerCommands
from listener.language.call_signs import call_sign_in
from listener.language.identity import Identity
from listener.language.roster import Roster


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
        listener: str = "",
    ) -> None:
        """`recall` hands back a Mayday that `tidy` gave away. `listener` tells our entries from a partner's."""
        self._profile, self._roster, self._ids, self._recall, self._listener = profile, roster, ids, recall, listener
        self._plans, self._plan = tuple(plans), plan_finder(plans)
        self._incidents: dict[str, Incident] = {}
        self._touched: set[str] = set()
        self._dues: dict[str, float | None] = {}
        """Of the incidents that have not changed since they were last asked."""
        self._postponed_to: float | None = None

    @property
    def profile(self) -> Profile:
        return self._profile

    @property
    def roster(self) -> Roster:
        return self._roster

    @roster.setter
    def roster(self, roster: Roster) -> None:
        self._roster = roster
        for incident in self._incidents.values():
            incident.setting.roster = incident.plan.roster_from(roster)

    def observe(self, observation: Observation, now: float) -> list[Event]:
        """It looks at no deadline, since more may be waiting to be told."""
        incident = self._incident(observation.channel)
        if isinstance(observation, Sound):
            return incident.hear_sound(observation, now)
        entry = entry_for(observation, self._listener, incident.ledger.entry)
        if isinstance(entry, Said) and (fire := wrong_channel.fire_of(entry, self._incidents.values())):
            incident = self._incident(fire.channel)
        return incident.write(entry, now)

    def advance(self, now: float) -> list[Event]:
        if self._postponed_to is not None and now < self._postponed_to:
            return []
        self._postponed_to = None
        events = []
        self._dues.clear()
        for key, incident in self._incidents.items():
            live = len(incident.live())
            raised = incident.advance(now)
            if raised or len(incident.live()) != live:
                self._touch(key)
            events += raised
        return events

    def postpone_deadlines(self, until: float) -> None:
        """Nothing falls due before then. Until they have been looked at, they can only be brought forward again."""
        self._postponed_to = until if self._postponed_to is None else min(until, self._postponed_to)

    def next_due(self) -> float | None:
        if self._postponed_to is not None:
            return self._postponed_to
        self._dues |= {key: incident.next_due() for key, incident in self._incidents.items() if key not in self._dues}
        return min((due for due in self._dues.values() if due is not None), default=None)

    def act(self, action: Action, now: float, shown: Shown = NOT_SAID) -> list[Event]:
        incident, mayday = self._holding(action.mayday)
        if not shown.still_needs(action, mayday):
            return []
        kind = deeds.kind_of(action, mayday)
        details: dict[str, Any] = {"member": action.member}
        if kind == "part":
            details["call"] = next(step.entry for step in mayday.steps if step.move in (Move.CALL, Move.PRESS))
        if kind == "join":
            other = incident.maydays.get(action.other or 0)
            if other is None or other is mayday or not other.is_open or other.drill != mayday.drill:
                raise RefusedError(f"Mayday {mayday.id} can be joined only to another open Mayday of its incident.")
            details["other"] = other.opened_by
        events = []
        if kind == "identify":  # a name that was typed earlier must not stay on the worksheet
            for field in typed_names.fields_about_the_caller(mayday, self._profile):
                if field in mayday.worksheet.corrections:
                    events += self._do(mayday.id, "correct", action.by, now, key=field)
        return events + self._do(mayday.id, kind, action.by, now, **details)

    def see(self, mayday_id: int, by: str, role: str, now: float) -> list[Event]:
        return self._do(mayday_id, "seen", by, now, value=role)

    def declare(
        self, channel: str, by: str, now: float, *, as_command: bool = False, call: Speech | None = None
    ) -> list[Event]:
        """`as_command` is for an operator who is the incident commander. `call` is a possible Mayday's transmission."""
        incident = self._incident(channel)
        said = Said(id=self._new_id(incident, now), channel=channel, at=now, end=now, heard_by="operator")
        if call:
            said = self._as_declared(incident, call) or said
        events = incident.write(replace(said, heard_by=said.heard_by or "operator", by=by, by_command=as_command), now)
        if as_command and (mayday := incident.mayday_of(said.ids)):
            events += self._do(mayday.id, "answer", by, now)
        return events

    def stories(self) -> dict[int, partner.Story]:
        """What a partner needs in order to decide each of our Maydays itself, by their numbers."""
        return {number: story for incident in self._incidents.values() for number, story in partner.stories(incident)}

    def take_stories(self, stories: Sequence[partner.Story], name: str, offset_s: float, now: float) -> list[Event]:
        """The partner's. `offset_s` puts its times on our clock. A second telling changes nothing."""
        stirred: dict[str, Incident] = {}
        for story in stories:
            key = self._plan(story.channel).channels[0]
            if story.is_live or key in self._incidents:
                incident = self._incidents.get(key) or self._incident(key)
                if partner.take(incident, story, name, offset_s, now):
                    stirred[key] = self._incident(key)
        return [event for incident in stirred.values() for event in incident.decide(now)]

    def twin_of(self, story: partner.Story) -> Mayday | None:
        incident = self._incidents.get(self._plan(story.channel).channels[0])
        return incident.mayday_of(story.opened_by) if incident else None

    def holder(self, where: str, now: float) -> Holder | None:
        """Who holds Command, if that is known."""
        incident = self._incidents.get(self._plan(self._channel_of(where)).channels[0])
        return incident.holder(now) if incident else None

    def standing_holders(self, now: float) -> dict[str, Holder]:
        """Who holds Command on each incident that is no fire, by its name."""
        holders = ((it.plan.name, it.holder(now)) for it in self._incidents.values() if not it.plan.is_fire)
        return {name: holder for name, holder in holders if holder}

    def concern(self, mayday_id: int, incidents: Sequence[str]) -> None:
        self._holding(mayday_id)[1].incidents = tuple(dict.fromkeys(incidents))

    def plan_holding(self, mayday_id: int) -> IncidentPlan:
        return self._holding(mayday_id)[0].plan

    def bring_home(self, mayday_id: int, now: float) -> list[Event]:
        """Makes one Mayday of it and any that its caller has in another incident."""
        own, mayday = self._holding(mayday_id)
        if not (found := wrong_channel.twin_elsewhere(mayday, own, self._incidents.values())):
            return []
        return wrong_channel.unite((own, mayday), self._holding(found.id), now)

    def set_holder(self, where: str, call_sign: str | None, by: str, now: float) -> list[Event]:
        """None means that it is not known."""
        incident = self._at(where)
        name = "" if call_sign is None else incident.name_typed(call_sign)
        if name and not call_sign_in(name, self._roster.vocabulary):
            raise RefusedError("Give the call sign or surname of whoever holds Command, such as Battalion 4.")
        key = self._new_id(incident, now)
        return incident.write(
            Deed(id=key, channel=incident.channel, at=now, kind="give_command", by=by, value=name), now
        )

    def maydays(self) -> list[Mayday]:
        maydays = (mayday for incident in self._incidents.values() for mayday in incident.maydays.values())
        return sorted(maydays, key=lambda mayday: mayday.id)

    def mayday(self, mayday_id: int) -> Mayday | None:
        found = self._find(mayday_id)
        return found[1] if found else None

    def words_awaited_since(self, mayday: Mayday) -> float | None:
        """The end of the latest transmission that may answer it, if that is over and its words have not come."""
        if not (mayday.needs_answer and (found := self._find(mayday.id))):
            return None
        entries = (row.entry for row in self._incidents[found[0]].ledger.pages.tail.values())
        unread = (
            it for it in entries if isinstance(it, Said) and it.text is None and not (it.heard_by or it.is_wordless)
        )
        replies = (it for it in unread if it.channel in mayday.channels and it.at > mayday.call_start)
        return max((it.end for it in replies if it.end is not None), default=None)

    def callers(self, channel: str) -> list[Identity]:
        """Who has a Mayday open in this channel's incident."""
        incident = self._incidents.get(self._plan(channel).channels[0])
        return [mayday.identity for mayday in incident.live()] if incident else []

    def worksheet(self, mayday_id: int) -> worksheet.WorksheetView:
        """The profile's fields in order, each with the words behind it, and the next thing to ask."""
        return worksheet.view(self.mayday(mayday_id) or self._holding(mayday_id)[1], self._profile)

    def correct(self, mayday_id: int, field: str, value: str | None, by: str, now: float) -> list[Event]:
        """Nothing heard later replaces the value. "" empties the field, and None goes back to what was heard.

        Correcting who is calling names the caller, so that no card or alert keeps the old name.
        """
        incident, mayday = self._holding(mayday_id)
        worksheet.correct(deepcopy(mayday), field, value, by, self._profile, now)  # may refuse
        events = self._do(mayday_id, "correct", by, now, key=field, value=value)
        if field in typed_names.fields_about_the_caller(mayday, self._profile):
            member = typed_names.typed_caller(mayday, self._profile, incident.setting.roster)
            if member or mayday.named_by_operator:
                events += self._do(mayday_id, "identify", by, now, member=member)
        return events

    def checklist(self, mayday_id: int) -> checklist.ChecklistView:
        """The IC's steps, then the dispatcher's, and the survival prompts. The step "ric" is sending in the RIC."""
        return checklist.view(self.mayday(mayday_id) or self._holding(mayday_id)[1], self._profile)

    def tick(self, mayday_id: int, step: str, by: str, now: float, done: bool = True) -> list[Event]:
        """Ticking a step that is done only removes any doubt of its speaker, so its first time stands."""
        checklist.record(deepcopy(self._holding(mayday_id)[1]), step, by, done, self._profile, now)  # may refuse
        return self._do(mayday_id, "tick", by, now, key=step, done=done)

    def timers(self, where: str, now: float) -> TimersView:
        incident = self._incidents.get(self._plan(self._channel_of(where)).channels[0])
        return (incident.timekeeper if incident else Timekeeper(self._profile.clock)).view(now)

    def timer_commands(self, where: str) -> TimerCommands:
        return TimerCommands(self._at(where))

    def tidy(self, now: float, longer_s: float = 0.0) -> list[Mayday]:
        """Give away the Maydays that are long over, and drop idle incidents. It changes no decision.

        Call it now and then, after `advance`, or every step costs more with each Mayday that there has been.
        `longer_s` keeps them that much longer.
        """
        finished = []
        for key, incident in list(self._incidents.items()):
            incident.ledger.settle(now - thresholds.TAIL_S)
            for mayday in incident.finished(now - longer_s):
                incident.remove(mayday)
                finished.append(mayday)
                self._touch(key)
            if incident.idle_since is None:
                incident.idle_since = now
            elif incident.is_spent(now):
                del self._incidents[key]
                self._touch(key)
        return finished

    def forget(self, mayday_id: int) -> None:
        """With all that the ledger holds of its words."""
        if self._find(mayday_id) or self._recall(mayday_id):
            incident, mayday = self._holding(mayday_id)
            if mayday.is_open:
                raise RefusedError(f"Mayday {mayday_id} is open. Clear it first.")
            incident.resume(incident.ledger.settled_pages())
            incident.ledger.pages.settled.conversation.forget_words()
            incident.remove(mayday)

    def take_touched(self) -> dict[str, Sequence[Mayday] | None]:
        """The Maydays of each incident that may have changed since the last call, by its first channel.

        An incident that was dropped has None.
        """
        touched, self._touched = self._touched, set()
        return {key: [*self._incidents[key].maydays.values()] if key in self._incidents else None for key in touched}

    def snapshot(self, *keys: str) -> bytes:
        """Of the incidents with these first channels, or of all."""
        return stored.dump({key: self._incidents[key] for key in keys or self._incidents})

    def restore(self, data: bytes) -> None:
        """Incidents may have been regrouped since, so each part goes to whichever now has its channel."""
        stored.restore(data, self._incident)

    def rearrange(self, profile: Profile, plans: Sequence[IncidentPlan]) -> None:
        """Go on under another procedure or grouping. Open Maydays keep their state and their deadlines."""
        plan = plan_finder(plans)

        def is_affected(key: str) -> bool:
            return profile != self._profile or plan(key) != self._plan(key)

        affected = {key: incident for key, incident in self._incidents.items() if is_affected(key)}
        parts = list(handover.parts(affected, self._plans, plans))
        self._profile, self._plans, self._plan = profile, tuple(plans), plan
        for key in affected:
            del self._incidents[key]
            self._touch(key)
        for key, incident in self._incidents.items():
            incident.plan, incident.setting.roster = plan(key), plan(key).roster_from(self._roster)
        for part in parts:
            stored.take_up(part, self._incident)

    def channels(self) -> list[str]:
        return [channel for incident in self._incidents.values() for channel in incident.plan.channels]

    def rename_channels(self, names: Mapping[str, str], plans: Sequence[IncidentPlan]) -> None:
        """Maydays, Command and timers go on under the new names, which `plans` already have."""
        affected = {key: it for key, it in self._incidents.items() if names.keys() & it.plan.channels}
        saved = handover.renamed(affected, names)
        for key in affected:
            del self._incidents[key]
            self._touch(key)
        self.rearrange(self._profile, plans)
        stored.take_up(saved, lambda channel: self._incident(names.get(channel, channel)))

    def _incident(self, channel: str) -> Incident:
        """In order to change it."""
        plan = self._plan(channel)
        key = plan.channels[0]
        if key not in self._incidents:
            self._incidents[key] = Incident(plan, self._profile, self._roster, self._ids)
        self._touch(key)
        self._incidents[key].idle_since = None
        return self._incidents[key]

    def _new_id(self, incident: Incident, now: float) -> str:
        return f"{self._listener}:{now:.3f}#{incident.ledger.next_number()}"

    def _do(self, mayday_id: int, kind: DeedKind, by: str, now: float, **details: Any) -> list[Event]:
        incident, mayday = self._holding(mayday_id)
        opened_by = tuple(dict.fromkeys((mayday.key, *mayday.opened_by)))
        details |= {"opened_by": opened_by, "about": (*opened_by, *mayday.about), "knew": mayday.raised_at}
        details |= {"drill": mayday.drill, "apart": tuple(it.key for it in incident.live() if it is not mayday)}
        deed = Deed(id=self._new_id(incident, now), channel=mayday.channels[0], at=now, kind=kind, by=by, **details)
        return incident.write(deed, now)

    def _as_declared(self, incident: Incident, call: Speech) -> Said | None:
        """The ledger's own entry for it, if the tail still has that. None if it has been a Mayday, which is over."""

        def is_it(channel: str, start: float) -> bool:
            return channel == call.channel and abs(start - call.start) < 0.01  # events round their times

        for mayday in incident.maydays.values():
            if is_it(mayday.channels[0], mayday.first_call_start):
                if mayday.is_open:
                    raise RefusedError(f"It is already declared, as Mayday {mayday.id}.")
                return None
        entries = (row.entry for row in incident.ledger.pages.tail.values())
        own = next((it for it in entries if isinstance(it, Said) and is_it(it.channel, it.at)), None)
        identity = incident.setting.roster.identify(call.text)
        new = entry_for(replace(call, identity=identity), self._listener, lambda key: None)
        return own or (new if isinstance(new, Said) else None)

    def _channel_of(self, where: str) -> str:
        return next((plan.channels[0] for plan in self._plans if plan.name == where), where)

    def _at(self, where: str) -> Incident:
        return self._incident(self._channel_of(where))

    def _touch(self, key: str) -> None:
        self._touched.add(key)
        self._dues.pop(key, None)

    def _find(self, mayday_id: int) -> tuple[str, Mayday] | None:
        for key, incident in self._incidents.items():
            if mayday := incident.maydays.get(mayday_id):
                return key, mayday
        return None

    def _holding(self, mayday_id: int) -> tuple[Incident, Mayday]:
        if found := self._find(mayday_id):
            return self._incident(found[0]), found[1]
        if (mayday := self._recall(mayday_id)) is None:
            raise RefusedError(f"There is no Mayday {mayday_id} at hand.")
        incident = self._incident(mayday.channels[0])
        incident.bring_back(mayday)
        return incident, mayday
