"""Downloads a model while the service runs, one at a time."""

import threading

from listener.incident.observations import RefusedError
from models.catalog import Entry
from models.store import ModelStore


class ModelFetches:
    def __init__(self) -> None:
        self._busy = threading.Lock()
        self.progress: dict[str, float] = {}
        """From 0 to 1, for the one under way."""
        self.failures: dict[str, str] = {}

    def start(self, entry: Entry) -> None:
        if not self._busy.acquire(blocking=False):
            raise RefusedError("A model is being downloaded. Wait for its end.")
        self.progress = {entry.name: 0.0}
        self.failures.pop(entry.name, None)
        threading.Thread(target=self._fetch, args=(entry,), name="fetching a model", daemon=True).start()

    def _fetch(self, entry: Entry) -> None:
        def note(name: str, done: int, total: int) -> None:
            self.progress = {name: min(done / total, 1.0)}

        try:
            ModelStore(progress=note).fetch(entry)
        except Exception as error:
            self.failures[entry.name] = str(error)
        finally:
            self.progress = {}
            self._busy.release()
