"""Signs messages, and lets in only those that are genuine and new.

    SIGNATURE \\n HEADER \\n REPORT

A date alone cannot show that a message is new, since clocks differ. So each header echoes the latest stamp that its
sender had from each other listener: a random run ID, and a time on that listener's own clock. A message counts only
if it echoes this run's stamp of the last few seconds, and it shows its sender alive only as of that stamp. Nothing
need be stored: after a restart, no earlier message has the new run ID.
"""

import hmac
import secrets
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import count

from pydantic import AwareDatetime, Field, ValidationError

from listener.runtime.clock import Clock
from listener.site.messages import Message, Report

FRESH_S = 4.0
MAX_BYTES = 512 * 1024
_RUNS_ECHOED = 4
_OFFSETS = 40


class Drop(StrEnum):
    OVERSIZED = "oversized"
    MALFORMED = "malformed"
    FORGED = "forged"
    REPEATED = "repeated"
    STALE = "stale"


class Header(Message):
    sender: str
    run: str = Field(max_length=32)
    number: int
    at: float
    date: AwareDatetime
    echoes: dict[str, float]
    """By run."""


@dataclass(frozen=True)
class Heard:
    report: Report
    alive_at: float
    """On our clock."""
    offset_s: float
    """Added to a time on its clock, this gives ours."""
    ahead_s: float
    """Of its wall clock over ours. That only changes how its times are shown."""


@dataclass
class _Sender:
    stamps: dict[str, tuple[int, float]] = field(default_factory=dict)
    """The latest number and time of each of its last runs, believed or not."""
    run: str = ""
    alive_at: float = float("-inf")
    offsets: deque[float] = field(default_factory=lambda: deque(maxlen=_OFFSETS))


class Envelopes:
    """One thread may seal while another opens."""

    def __init__(self, name: str, others: Collection[str], key: str, clock: Clock) -> None:
        self._name, self._key, self._clock = name, key.encode(), clock
        self._run, self._numbers = secrets.token_hex(12), count(1)
        self._senders = {other: _Sender() for other in others}
        self._returned = 0
        self.returned_at = float("-inf")
        """When we sent the latest of our own messages that the broker has passed back."""

    def seal(self, report: bytes) -> bytes:
        echoes = {run: at for sender in self._senders.values() for run, (_, at) in sender.stamps.items()}
        stamp = {"run": self._run, "number": next(self._numbers), "at": self._clock.now(), "date": self._clock.wall()}
        header = Header.model_validate({"sender": self._name, "echoes": echoes, **stamp})
        signed = header.model_dump_json().encode() + b"\n" + report
        return self._signature(signed) + b"\n" + signed

    def open(self, name: str, payload: bytes) -> Heard | Drop | None:
        """`name` is whose topic it came on. None for a message of our own."""
        if len(payload) > MAX_BYTES:
            return Drop.OVERSIZED
        signature, _, signed = payload.partition(b"\n")
        head, parted, report = signed.partition(b"\n")
        if len(signature) != 64 or not parted:
            return Drop.MALFORMED
        if not hmac.compare_digest(signature, self._signature(signed)):
            return Drop.FORGED
        try:
            header = Header.model_validate_json(head)
            if header.sender != name or name not in (self._name, *self._senders):
                return Drop.FORGED
            return self._own(header) if name == self._name else self._other(self._senders[name], header, report)
        except ValidationError:
            return Drop.MALFORMED

    def _own(self, header: Header) -> Drop | None:
        if header.run != self._run:
            return Drop.STALE
        if header.number <= self._returned:
            return Drop.REPEATED
        self._returned, self.returned_at = header.number, header.at
        return None

    def _other(self, sender: _Sender, header: Header, body: bytes) -> Heard | Drop:
        now = self._clock.now()
        if header.number <= sender.stamps.get(header.run, (0, 0.0))[0]:
            return Drop.REPEATED
        # Old runs that are played back must not crowd out the one that we believe.
        earlier = [run for run in sender.stamps if run not in (header.run, sender.run)][2 - _RUNS_ECHOED :]
        kept = {run: stamp for run, stamp in sender.stamps.items() if run in (*earlier, sender.run)}
        sender.stamps = kept | {header.run: (header.number, header.at)}
        alive_at = header.echoes.get(self._run, float("-inf"))
        is_superseded = header.run != sender.run and alive_at <= sender.alive_at
        if not 0 <= now - alive_at < FRESH_S or is_superseded:
            return Drop.STALE
        report = Report.model_validate_json(body)
        if header.run != sender.run:
            sender.offsets.clear()
        sender.run, sender.alive_at = header.run, max(alive_at, sender.alive_at)
        sender.offsets.append(now - header.at)
        offset_s = min(sender.offsets)  # the quickest message was held up least
        ahead_s = header.date.timestamp() - (header.at + offset_s - self._clock.lead)
        return Heard(report, sender.alive_at, offset_s, ahead_s)

    def _signature(self, signed: bytes) -> bytes:
        return hmac.digest(self._key, b"watchdesk site 1\n" + signed, "sha256").hex().encode()
