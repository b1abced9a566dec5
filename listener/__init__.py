"""From audio to alerts. `__all__` is the whole Python interface, and new programs should use nothing else."""

from listener.incident.events import Event
from listener.interface import replay, scan
from listener.moved import keep_old_paths
from models import WatchdeskError

__all__ = ["Event", "WatchdeskError", "replay", "scan"]

keep_old_paths()
