"""Fetch, check and unpack model files."""

import hashlib
import shutil
import stat
import zipfile
import zlib
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from models import WatchdeskError

MAX_UNPACKED_BYTES = 4 * 1024**3
MAX_FILES = 1_000

Progress = Callable[[str, int, int], None]
"""Told what is being fetched, the bytes so far and the bytes in all."""


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_checksum(path: Path, expected: str) -> None:
    if sha256(path) != expected:
        raise WatchdeskError(f"{path.name} does not match its pinned checksum. Download it again.")


def download(url: str, target: Path, limit: int, report: Callable[[int], None]) -> None:
    """Save `url`, giving up if it is longer than `limit` bytes."""
    import httpx  # slow to import, and needed only once

    done = 0
    try:
        with httpx.stream("GET", url, follow_redirects=True, timeout=120) as reply, target.open("wb") as file:
            reply.raise_for_status()
            for block in reply.iter_bytes(1 << 18):
                done += len(block)
                if done > limit:
                    raise WatchdeskError(f"{url} is larger than the pinned model. Check any proxy, and try again.")
                file.write(block)
                report(done)
    except httpx.HTTPError as error:
        cause = f"HTTP {error.response.status_code}" if isinstance(error, httpx.HTTPStatusError) else str(error)
        cause = " ".join(cause.split()) or type(error).__name__
        raise WatchdeskError(
            f"Could not download {url} ({cause}). Check the connection, or fetch the model on another computer "
            "and run: watchdesk models fetch NAME --from FOLDER_OR_ZIP"
        ) from error


def unpack(archive: Path, target: Path) -> None:
    """Unpack a zip, refusing links, paths that leave `target`, and more than the limits."""
    try:
        with zipfile.ZipFile(archive) as contents:
            members = contents.infolist()
            _require_within_limits(archive, [member.file_size for member in members])
            for member in members:
                path = (target / member.filename).resolve()
                if not path.is_relative_to(target.resolve()) or stat.S_ISLNK(member.external_attr >> 16):
                    raise WatchdeskError(f"{archive} has the unsafe entry {member.filename!r}. Get a clean copy.")
                if not member.is_dir():
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with contents.open(member) as packed, path.open("wb") as file:
                        shutil.copyfileobj(packed, file)
    except RuntimeError as error:
        raise WatchdeskError(
            f"{archive} has a password or an unusual compression. Unpack it, and give the folder."
        ) from error
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeDecodeError) as error:
        raise WatchdeskError(f"{archive} is not a whole zip file. Copy or download it again.") from error


def copy_folder(source: Path, target: Path) -> None:
    """Copy a model's files, within the same limits as a zip. Links to folders are not followed."""
    files = list(islice((path for path in source.rglob("*") if path.is_file()), MAX_FILES + 1))
    _require_within_limits(source, [path.stat().st_size for path in files])
    for path in files:
        copy = target / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)


def _require_within_limits(source: Path, sizes: list[int]) -> None:
    if len(sizes) > MAX_FILES or sum(sizes) > MAX_UNPACKED_BYTES:
        raise WatchdeskError(f"{source} holds over {MAX_FILES:,} files or 4 GB. Give a model's own folder or zip.")
