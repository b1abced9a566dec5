"""The Maydays that words on the radio ended, until a person has seen that. An ending may be misheard."""

from collections.abc import Iterable
from contextlib import suppress

from pydantic import TypeAdapter, ValidationError

from listener.incident.events import Event
from listener.store.archive import Archive
from listener.store.statements import put_state
from listener.store.writer import Write

MAX_UNSEEN = 100
_STATE = "unseen endings"
_SAVED = TypeAdapter(list[int])


class UnseenEndings:
    def __init__(self, archive: Archive) -> None:
        self.numbers: list[int] = []
        """The latest last. Replaced whole, never changed."""
        with suppress(ValidationError):
            self.numbers = _SAVED.validate_json(archive.state(_STATE) or b"[]")

    def note(self, events: Iterable[Event]) -> list[Write]:
        """Whoever acts on a Mayday has seen how it stands."""
        numbers = self.numbers
        for event in events:
            if (number := event.mayday or event.details.get("deleted")) is None:
                continue
            if event.details.get("by") or event.type.endswith(".reopened"):
                numbers = [other for other in numbers if other != number]
            elif event.type.endswith(".cleared") and not event.details["drill"]:
                numbers = [*numbers, number]
        if numbers == self.numbers:
            return []
        self.numbers = numbers[-MAX_UNSEEN:]
        return [put_state(_STATE, _SAVED.dump_json(self.numbers))]
