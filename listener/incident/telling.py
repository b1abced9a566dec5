"""Brings what people know of a Mayday up to what has been decided, and tells them the difference."""

from copy import copy
from dataclasses import replace
from typing import Any

from listener.incident import alarms, thresholds
from listener.incident.announcements import announce
from listener.incident.board import Setting
from listener.incident.events import Event
from listener.incident.evidence import Evidence
from listener.incident.finding import Finding, Move, Phase, Step
from listener.incident.mayday import Mayday
from listener.language.identity import Identity

_RAISING = (Move.REPEAT, Move.CONTRADICT, Move.DENY, Move.UNDO_ANSWER, Move.REOPEN)


def declare(found: Finding, number: int, setting: Setting, now: float) -> tuple[Mayday, list[Event]]:
    mayday = Mayday(
        id=number,
        key=found.opened_by[0],
        declared_at=now,
        opened_by=found.opened_by,
        channels=found.channels,
        first_call_start=found.first_call_start,
        first_call_end=found.first_call_end,
        call_start=found.first_call_start,
        call_end=found.first_call_end,
        raised_at=found.first_call_start,
        touched_at=found.touched_at,
        drill=found.drill,
        spoken=found.spoken,
        identity=Identity() if found.spoken else found.identity,
    )
    elsewhere = not setting.reaches_command(*found.channels)
    events = [announce("declared", mayday, now, found.last(Move.CALL), command_elsewhere=elsewhere)]
    return mayday, (events if found.spoken else []) + update(mayday, found, setting, now)


def update(mayday: Mayday, found: Finding, setting: Setting, now: float) -> list[Event]:
    told = copy(mayday)
    vars(mayday).update(vars(found))
    news = {step.move: step for step in found.steps if not any(_is_same(step, old) for old in told.steps)}
    mayday.merged_into = None
    if mayday.dormant_at is not None and (found.touched_at > told.touched_at or not mayday.is_open):
        mayday.dormant_at = mayday.stale_at = None
        mayday.due_at = now + setting.timers.reminder_s
    events = [announce("button", mayday, now, news[Move.PRESS])] if Move.PRESS in news else []
    if told.drill and not mayday.drill:  # the real word came later in the same transmission
        events.append(announce("declared", mayday, now, mayday.last(Move.CALL), command_elsewhere=False))
    if Move.IDENTIFY in news or _is_named_anew(mayday, told):
        cause = news.get(Move.IDENTIFY)
        events.append(announce("identified", mayday, now, cause, words=mayday.words))
    if mayday.is_open and (not told.is_open or Move.UNDO_ANSWER in news):
        events.append(announce("reopened", mayday, now, news.get(Move.UNDO_ANSWER) or mayday.last(Move.REOPEN)))
    if mayday.is_open and Move.REPEAT in news:
        events.append(announce("repeated", mayday, now, news[Move.REPEAT]))
    raised = next((step for step in reversed(found.steps) if step.move in _RAISING and step in news.values()), None)
    if mayday.needs_answer:
        events += _unanswered(mayday, told, raised, setting, now)
    elif mayday.answered and (mayday.is_open or told.is_open):
        events += _answered(mayday, told, raised, setting, now)
    if not mayday.is_open:
        mayday.due_at = None
        if told.is_open:
            events.append(announce("cleared", mayday, now, mayday.last(Move.ENDING, Move.CLEAR)))
    return events + alarms.go_stale(mayday, now)


