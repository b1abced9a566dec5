"""The fires and the offers, in the log's `state` table."""

from collections.abc import Sequence
from typing import TypeVar

from pydantic import TypeAdapter

from listener.incident.fires import Fire, Fires
from listener.incident.offers import Offer, Offers
from listener.runtime.context import Context
from listener.store.rows import CURRENT_FIRES
from listener.store.statements import put_state
from listener.store.writer import Write

_ENDED, _OFFERED = "ended fires", "offers"
_FIRES, _OFFERS = TypeAdapter(list[Fire]), TypeAdapter(list[Offer])
_Row = TypeVar("_Row")


def size_of(fire: Fire) -> int:
    return len(_FIRES.dump_json([fire]))


class SavedIncidents:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._rows: dict[str, Sequence[object]] = {}
        self.fires = Fires([*self._read(_ENDED, _FIRES), *self._read(CURRENT_FIRES, _FIRES)])
        self.offers = Offers(self._read(_OFFERED, _OFFERS))
        self._saved = self.fires.by_name, self.offers.standing

    def writes(self) -> list[Write]:
        """What the disk needs to catch up."""
        if self._saved[0] is self.fires.by_name and self._saved[1] is self.offers.standing:
            return []
        self._saved = self.fires.by_name, self.offers.standing
        ended = [fire for fire in self.fires.by_name.values() if fire.has_ended]
        return [
            *self._write(CURRENT_FIRES, _FIRES, self.fires.current()),
            *self._write(_ENDED, _FIRES, ended),
            *self._write(_OFFERED, _OFFERS, list(self.offers.standing)),
        ]

    def _read(self, name: str, form: TypeAdapter[list[_Row]]) -> list[_Row]:
        try:
            self._rows[name] = rows = form.validate_json(self._context.archive.state(name) or b"[]")
        except ValueError:
            self._context.writer.note_loss(f"The stored {name} could not be understood. Open any incident again.")
            return []
        return rows

    def _write(self, name: str, form: TypeAdapter[list[_Row]], rows: list[_Row]) -> list[Write]:
        before, self._rows[name] = self._rows.get(name), rows
        return [] if before == rows else [put_state(name, form.dump_json(rows))]
