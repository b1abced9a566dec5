"""Who has listened to stored audio, or held or exported a record. Each is an event, and stays for good."""

from datetime import datetime

from listener.config.time_zone import zone_of
from listener.runtime.context import Context
from listener.runtime.views import MaydayView

ACCESS_TYPES = "log.listened", "log.exported", "log.held", "log.released"


def site_time(context: Context, time: str) -> str:
    """For a message."""
    return f"{datetime.fromisoformat(time).astimezone(zone_of(context.configuration.time_zone)):%Y-%m-%d %H:%M:%S %Z}"


def note_listening(context: Context, by: str, what: str, channel: str = "") -> None:
    _note(context, by, f"{by} listened to {what}.", channel)


def note_report(context: Context, by: str, mayday: MaydayView) -> None:
    _note(context, by, f"{by} opened the report of Mayday {mayday.id}, which has its audio.", mayday.channel)


def _note(context: Context, by: str, message: str, channel: str) -> None:
    """It has no `mayday` field, or it would count as an operator's having seen the alert."""
    context.journal.announce("log.listened", message, channel, by=by)
