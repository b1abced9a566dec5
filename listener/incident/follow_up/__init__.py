"""All that follows a call, for one incident: worksheets, checklists, timers and lesser notices.

It works beside the tracker and after it. It reads the tracker's events, and never changes a Mayday's state.
"""

from collections.abc import Sequence

from listener.incident.events import EVERYONE, Event
from listener.incident.follow_up import checklist, worksheet
from listener.incident.follow_up.events import about
from listener.incident.follow_up.listening import Heard, ear_for
from listener.incident.follow_up.notices import notices, sound_event
from listener.incident.follow_up.timekeeper import Timekeeper
from listener.incident.mayday import Mayday
from listener.incident.observations import Observation, Sound, Speech
from listener.incident.profile import Happening, Profile
from listener.incident.records import Source
from listener.incident.tracker import Tracker
from listener.language.caller_report import Report, read_report, read_retelling

_HAPPENINGS: dict[str, Happening] = {
    "acknowledged": "acknowledged",
    "unacknowledged": "unacknowledged",
    "cleared": "cleared",
    "button": "button",
}
_OF_ROLL_CALLS: dict[str, Happening] = {"roll_call.started": "par_started", "roll_call.complete": "par_complete"}


class FollowUp:
    def __init__(self, profile: Profile, tracker: Tracker) -> None:
        self._profile, self._tracker, self._ear = profile, tracker, ear_for(profile)
        self.timekeeper = Timekeeper(profile.clock)

    def follow(self, decided: Sequence[Event], now: float, observation: Observation | None = None) -> list[Event]:
        """`decided` is what the tracker made of the observation, of an action, or of the time."""
        # An ending may bring its PAR or a last step with it, so its words are heard before its effects.
        ending = {event.mayday for event in decided if event.type.endswith(".cleared")}
        events = self._react([event for event in decided if event.mayday not in ending], now)
        maydays = [mayday for mayday in self._tracker.maydays if mayday.is_live or mayday.id in ending]
        if isinstance(observation, Speech):
            events += self._hear(observation, maydays, now)
        elif isinstance(observation, Sound):
            events += self._hear_sound(observation, now)
        return events + self._react([event for event in decided if event.mayday in ending], now)

    def advance(self, now: float) -> list[Event]:
        overdue = [
            event for mayday in self._tracker.maydays for event in checklist.flag_overdue(mayday, self._profile, now)
        ]
        return overdue + self.timekeeper.advance(now)

    def next_due(self) -> float | None:
        dues = [due for mayday in self._tracker.maydays for due, _, _ in checklist.deadlines(mayday, self._profile)]
        return min((due for due in (*dues, self.timekeeper.next_due()) if due is not None), default=None)

    def count_roll_calls(
        self, events: Sequence[Event], maydays: Sequence[Mayday], source: Source | None = None
    ) -> list[Event]:
        """Tick what the timekeeper's `events` mean for the Maydays called before that PAR began."""
        roll_call = self.timekeeper.state.roll_call
        return [
            ticked
            for event in events
            if roll_call and (happening := _OF_ROLL_CALLS.get(event.type))
            for mayday in maydays
            if mayday.first_call_start <= roll_call.started_at
            for ticked in checklist.happen(mayday, happening, self._profile, event.at, source)
        ]

    def _react(self, decided: Sequence[Event], now: float) -> list[Event]:
        events = []
        for event in decided:
            if (mayday := self._tracker.board.find(event.mayday)) is None:
                continue
            kind = event.type.partition(".")[2]
            if mayday.button:
                events += checklist.happen(mayday, "button", self._profile, now)
            if event.details.get("command_elsewhere"):
                events += checklist.happen(mayday, "command_elsewhere", self._profile, now)
            if kind == "reopened":
                checklist.reopen(mayday, self._profile)
            if kind == "unacknowledged" and mayday.acknowledged_at is None:
                events += checklist.take_back_answer(mayday, self._profile, now)
            if kind in _HAPPENINGS:
                events += checklist.happen(mayday, _HAPPENINGS[kind], self._profile, now)
            if event.type == "mayday.cleared":
                events += self._warn_of_no_par(mayday, now)
        return events

    def _warn_of_no_par(self, mayday: Mayday, now: float) -> list[Event]:
        if not self._profile.ending.needs_par or mayday.cleared_reason not in ("command", "operator"):
            return []
        roll_call = self.timekeeper.state.roll_call
        if roll_call and roll_call.started_at < mayday.first_call_start:
            roll_call = None
        is_short = roll_call and roll_call.completed_at is None and roll_call.having("short")
        if checklist.has_full_par(mayday, self._profile) and not is_short:
            return []
        detail = f" A PAR began, but nobody called it complete.{roll_call.outstanding()}" if roll_call else ""
        message = f"Mayday {mayday.id} was cleared without a full PAR.{detail}"
        return [about(mayday, "notice.no_par", now, message, to=EVERYONE)]

    def _hear(self, speech: Speech, maydays: Sequence[Mayday], now: float) -> list[Event]:
        outcome, vocabulary = self._tracker.outcome_of(speech), self._tracker.board.roster.vocabulary
        heard = Heard(self._ear, speech, str(outcome.role), vocabulary)
        maydays = [mayday for mayday in maydays if mayday.first_call_start <= speech.end]
        # What is said in a drill must not tick a real Mayday's steps.
        if outcome.mayday and outcome.mayday.drill:
            maydays = [mayday for mayday in maydays if mayday.drill]
        subject = outcome.mayday or (maydays[0] if len(maydays) == 1 else None)
        events = []
        if subject and subject.is_open:
            report = (read_report if heard.speaker == "caller" else read_retelling)(speech.text, vocabulary)
            events += self._take(subject, report, heard, outcome.mayday is subject, now)
        just_ended = [
            mayday
            for mayday in self._tracker.maydays
            if mayday.cleared_at is not None and 0 < now - mayday.cleared_at < checklist.AFTERMATH_S
        ]
        for mayday in (*maydays, *just_ended):
            events += checklist.hear(mayday, heard, mayday is subject, self._profile, now)
        timed = self.timekeeper.hear(heard, now, max((mayday.first_call_start for mayday in maydays), default=None))
        events += timed + self.count_roll_calls(timed, maydays, heard.source())
        in_mayday = any(mayday.spoken and not mayday.drill for mayday in maydays)
        return events + notices(heard, self._profile, in_mayday, self.timekeeper.state.notices_given, now)

    def _take(self, mayday: Mayday, report: Report, heard: Heard, is_about_it: bool, now: float) -> list[Event]:
        profile, before = self._profile, worksheet.view(mayday, self._profile)
        happening: Happening | None = None
        if heard.speaker == "caller":
            worksheet.take_report(mayday, report, heard, profile, self._tracker.board.roster)
            happening = "report" if report.parts.keys() - {"name", "unit"} else None
        elif is_about_it:
            is_retold = heard.find("cues.retelling") is not None
            # An order that sends a crew to the same floor is no read-back.
            says_enough = is_retold or "what" in report.parts
            if heard.speaker in ("command", "unknown") and says_enough and worksheet.is_read_back(mayday, report):
                happening = "read_back"
            if is_retold:
                worksheet.take_retelling(mayday, report, heard)
        events = worksheet.changes(mayday, before, profile, heard, now)
        return events + (checklist.happen(mayday, happening, profile, now, heard.source()) if happening else [])

    def _hear_sound(self, sound: Sound, now: float) -> list[Event]:
        maydays = [mayday for mayday in self._tracker.board.live() if mayday.first_call_start <= sound.end]
        events = [sound_event(sound, bool(maydays), self.timekeeper.state.notices_given, now)]
        if sound.kind == "pass_alarm":  # with two in trouble on a channel, it could be either's
            maydays = [mayday for mayday in maydays if sound.channel in mayday.channels]
            maydays = maydays if len(maydays) == 1 else []
        source = Source("", sound.channel, sound.start, sound.end, "unknown")
        return events + [
            tick for mayday in maydays for tick in checklist.happen(mayday, sound.kind, self._profile, now, source)
        ]