def merge(extra: Mayday, kept: Mayday, now: float) -> list[Event]:
    """Its call has proved to belong to another Mayday, which takes its place and its paperwork."""
    was_open = extra.is_open
    extra.standing, extra.due_at, extra.merged_into = Phase.CLEARED, None, kept.id
    if not was_open:
        return []
    extra.cleared_at, extra.cleared_reason = now, "merged" if extra.spoken else "joined"
    kept.worksheet.entries = extra.worksheet.entries | kept.worksheet.entries
    kept.worksheet.corrections = extra.worksheet.corrections | kept.worksheet.corrections
    kept.checklist.ticks |= {key: tick for key, tick in extra.checklist.ticks.items() if tick.by}
    joining = kept.last(Move.MERGE) if kept.steps and kept.steps[-1].move is Move.MERGE else None
    if joining and joining.entry.type == "deed" and joining.entry.kind == "identify":
        extra.identity = kept.identity  # naming it is what showed the two to be one
    if not extra.spoken:
        by_hand = joining if joining and joining.entry.type == "deed" else None
        return [announce("joined", extra, now, by_hand, joined_to=kept.id)]
    own = (step for step in kept.steps if extra.key in step.entry.ids)
    is_callers = any(step.move not in (Move.ANSWER, Move.ASSUME, Move.CONFIRM, Move.ENDING) for step in own)
    extra.evidence = joining.evidence if joining else Evidence.ONE_CALLER if is_callers else Evidence.RETOLD
    return [announce("merged", extra, now, joining, evidence=extra.evidence, reason="merged", merged_into=kept.id)]


def _unanswered(mayday: Mayday, told: Mayday, raised: Step | None, setting: Setting, now: float) -> list[Event]:
    if raised or (told.answered and told.is_open):
        mayday.sounding_since = None
        if raised:
            return [alarms.sound(mayday, setting, now, raised)]
        return [alarms.sound(mayday, setting, now, answer_doubted=True)]
    if not told.is_open:
        mayday.sounding_since = None
    if mayday.sounding_since is None:
        mayday.due_at = max(setting.deadline(mayday), now) if not told.is_open else setting.deadline(mayday)
    return []


def _answered(mayday: Mayday, told: Mayday, raised: Step | None, setting: Setting, now: float) -> list[Event]:
    answer, events = mayday.last(Move.ANSWER, Move.ASSUME, Move.CONFIRM), []
    is_a_new_answer = not told.answered or (raised is not None and raised.move is not Move.REOPEN)
    if is_a_new_answer:
        heard: dict[str, Any] = {} if answer and answer.entry.type == "deed" else {"speaker_assumed": mayday.assumed}
        events.append(announce("acknowledged", mayday, now, answer, **heard))
    elif told.assumed and not mayday.assumed:
        events.append(announce("confirmed", mayday, now, answer))
    if mayday.standing is not Phase.ASSUMED:
        mayday.due_at = mayday.sounding_since = None
    elif is_a_new_answer:
        # An assumed answer moves no deadline. It changes only what sounds then.
        due_at = told.due_at if told.sounding_since is not None and told.due_at else setting.deadline(mayday)
        mayday.due_at, mayday.sounding_since = min(due_at, alarms.commander_asked_at(mayday, setting)), None
    elif not told.is_open:
        mayday.due_at, mayday.sounding_since = now + setting.timers.confirm_s, None
    elif not told.assumed:
        events.append(alarms.sound(mayday, setting, now))
    elif mayday.sounding_since is None and mayday.due_at is not None and mayday.first_call_end < told.first_call_end:
        mayday.due_at = min(mayday.due_at, setting.deadline(mayday))
    return events


def _is_same(step: Step, old: Step) -> bool:
    return (step.move is old.move and not set(step.entry.ids).isdisjoint(old.entry.ids)) or (
        step.move is old.move is Move.PRESS and abs(step.entry.at - old.entry.at) < thresholds.PRESS_RETRIES_S
    )


def _is_named_anew(mayday: Mayday, told: Mayday) -> bool:
    """The caller's first words are announced even if they name nobody."""
    was, now = (replace(each.identity, radio_id=None, heard="") for each in (told, mayday))
    call = mayday.last(Move.CALL)
    is_first = bool(mayday.words) and not told.words and not (call and call.details.get("missed_call"))
    return was != now or is_first
