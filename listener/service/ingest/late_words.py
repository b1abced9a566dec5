"""Words that were put off. The ledger gives them their place, unless they are too old to raise an alarm."""

from collections.abc import Sequence
from itertools import count

from listener.incident.desk import Desk
from listener.incident.observations import Observation, Sound, Speech
from listener.incident.playback import play
from listener.runtime.context import Context
from listener.service.ingest.waiting_call import old_mayday_notices
from listener.service.state.live_desk import DeskKeeper, transcript, with_notes

_SOUNDING_S = 30.0  # an older tone or PASS alarm is no news


def tell_late(context: Context, keeper: DeskKeeper, observations: Sequence[Observation]) -> None:
    for heard in (item for item in observations if isinstance(item, Speech | Sound)):
        now = context.clock.now()
        notes = {"late": True, "age_s": round(age_s := now - heard.end, 1)}
        if isinstance(heard, Sound):
            if age_s <= _SOUNDING_S:
                keeper.observe([heard], notes)
        elif age_s <= context.configuration.uploads.alarm_age_s:
            keeper.observe([heard], notes)
        elif heard.text:
            recording = Desk(context.setup.profile, context.setup.roster, count(1))
            play(recording, [heard], heard.end)
            notices = old_mayday_notices(recording, heard.channel, age_s, now)
            context.journal.publish(with_notes([transcript(heard), *notices], notes))
