"""The IC's and the dispatcher's steps for one Mayday: what is done, and what is overdue."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from listener.incident.events import Event
from listener.incident.follow_up.events import about
from listener.incident.follow_up.listening import Heard
from listener.incident.mayday import Mayday
from listener.incident.observations import RefusedError
from listener.incident.profile import Happening, Owner, Profile, Step
from listener.incident.records import Source, Tick

AFTERMATH_S = 600.0
"""How long the steps that follow a Mayday's end are still listened for."""

_NO_AFTERMATH = ("false_alarm", "accidental", "joined", "merged")
# What a step waits for can settle itself: once Command answers, nobody has to tell Command.
_SETTLED_BY_AN_ANSWER = ("unacknowledged", "button", "command_elsewhere")


@dataclass(frozen=True)
class Item:
    key: str
    owner: Owner
    text: str
    needed: bool
    """False while the step waits for something that has not happened, such as a button press."""
    due_at: float | None
    overdue: bool
    done_at: float | None
    done_after_s: float | None
    """From the declaration."""
    how: str | None
    """`heard`, `operator`, or a happening such as `warble`."""
    by: str | None
    source: Source | None
    speaker_assumed: bool


@dataclass(frozen=True)
class ChecklistView:
    mayday: int
    steps: tuple[Item, ...]
    survival: tuple[str, ...]

    def done(self) -> list[str]:
        return [item.key for item in self.steps if item.done_at is not None]


def view(mayday: Mayday, profile: Profile) -> ChecklistView:
    progress, items = mayday.checklist, []
    for owner, key, step in profile.listed_steps():
        tick, due_at = progress.ticks.get(key), _due_at(mayday, step)
        items.append(
            Item(
                key,
                owner,
                step.text,
                needed=_since(mayday, step) is not None or tick is not None,
                due_at=None if tick else due_at,
                overdue=key in progress.flagged and tick is None and due_at is not None,
                done_at=tick.at if tick else None,
                done_after_s=_elapsed(mayday, tick.at) if tick else None,
                how=tick.how if tick else None,
                by=(tick.by or None) if tick else None,
                source=tick.source if tick else None,
                speaker_assumed=tick.speaker_assumed if tick else False,
            )
        )
    return ChecklistView(mayday.id, tuple(items), profile.checklists.survival)


def happen(
    mayday: Mayday,
    what: Happening,
    profile: Profile,
    now: float,
    source: Source | None = None,
    *,
    speaker_assumed: bool = False,
) -> list[Event]:
    mayday.checklist.happened.setdefault(what, now)
    steps = [(key, step) for _, key, step in profile.listed_steps() if what in step.on]
    tick = Tick(now, what, source=source, speaker_assumed=speaker_assumed)
    return [
        event for key, step in steps if _since(mayday, step) is not None for event in _tick(mayday, key, step, tick)
    ]


def hear(mayday: Mayday, heard: Heard, is_about_it: bool, profile: Profile, now: float) -> list[Event]:
    events = []
    for _, key, step in profile.listed_steps():
        is_due = _since(mayday, step) is not None and (mayday.is_open or step.after == "cleared")
        known, place = mayday.checklist.ticks.get(key), f"steps.{key}"
        is_listened_for = is_due and (known is None or known.speaker_assumed) and (is_about_it or not step.each)
        if is_listened_for and (span := heard.find(place)):
            source, is_assumed = heard.source(heard.quote(span)), heard.rests_on_assumption(place)
            events += _tick(mayday, key, step, Tick(now, "heard", source=source, speaker_assumed=is_assumed))
    return events


def confirm_steps_on(mayday: Mayday, what: Happening, profile: Profile) -> None:
    """Command is shown to have done what had already happened."""
    for _, key, step in profile.listed_steps():
        if what in step.on:
            _confirm(mayday, key)


def confirm_answer(mayday: Mayday, profile: Profile) -> None:
    """With any order that was given in the same transmission."""
    confirm_steps_on(mayday, "acknowledged", profile)
    if (answer := mayday.answer) is None:
        return
    for key, tick in list(mayday.checklist.ticks.items()):
        if tick.source and (tick.source.channel, tick.source.start) == (answer.channel, answer.start):
            _confirm(mayday, key)


def record(mayday: Mayday, key: str, by: str, done: bool, profile: Profile, now: float) -> list[Event]:
    steps = {listed: step for _, listed, step in profile.listed_steps()}
    if key not in steps:
        raise RefusedError(f"The checklists have no such step. Use one of: {', '.join(steps)}.")
    if done:
        return _tick(mayday, key, steps[key], Tick(now, "operator", by))
    if mayday.checklist.ticks.pop(key, None) is None:
        return []
    message = f"Not done after all: {steps[key].text}. Recorded by {by}."
    return [about(mayday, "checklist.unticked", now, message, step=key, by=by)]


