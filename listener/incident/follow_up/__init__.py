"""All that follows a call, for one incident: worksheets, checklists, timers and lesser notices.

It works after the deciding. It reads the events of that, and never changes a Mayday's state.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from listener.incident.announcements import origin, seen
from listener.incident.board import Setting
from listener.incident.entries import Deed
from listener.incident.events import EVERYONE, Event
from listener.incident.follow_up import checklist, worksheet
from listener.incident.follow_up.events import about
from listener.incident.follow_up.listening import Heard, ear_for
from listener.incident.follow_up.notices import notices, sound_event
from listener.incident.follow_up.timekeeper import Timekeeper, asks_for_a_par, calls_par_complete
from listener.incident.mayday import Mayday
from listener.incident.observations import RefusedError, Sound, Speech
from listener.incident.profile import Happening, Profile
from listener.incident.records import Source
from listener.language.caller_report import Report, read_report, read_retelling
from listener.language.meaning import Role
from listener.language.unit_towns import UnitTowns

_HAPPENINGS: dict[str, Happening] = {
    "acknowledged": "acknowledged",
    "unacknowledged": "unacknowledged",
    "cleared": "cleared",
    "button": "button",
}
_OF_ROLL_CALLS: dict[str, Happening] = {"roll_call.started": "par_started", "roll_call.complete": "par_complete"}


@dataclass(frozen=True)
class Words:
    speech: Speech
    role: Role
    mayday: Mayday | None
    """Who spoke, and about which Mayday."""
    is_current: bool
    """Otherwise the talk has moved on, and they work no timer."""
    shows_command: bool = False
    """As in `Outcome`."""


class FollowUp:
    def __init__(self, profile: Profile, setting: Setting, maydays: Mapping[int, Mayday]) -> None:
        self._profile, self._setting, self._maydays, self._ear = profile, setting, maydays, ear_for(profile)
        self.timekeeper = Timekeeper(profile.clock)

    def follow(self, decided: Sequence[Event], heard: Sequence[Words], now: float) -> list[Event]:
        """`decided` is what came of the words, of an action, or of the time."""
        # An ending may bring its PAR or a last step with it, so its words are heard before its effects.
        endings = [event for event in decided if event.type.endswith(".cleared")]
        events = self._react([event for event in decided if event not in endings], now)
        ending = {event.mayday for event in endings}
        maydays = [mayday for mayday in self._maydays.values() if mayday.is_live or mayday.id in ending]
        for words in heard:
            events += self._hear(words, maydays, now)
        return events + self._react(endings, now)

    def record(self, mayday: Mayday, deed: Deed, now: float) -> list[Event]:
        """A person's paperwork. Where two people wrote in one place, the later stands."""
        same = (step.entry for step in mayday.steps if isinstance(step.entry, Deed))
        if any((other.kind, other.key) == (deed.kind, deed.key) and other.at > deed.at for other in same):
            return []
        events = []
        try:
            if deed.kind == "correct":
                events = worksheet.correct(mayday, deed.key, deed.value, deed.by, self._profile, now)
            elif deed.kind == "tick":
                events = checklist.record(mayday, deed.key, deed.by, deed.done, self._profile, now)
            elif deed.kind == "seen" and (mayday.is_seen or not deed.via):
                events = [seen(mayday, deed.by, deed.value or "", now)]
        except RefusedError:  # a partner's procedure may have a step that ours lacks
            return []
        return [replace(event, details={**event.details, **origin(deed, now)}) for event in events]

    def advance(self, now: float) -> list[Event]:
        maydays = self._maydays.values()
        overdue = [event for mayday in maydays for event in checklist.flag_overdue(mayday, self._profile, now)]
        return overdue + self.timekeeper.advance(now)

    def next_due(self) -> float | None:
        dues = [due for mayday in self._maydays.values() for due, _, _ in checklist.deadlines(mayday, self._profile)]
        return min((due for due in (*dues, self.timekeeper.next_due()) if due is not None), default=None)

    def count_roll_calls(
        self,
        events: Sequence[Event],
        maydays: Sequence[Mayday],
        source: Source | None = None,
        *,
        speaker_assumed: bool = False,
    ) -> list[Event]:
        """Tick what the timekeeper's `events` mean for the Maydays called before that PAR began."""
        roll_call = self.timekeeper.state.roll_call
        return [
            ticked
            for event in events
            if roll_call and (happening := _OF_ROLL_CALLS.get(event.type))
            for mayday in maydays
            if mayday.first_call_start <= roll_call.started_at
            for ticked in checklist.happen(
                mayday, happening, self._profile, event.at, source, speaker_assumed=speaker_assumed
            )
        ]

    def _react(self, decided: Sequence[Event], now: float) -> list[Event]:
        events = []
        for event in decided:
            if (mayday := self._maydays.get(event.mayday or 0)) is None:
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
            if kind == "confirmed":
                checklist.confirm_answer(mayday, self._profile)
            if kind in _HAPPENINGS:
                is_assumed = bool(event.details.get("speaker_assumed"))
                events += checklist.happen(mayday, _HAPPENINGS[kind], self._profile, now, speaker_assumed=is_assumed)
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

    def _hear(self, words: Words, maydays: Sequence[Mayday], now: float) -> list[Event]:
        speech, vocabulary = words.speech, self._setting.roster.vocabulary
        towns = UnitTowns(self._setting.roster, self.timekeeper.listed())
        heard = Heard(self._ear, speech, str(words.role), vocabulary, towns, shows_command=words.shows_command)
        maydays = [mayday for mayday in maydays if mayday.first_call_start <= speech.end]
        # What is said in a drill must not tick a real Mayday's steps.
        if words.mayday and words.mayday.drill:
            maydays = [mayday for mayday in maydays if mayday.drill]
        subject = words.mayday or (maydays[0] if len(maydays) == 1 else None)
        events = []
        if subject and (subject.cleared_at is None or speech.end < subject.cleared_at):
            report = (read_report if heard.speaker == "caller" else read_retelling)(speech.text, vocabulary)
            events += self._take(subject, report, heard, words.mayday is subject, now)
        just_ended = [
            mayday
            for mayday in self._maydays.values()
            if mayday.cleared_at is not None and 0 < speech.end - mayday.cleared_at < checklist.AFTERMATH_S
        ]
        for mayday in (*maydays, *just_ended):
            events += checklist.hear(mayday, heard, mayday is subject, self._profile, now)
        if not words.is_current:
            return events
        events += self._work_timers(heard, maydays, now)
        in_mayday = any(mayday.spoken and not mayday.drill for mayday in maydays)
        return events + notices(heard, self._profile, in_mayday, self.timekeeper.state.notices_given, now)

    def _work_timers(self, heard: Heard, maydays: Sequence[Mayday], now: float) -> list[Event]:
        timed = self.timekeeper.hear(heard, now, max((mayday.first_call_start for mayday in maydays), default=None))
        is_assumed = heard.rests_on_assumption("cues.par_start") or heard.rests_on_assumption("cues.par_complete")
        # Said again, these words move no roll call, but may show who is asking.
        for mayday in () if is_assumed else maydays:
            if calls_par_complete(heard):
                checklist.confirm_steps_on(mayday, "par_complete", self._profile)
            elif asks_for_a_par(heard):
                checklist.confirm_steps_on(mayday, "par_started", self._profile)
        return timed + self.count_roll_calls(timed, maydays, heard.source(), speaker_assumed=is_assumed)

    def _take(self, mayday: Mayday, report: Report, heard: Heard, is_about_it: bool, now: float) -> list[Event]:
        profile, before = self._profile, worksheet.view(mayday, self._profile)
        happening: Happening | None = None
        if heard.speaker == "caller":
            worksheet.take_report(mayday, report, heard, profile, self._setting.roster)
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
        if happening:
            source, is_assumed = heard.source(), heard.speaker_assumed
            events += checklist.happen(mayday, happening, profile, now, source, speaker_assumed=is_assumed)
        return events

    def hear_sound(self, sound: Sound, now: float) -> list[Event]:
        maydays = [
            mayday for mayday in self._maydays.values() if mayday.is_live and mayday.first_call_start <= sound.end
        ]
        events = [sound_event(sound, bool(maydays), self.timekeeper.state.notices_given, now)]
        if sound.kind == "pass_alarm":  # with two in trouble on a channel, it could be either's
            maydays = [mayday for mayday in maydays if sound.channel in mayday.channels]
            maydays = maydays if len(maydays) == 1 else []
        source = Source("", sound.channel, sound.start, sound.end, "unknown")
        return events + [
            tick for mayday in maydays for tick in checklist.happen(mayday, sound.kind, self._profile, now, source)
        ]
