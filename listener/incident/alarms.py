"""What the clock does to a Mayday that people know of. Deadlines wait for nothing."""

from typing import Any

from listener.incident import quieting, thresholds
from listener.incident.announcements import announce
from listener.incident.board import Setting
from listener.incident.events import DISPATCHER, Event
from listener.incident.evidence import Evidence
from listener.incident.finding import Move, Phase, Step
from listener.incident.mayday import Mayday


def next_due(mayday: Mayday, setting: Setting) -> float | None:
    if not mayday.is_open or mayday.dormant_at is not None:
        return mayday.due_at
    dormant_at = _dormant_at(mayday, setting)
    return dormant_at if mayday.due_at is None else min(mayday.due_at, dormant_at)


def advance(mayday: Mayday, setting: Setting, now: float) -> list[Event]:
    events = []
    if mayday.due_at is not None and mayday.due_at <= now:
        if now - mayday.due_at > thresholds.WAS_STOPPED_S and mayday.dormant_at is None:
            mayday.resumed_at = now
        events.append(sound(mayday, setting, now))
    if mayday.is_live and _dormant_at(mayday, setting) <= now:
        mayday.dormant_at = now
        mayday.due_at = mayday.due_at and now + thresholds.DORMANT_REMINDER_S
    return events + go_stale(mayday, now)


def go_stale(mayday: Mayday, now: float) -> list[Event]:
    """A Mayday that neither a person nor Command is known to have never falls silent."""
    is_known = mayday.is_seen or mayday.standing is Phase.CONFIRMED
    if not (mayday.is_open and is_known) or mayday.dormant_at is None or mayday.stale_at is not None:
        return []
    quieting.require(Move.STALE, Evidence.SILENCE)
    mayday.stale_at, mayday.due_at = now, None
    return [announce("stale", mayday, now, evidence=Evidence.SILENCE)]


def sound(mayday: Mayday, setting: Setting, now: float, cause: Step | None = None, **details: Any) -> Event:
    """The alarm, or the question if an answer is assumed. Sets the time of the next."""
    is_first = mayday.sounding_since is None
    since = mayday.sounding_since = now if mayday.sounding_since is None else mayday.sounding_since
    wait_s = setting.timers.prompt_s if mayday.assumed else setting.timers.reminder_s
    if mayday.dormant_at is not None:
        wait_s = thresholds.DORMANT_REMINDER_S
    elif now - since >= thresholds.INSISTENT_S:
        wait_s = max(wait_s, thresholds.SLOW_REMINDER_S)
    mayday.due_at = now + wait_s
    if mayday.assumed:
        asks_command_at = commander_asked_at(mayday, setting)
        mayday.asks_only_dispatcher = now < asks_command_at
        if mayday.asks_only_dispatcher:
            mayday.due_at, details["to"] = asks_command_at, list(DISPATCHER)
        words = mayday.answer.words if mayday.answer else ""
        return announce("unconfirmed", mayday, now, evidence=mayday.evidence, words=words, **details)
    if not setting.reaches_command(*mayday.channels):
        details["command_elsewhere"] = True
    if not is_first:
        mayday.reminders += 1
    return announce("unacknowledged" if is_first else "reminder", mayday, now, cause, **details)


def commander_asked_at(mayday: Mayday, setting: Setting) -> float:
    """Command may be busy with the Mayday, so only the dispatcher is asked at first."""
    return (mayday.answer.end if mayday.answer else mayday.call_end) + setting.timers.confirm_s


def _dormant_at(mayday: Mayday, setting: Setting) -> float:
    return max(mayday.touched_at, mayday.declared_at, mayday.resumed_at) + setting.timers.stale_s
