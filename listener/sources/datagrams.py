"""What the UDP sources share: the socket, multicast, the list of senders, and the counting of bad packets."""

import ipaddress
import socket
import struct
import sys
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from functools import partial
from threading import Event
from typing import Any, Protocol

from pydantic import Field

from listener.config.configuration import Section
from listener.sources.address import Address
from listener.sources.base import ROUND_S, Patient, Sink
from listener.sources.pcm import PAUSE_S
from listener.sources.ports import host_for_group, keep_to_itself

_Network = ipaddress.IPv4Network | ipaddress.IPv6Network

_LARGEST_DATAGRAM = 65_535
_BUFFER_BYTES = 4 * 1024**2  # the system may grant less
_ROUND_PACKETS = 500  # so that a flood cannot put off the tick, or the stop
_REFUSED_IN_A_ROW = 25
_REJOIN_S = 60.0
_HAS_STAMPS = sys.platform == "linux"
_SO_TIMESTAMP = 29  # Linux's, which Python does not name
_STAMP = struct.Struct("@ll")
_LONGEST_UNTICKED_S = 0.5


class NetworkOptions(Section):
    senders: str = Field(default="", alias="from")
    """Addresses, networks or host names, with commas between. Empty means anyone."""
    interface: str = ""
    """For multicast: this machine's IPv4 address on the network that carries it, or for IPv6 the interface's name."""


class PacketError(ValueError):
    """The message says what the packet is, and what to do if they are all like that."""

    def __init__(self, message: str, reason: str = "malformed") -> None:
        super().__init__(message)
        self.reason = reason


class Receiver(Protocol):
    """One protocol. It reads no clock and no socket."""

    def receive(self, data: bytes, sender: Hashable, now: float) -> None:
        """`now` is when it arrived. Raises `PacketError`, and nothing else, whatever the data."""

    def tick(self, now: float) -> None:
        """Let go of what has waited long enough."""


def _read(listener: socket.socket) -> tuple[bytes, Any, float]:
    """A datagram, its sender, and how long it has waited, where the system notes that."""
    if not _HAS_STAMPS:
        return *listener.recvfrom(_LARGEST_DATAGRAM), 0.0
    data, notes, _, sender = listener.recvmsg(_LARGEST_DATAGRAM, socket.CMSG_SPACE(_STAMP.size))
    if not notes:
        return data, sender, 0.0
    seconds, microseconds = _STAMP.unpack(notes[0][2])
    return data, sender, max(0.0, time.time() - seconds - microseconds / 1e6)


class _Inbox:
    def __init__(self, listener: socket.socket, opened: float) -> None:
        self._socket = listener
        self.read_until = opened
        """All that arrived before this has been read."""

    def round(self) -> Iterator[tuple[bytes, Any, float]]:
        """Datagrams, each with its sender and the time when it arrived."""
        for _ in range(_ROUND_PACKETS):
            asked = time.monotonic()
            try:
                data, sender, waited_s = _read(self._socket)
            except BlockingIOError:
                self.read_until = asked
                return
            # The stamps are by the wall clock, which may have been set since.
            self.read_until = max(self.read_until, time.monotonic() - waited_s)
            yield data, sender, self.read_until


