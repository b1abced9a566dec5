"""A zip that is sent as it is made, and ends with a checksum of each of its files."""

import hashlib
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

CHECKSUMS = "SHA256SUMS"


@dataclass(frozen=True)
class Member:
    name: str
    chunks: Iterable[bytes]
    size: int = 0
    """Give it for one that may pass 2 GB."""


class _Outlet(io.RawIOBase):
    """It cannot seek, so ZipFile never goes back over what has been sent."""

    def __init__(self) -> None:
        self._waiting = bytearray()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._waiting += data
        return len(data)

    def take(self) -> bytes:
        taken, self._waiting = bytes(self._waiting), bytearray()
        return taken


def zipped(members: Iterable[Member], made: datetime) -> Iterator[bytes]:
    """It yields after each chunk, even if that came to nothing, and holds no more than one in memory."""
    outlet, sums = _Outlet(), []

    def described(name: str, size: int = 0) -> ZipInfo:
        info = ZipInfo(name, max(made.timetuple()[:6], (1980, 1, 1, 0, 0, 0)))
        info.compress_type, info.file_size, info.external_attr = ZIP_DEFLATED, size, 0o644 << 16
        return info

    with ZipFile(outlet, "w") as archive:
        for member in members:
            digest = hashlib.sha256()
            with archive.open(described(member.name, member.size), "w") as file:
                for chunk in member.chunks:
                    digest.update(chunk)
                    file.write(chunk)
                    yield outlet.take()
            sums.append(f"{digest.hexdigest()}  {member.name}\n")
        archive.writestr(described(CHECKSUMS), "".join(sums))
    yield outlet.take()
