"""Small private files that are replaced whole, so that a reader or a power cut never meets half of one."""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path


def digest_of(secret: str) -> str:
    """Our secrets are 256 random bits, which need no salt or slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def replace_file(path: Path, content: bytes) -> None:
    draft = path.with_suffix(".new")
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.utime(draft, ns=(time.time_ns(),) * 2)  # finer than the system's own stamp, so that no change is missed
        if os.name == "posix" and os.geteuid() == 0:  # after `sudo watchdesk tokens`, the service must still read it
            with suppress(OSError):
                os.chown(draft, path.parent.stat().st_uid, path.parent.stat().st_gid)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
