"""From audio to alerts. `__all__` is the whole Python interface: any other name may change."""

from listener.incident.events import Event
from listener.interface import replay, scan
from models import WatchdeskError

__all__ = ["Event", "WatchdeskError", "replay", "scan"]
