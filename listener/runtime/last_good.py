"""The files that the service depends on. Each has a last good copy, which a start takes in place of a damaged one."""

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from listener.config.text_files import MAX_TEXT_BYTES
from listener.runtime.health import Problem, Trouble
from listener.store.files import (
    LAST_GOOD,
    WORKED,
    keep_last_good,
    last_good_copy,
    make_private_folder,
    replace_file,
    stamp_of,
)
from listener.store.folder import DataFolder
from models import WatchdeskError


@dataclass(frozen=True)
class Kind:
    role: str
    """As in "the roster". It also names the copy's folder."""
    check: Callable[..., object]
    """Is given the file, or those that belong together, and raises if they cannot be used."""
    without: str
    """What it means to have neither the file nor a copy."""
    is_reread: bool = False
    """The service takes a change up by itself."""
    while_running: Trouble | None = Trouble.FILE_REFUSED
    """What damage is, if it comes after the start."""
    is_ours: bool = False
    """Watchdesk writes it. So it need not exist at first, and a person may have the copy put back."""
    may_be_deleted: bool = False
    when_kept: Callable[[], None] = lambda: None


@dataclass
class _File:
    kind: Kind
    paths: tuple[Path, ...]
    good: bytes | None = None
    """The last good content."""
    damage: str | None = None
    is_replaced: bool = False
    """The service started with the copy, or without it."""
    judged: object = None
    seen: object = None
    kept: object = field(default_factory=object)
    """Stamps: of the file as it was judged and as it was last seen, and of both when the copy was found in order."""


