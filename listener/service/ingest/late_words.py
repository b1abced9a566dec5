"""What words may do that come out of their turn. They can raise an alarm, but never quiet or reopen a Mayday."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from listener.incident import thresholds
from listener.incident.announcements import possible
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.follow_up.checklist import AFTERMATH_S
from listener.incident.mayday import Mayday
from listener.incident.observations import Observation, RefusedError, Sound, Speech
from listener.incident.same_caller import Likeness, compare
from listener.runtime.context import Context
from listener.service.ingest.waiting_call import old_mayday_notices
from listener.service.state.live_desk import DeskKeeper, transcript, with_notes

_AS_USUAL_S = 30.0


def tell_late(context: Context, keeper: DeskKeeper, observations: Sequence[Observation]) -> None:
    """They are read on a desk of their own. The real one gets them only where it has no Mayday that they could move."""
    heard = [item for item in observations if isinstance(item, Speech | Sound)]
    if not heard:
        return
    speech = next((item for item in heard if isinstance(item, Speech) and (item.text or item.doubtful)), None)
    channel, start = heard[0].channel, min(item.start for item in heard)
    apart = Desk(context.setup.profile, context.setup.roster, count(1))
    found = apart.observe(speech, speech.end) if speech else []
    age_s = context.clock.now() - (speech.end if speech else start)
    is_recent = age_s <= context.configuration.uploads.alarm_age_s
    notes = {"late": True, "age_s": round(age_s, 1)}
    with keeper.looking() as desk:
        channels = {*keeper.maydays.incident_of(channel).channels}
        own = (mayday for mayday in desk.maydays() if channels.intersection(mayday.channels))
        since = [mayday for mayday in own if (mayday.cleared_at or mayday.stale_at or start) >= start]
        holder = desk.holder(channel, context.clock.now())
        changes = [event for event in found if event.type == "command.changed"]
        is_outdated = bool(changes) and holder is not None and holder.since > start
        # The desk forgets a Mayday some time after its end, and talk of that one must not bring it back.
        is_a_call = bool(apart.maydays()) and age_s < AFTERMATH_S
        if not since and is_recent and (is_a_call or (age_s <= _AS_USUAL_S and not is_outdated)):
            keeper.observe(observations, notes)
        elif speech:

            def noted(desk: Desk, now: float) -> list[Event]:
                events = [] if is_outdated or age_s > thresholds.HOLDER_LASTS_S else _command(desk, changes, speech)
                if not is_recent:
                    events += old_mayday_notices(apart, channel, age_s, now)
                elif is_a_call and _is_another_caller(call := apart.maydays()[0], since):
                    events += desk.declare_found(call, now)
                elif apart.maydays():
                    events.append(possible(speech, now, "doubtful_call"))
                else:
                    events += [event for event in found if event.type == "mayday.possible"]
                return with_notes(
                    [transcript(speech)] * bool(speech.text) + [replace(it, at=now) for it in events], notes
                )

            keeper.change(noted)


def _is_another_caller(call: Mayday, others: Sequence[Mayday]) -> bool:
    """Talk of a Mayday may be about one of the others under a misheard name, so only the call itself counts."""
    is_first_hand = call.needs_answer and bool(call.callers_words)
    return is_first_hand and all(
        other.drill != call.drill or compare(other.identity, call.identity) is Likeness.DIFFERENT for other in others
    )


def _command(desk: Desk, changes: Sequence[Event], speech: Speech) -> list[Event]:
    """It is held from when it was said, so that what was said after it still counts."""
    for change in changes:
        with suppress(RefusedError):
            changed = desk.set_holder(speech.channel, change.details["holder"], "", speech.start)
            return with_notes(changed, {"words": speech.text})
    return []