def reopen(mayday: Mayday, profile: Profile) -> None:
    """What the ending ticked, or made needed, is to do again."""
    progress = mayday.checklist
    undone = {key for _, key, step in profile.listed_steps() if step.after == "cleared"}
    progress.ticks = {key: tick for key, tick in progress.ticks.items() if tick.how != "cleared" and key not in undone}
    progress.settled = False
    progress.flagged = [key for key in progress.flagged if key not in undone]


def take_back_answer(mayday: Mayday, profile: Profile, now: float) -> list[Event]:
    """What the answer ticked is to do again."""
    progress = mayday.checklist
    progress.happened.pop("acknowledged", None)
    undone = [key for key, tick in progress.ticks.items() if tick.how == "acknowledged" and key in profile.steps]
    progress.ticks = {key: tick for key, tick in progress.ticks.items() if key not in undone}
    message = "No longer ticked, since the answer was taken back: {}."
    return [
        about(mayday, "checklist.unticked", now, message.format(profile.steps[key].text), step=key) for key in undone
    ]


def has_full_par(mayday: Mayday, profile: Profile) -> bool:
    """Where the checklist has a step for it, that decides, since an operator can tick and untick it."""
    steps = [key for _, key, step in profile.listed_steps() if "par_complete" in step.on]
    progress = mayday.checklist
    return any(key in progress.ticks for key in steps) if steps else "par_complete" in progress.happened


def deadlines(mayday: Mayday, profile: Profile) -> Iterator[tuple[float, Owner, str]]:
    progress = mayday.checklist
    if progress.settled or mayday.dormant_at is not None:
        return
    for owner, key, step in profile.listed_steps():
        if key not in progress.ticks and key not in progress.flagged and (due_at := _due_at(mayday, step)) is not None:
            yield due_at, owner, key


def flag_overdue(mayday: Mayday, profile: Profile, now: float) -> list[Event]:
    events = []
    for due_at, owner, key in sorted(deadlines(mayday, profile)):
        if due_at <= now:
            mayday.checklist.flagged.append(key)
            message = f"Overdue for Mayday {mayday.id}: {profile.steps[key].text}."
            events.append(about(mayday, "checklist.overdue", now, message, to=[owner], step=key))
    mayday.checklist.settled = not mayday.is_open and not any(deadlines(mayday, profile))
    return events


def _tick(mayday: Mayday, key: str, step: Step, tick: Tick) -> list[Event]:
    if key in mayday.checklist.ticks:
        if not tick.speaker_assumed:
            _confirm(mayday, key, tick.by)
        return []
    mayday.checklist.ticks[key] = tick
    message = f"Done: {step.text}." + f" Recorded by {tick.by}." * bool(tick.by)
    if tick.speaker_assumed:
        message += " Speaker unsure."
    details = {
        "step": key,
        "how": tick.how,
        "after_s": _elapsed(mayday, tick.at),
        **({"by": tick.by} if tick.by else {}),
        **({"speaker_assumed": True} if tick.speaker_assumed else {}),
    }
    return [about(mayday, "checklist.ticked", tick.at, message, tick.source, **details)]


def _confirm(mayday: Mayday, key: str, by: str = "") -> None:
    """The tick keeps its first time and words."""
    progress = mayday.checklist
    if (tick := progress.ticks.get(key)) and tick.speaker_assumed:
        progress.ticks[key] = replace(tick, speaker_assumed=False, by=by)
        progress.has_confirmed_ticks = True


def _elapsed(mayday: Mayday, at: float) -> float:
    return round(max(0.0, at - mayday.declared_at), 1)


def _since(mayday: Mayday, step: Step) -> float | None:
    """When the step became needed, if it has."""
    if step.after == "declared":
        return mayday.declared_at
    if step.after == "cleared":
        return None if mayday.is_open or mayday.cleared_reason in _NO_AFTERMATH else mayday.cleared_at
    return mayday.checklist.happened.get(step.after)


def _due_at(mayday: Mayday, step: Step) -> float | None:
    since = _since(mayday, step)
    if since is None or step.due_s is None or mayday.is_open == (step.after == "cleared"):
        return None
    if step.after in _SETTLED_BY_AN_ANSWER:
        return since + step.due_s if mayday.needs_answer else None
    return since + step.due_s if mayday.spoken else None  # a bare button press may be an accident