class LastGood:
    """Asking for its problems never touches the disk."""

    def __init__(self, folder: Path, has_worked: bool = False) -> None:
        """`has_worked` if something outside the folder says so. The folder itself may have been emptied or lost."""
        self.folder, self.has_worked = folder, has_worked or DataFolder(folder).has_worked
        self._lock = threading.RLock()
        self._files: dict[str, _File] = {}
        self.lacking_models: str | None = None
        """Why the service started without the models that it was to have. They are too large to copy."""

    def choose(self, kind: Kind, *paths: Path | None, may_be_absent: bool = False) -> Path | None:
        """The first of `paths` if they are good, or else their copy, or else None. A first run raises instead."""
        with self._lock:
            file = _File(kind, tuple(filter(None, paths)))
            self._files = self._files | {kind.role: file}
            if not file.paths:
                return None
            if copy := self._sound_copy(kind):
                file.good = _content([copy])
            if may_be_absent and not file.paths[0].exists():
                file.good, file.judged = None, self._stamp(file)
                return None
            self._judge(file)
            if file.damage and not self.has_worked:
                raise WatchdeskError(file.damage)
            file.is_replaced = bool(file.damage)
            return copy if file.damage else file.paths[0]

    def has(self, role: str) -> bool:
        return role in self._files

    def in_force(self, role: str, path: Path | None) -> Path | None:
        """`path`, or its copy while it is damaged."""
        file = self._files.get(role)
        if file and file.damage and file.paths[0] == path:
            return last_good_copy(self.folder, role) if file.good is not None else None
        return path

    def refuse_if_cut_short(self, role: str, path: Path) -> None:
        if (file := self._files.get(role)) and file.paths == (path,):
            _refuse_if_cut_short(file, _content([path]))

    def follow(self, role: str, *paths: Path | None) -> None:
        """The service has taken these up since its start."""
        with self._lock:
            if file := self._files.get(role):
                if (wanted := tuple(filter(None, paths))) != file.paths:
                    self._files = self._files | {role: _File(file.kind, wanted)}
                elif not file.damage or self._stamp(file) != file.judged:
                    self._files = self._files | {role: replace(file, damage=None, is_replaced=False, judged=None)}

    def settle(self, role: str) -> None:
        """The service has something better than the copy now, so a damaged file no longer holds it back."""
        if file := self._files.get(role):
            file.is_replaced = False

    def put_back(self, role: str) -> None:
        """For one of our own files. With no copy, the damaged one just goes."""
        with self._lock:
            file = self._files[role]
            try:
                self._keep_damaged(file)
                if file.good is None:
                    file.paths[0].unlink(missing_ok=True)
                else:
                    replace_file(file.paths[0], file.good)
            except OSError as error:
                raise WatchdeskError(f"Cannot write {file.paths[0]}: {error.strerror}. Mend that first.") from error
            self._judge(file)

    def review(self) -> None:
        """Call about once a second, from the moment that the service listens."""
        with self._lock:
            with suppress(OSError):
                if not (self.folder / WORKED).exists():
                    make_private_folder(self.folder / LAST_GOOD)
                    replace_file(self.folder / WORKED, b"")
            for file in (file for file in self._files.values() if file.paths):
                before, file.seen = file.seen, self._stamp(file)
                if file.judged != file.seen == before:  # it has changed, and is no longer being written
                    self._judge(file)
                with suppress(OSError):  # a disk that fails is a fault of its own
                    self._keep(file)

    def problems(self) -> list[Problem]:
        problems = [problem for file in self._files.values() if (problem := self._problem(file))]
        if self.lacking_models:
            problems.append(Problem(Trouble.FILE_DAMAGED, "models", self.lacking_models))
        return problems

    def _stamp(self, file: _File) -> object:
        copy = last_good_copy(self.folder, file.kind.role) if file.kind.is_ours else None
        return [stamp_of(path) for path in (*file.paths, copy) if path]

    def _judge(self, file: _File) -> None:
        file.judged = file.seen = self._stamp(file)
        if file.kind.is_ours and (copy := self._sound_copy(file.kind)):
            file.good = _content([copy])  # whoever writes the file renews its copy, perhaps since we last looked
        may_be_absent = file.kind.may_be_deleted or (file.kind.is_ours and file.good is None)
        if may_be_absent and not os.path.lexists(file.paths[0]):
            file.good, file.damage, file.is_replaced = None, None, False
            return
        content = _content(file.paths)
        try:
            _refuse_if_cut_short(file, content)
            file.kind.check(*file.paths)
        except WatchdeskError as error:
            file.damage = str(error)
        except Exception as error:
            file.damage = f"The {file.kind.role} {file.paths[0]} cannot be understood ({type(error).__name__})."
        else:
            if content == _content(file.paths):
                file.is_replaced &= not (file.kind.is_reread or content == file.good)
                file.good, file.damage = content, None

    def _keep(self, file: _File) -> None:
        role = file.kind.role
        copy = last_good_copy(self.folder, role)
        if file.seen != file.judged or file.kept == (file.judged, copy and stamp_of(copy)):
            return
        if file.damage:
            self._keep_damaged(file)
        if file.good is not None:
            if (before := copy and _content([copy])) != file.good:
                if before and not file.kind.is_ours:  # a file that is cut at the end of a line passes for good
                    replace_file(self.folder / LAST_GOOD / f"{role}.previous", before)
                keep_last_good(self.folder, role, file.paths[0].name, file.good)
            file.kind.when_kept()
        elif copy and file.kind.may_be_deleted and not file.damage:
            copy.unlink()
        copy = last_good_copy(self.folder, role)
        file.kept = file.judged, copy and stamp_of(copy)

    def _keep_damaged(self, file: _File) -> None:
        """A user's file is never touched, but one of ours is overwritten at its next change."""
        if file.kind.is_ours and (content := _content(file.paths)):
            replace_file(file.paths[0].with_name(f"{file.paths[0].name}.damaged"), content)

    def _sound_copy(self, kind: Kind) -> Path | None:
        with suppress(Exception):
            if copy := last_good_copy(self.folder, kind.role):
                kind.check(copy)
                return copy
        return None

    def _problem(self, file: _File) -> Problem | None:
        kind = file.kind
        if not file.damage:
            message = f"The {kind.role} {next(iter(file.paths), '')} is good again. Restart Watchdesk to use it."
            return Problem(Trouble.FILE_REFUSED, kind.role, message) if file.is_replaced else None
        if not (trouble := Trouble.FILE_DAMAGED if file.is_replaced else kind.while_running):
            return None
        remedy = f"Watchdesk goes on with the last good copy, in {self.folder / LAST_GOOD / kind.role}."
        if file.good is None:
            remedy = f"There is no good copy, so {kind.without}."
        if kind.is_ours:
            remedy += " Accept this to put the copy back." if file.good is not None else " Accept this to start afresh."
        return Problem(trouble, kind.role, f"{file.damage} {remedy}", can_accept=kind.is_ours)


def is_cut_short(content: bytes, good: bytes) -> bool:
    """Emptied, or ending within one of the copy's lines. Whoever deletes the last lines by hand leaves whole ones."""
    if not content.strip(b"\0 \t\r\n"):
        return bool(good.strip())
    rest = good[len(content) :]
    is_within_a_line = not content.endswith((b"\n", b"\r")) and not rest.startswith((b"\n", b"\r"))
    return good.startswith(content) and is_within_a_line and b"\n" in rest and b"\0" not in good


def _refuse_if_cut_short(file: _File, content: bytes | None) -> None:
    if content is not None and file.good and is_cut_short(content, file.good):
        what = "is cut short" if content.strip() else "is empty"
        raise WatchdeskError(f"The {file.kind.role} {file.paths[0]} {what}. Restore it.")


def _content(paths: Sequence[Path]) -> bytes | None:
    """Files that belong together, as one. None for what cannot be read, or could be read only once."""
    parts = []
    for path in paths:
        try:
            if not path.is_file():
                return None
            with path.open("rb") as file:
                parts.append(file.read(MAX_TEXT_BYTES + 1))
        except OSError:
            return None
    return b"\n".join(parts)
