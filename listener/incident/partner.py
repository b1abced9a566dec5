"""A pair of listeners share what was said and done about each Mayday, and each decides alone.

So one that was deaf for a time goes by what the other heard, and normal running and the end of an outage are alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from listener.incident import thresholds
from listener.incident.entries import Entry
from listener.incident.incident import Incident


@dataclass(frozen=True)
class Story:
    """One Mayday's entries, as far as this listener heard or was told them itself. Times are on its clock."""

    channel: str
    called_at: float
    opened_by: tuple[str, ...]
    is_live: bool
    entries: tuple[Entry, ...]


def stories(incident: Incident) -> Iterator[tuple[int, Story]]:
    # Who holds Command decides whose answer counts.
    command = [holder.entry for holder in incident.ledger.board.conversation.holders if holder.entry]
    for mayday in incident.maydays.values():
        if mayday.merged_into is None:
            entries = {entry.id: entry for entry in (*command, *(step.entry for step in mayday.steps))}
            own = tuple(entry for entry in entries.values() if not entry.via)
            channel = incident.channel_of(mayday)
            yield mayday.id, Story(channel, mayday.first_call_start, mayday.opened_by, mayday.is_live, own)


def take(incident: Incident, story: Story, partner: str, offset_s: float, now: float) -> bool:
    """Into our ledger. True if any of it was news. A Mayday that is over, and that we never had, is left alone."""
    starts = (mayday.first_call_start for mayday in incident.maydays.values() if story.channel in mayday.channels)
    is_ours_too = any(abs(start - story.called_at - offset_s) <= thresholds.PAIR_LAG_S for start in starts)
    if not (story.is_live or is_ours_too or incident.mayday_of(story.opened_by)):
        return False
    taken = [incident.ledger.take(entry, partner, offset_s, now) for entry in story.entries]
    return any(taken)