class DatagramSource:
    continuous = False

    def __init__(
        self,
        address: Address,
        options: NetworkOptions,
        channels: tuple[str, ...],
        receiver: Callable[[Sink], Receiver],
        *,
        is_narrow: bool = False,
    ) -> None:
        """A stream that `is_narrow` can wait for some rounds in the smallest buffer that a system grants."""
        self.channels, self._is_narrow = channels, is_narrow
        self._address, self._options, self._receiver = address, options, receiver
        self._host, self._port = address.host_and_port()
        self._socket: socket.socket | None = None
        self._membership: bytes | None = None
        self._senders: list[_Network] = []
        self._opened = 0.0

    def open(self) -> None:
        self._opened = time.monotonic()
        names = filter(None, map(str.strip, self._options.senders.split(",")))
        self._senders = [network for name in names for network in self._networks(name)]
        try:
            family, kind, _, _, where = socket.getaddrinfo(self._host, self._port, type=socket.SOCK_DGRAM)[0]
            self._socket = socket.socket(family, kind)
            with suppress(OSError):
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
                if _HAS_STAMPS:
                    self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
            if (group := ipaddress.ip_address(where[0])).is_multicast:
                self._bind_to_group(self._socket, group)
            else:
                keep_to_itself(self._socket)
                self._socket.bind(where)
        except (OSError, UnicodeError) as error:
            raise self._address.error(
                f"cannot listen there: {getattr(error, 'strerror', None) or error}. Give a free port, with an address "
                "of this machine (0.0.0.0 for all), or a multicast group and the `interface` that carries it."
            ) from None

    def run(self, sink: Sink, stop: Event) -> None:
        read = self.reader(sink)
        while not stop.wait(ROUND_S):
            read()

    def reader(self, sink: Sink) -> Callable[[], None]:
        assert self._socket
        self._socket.setblocking(False)
        return partial(next, self._rounds(self._socket, sink))

    def _rounds(self, listener: socket.socket, sink: Sink) -> Iterator[None]:
        """The socket is emptied in rounds: waking for every packet costs more than reading it."""
        receiver, inbox, refused = self._receiver(sink), _Inbox(listener, self._opened), 0
        heard = ticked = joined = self._opened
        patience_s = sink.patience_s if self._is_narrow and isinstance(sink, Patient) else float
        while True:
            for data, sender, arrived in inbox.round():
                # Packets that have waited are played as they came, with the pauses between them.
                if arrived - heard >= PAUSE_S or arrived - ticked >= _LONGEST_UNTICKED_S:
                    receiver.tick(ticked := arrived)
                heard = arrived
                try:
                    self._check_sender(sender[0])
                    receiver.receive(data, sender, heard)
                    refused = 0
                except PacketError as error:
                    sink.dropped(error.reason)
                    if (refused := refused + 1) % _REFUSED_IN_A_ROW == 0:
                        sink.warn(f"The source {self._address.name} drops what {sender[0]} sends: {error}")
            receiver.tick(ticked := inbox.read_until)
            if self._membership and ticked - max(heard, joined) > _REJOIN_S:
                # A switch or an interface that restarts forgets the membership, and nothing says so.
                self._join(listener, self._membership)
                joined = ticked
            yield
            while time.monotonic() - ticked < patience_s() - ROUND_S / 2:
                yield

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = self._membership = None

    def _networks(self, name: str) -> list[_Network]:
        with suppress(ValueError):
            return [ipaddress.ip_network(name, strict=False)]
        try:
            return [ipaddress.ip_network(found[4][0]) for found in socket.getaddrinfo(name, None)]
        except (OSError, ValueError):
            raise self._address.error(f"the sender {name!r} is unknown. Write it like from=10.0.0.7.") from None

    def _check_sender(self, host: str) -> None:
        if self._senders:
            sender = ipaddress.ip_address(host)
            sender = getattr(sender, "ipv4_mapped", None) or sender
            if not any(sender in network for network in self._senders):
                raise PacketError("it is not a listed sender. If it should be heard, add it to `from`.", "sender")

    def _bind_to_group(self, listener: socket.socket, group: ipaddress.IPv4Address | ipaddress.IPv6Address) -> None:
        interface = self._options.interface
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # a logging recorder may listen here too
        host = host_for_group(str(group))
        if group.version == 4:
            listener.bind((host, self._port))
            self._membership = group.packed + socket.inet_aton(interface or "0.0.0.0")
        else:
            index = socket.if_nametoindex(interface) if interface else 0
            listener.bind((host, self._port, 0, index if host else 0))
            self._membership = group.packed + struct.pack("@I", index)
        self._join(listener, self._membership)

    @staticmethod
    def _join(listener: socket.socket, membership: bytes) -> None:
        level, leave, join = socket.IPPROTO_IP, socket.IP_DROP_MEMBERSHIP, socket.IP_ADD_MEMBERSHIP
        if listener.family == socket.AF_INET6:
            level, leave, join = socket.IPPROTO_IPV6, socket.IPV6_LEAVE_GROUP, socket.IPV6_JOIN_GROUP
        with suppress(OSError):
            listener.setsockopt(level, leave, membership)
        listener.setsockopt(level, join, membership)
