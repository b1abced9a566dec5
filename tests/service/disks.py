"""A real disk that can be filled or made read-only: a tmpfs, which only a namespace of our own lets us mount."""

import ctypes
import os
import shutil
from contextlib import contextmanager

INSIDE = "WATCHDESK_TEST_IN_NAMESPACE"

_REMOUNT, _READ_ONLY, _DETACH = 32, 1, 2
_ROOMY = "size=2g"
_libc = ctypes.CDLL(None, use_errno=True)


def in_a_namespace(*command):
    as_user = [] if os.geteuid() == 0 else ["--map-current-user", "--keep-caps"]
    return ["unshare", "--mount", *as_user, *map(str, command)]


class Disk:
    def __init__(self, path):
        self._path = path
        path.mkdir()
        assert self._mount(0, _ROOMY), os.strerror(ctypes.get_errno())

    def close(self):
        _libc.umount2(bytes(self._path), _DETACH)

    @contextmanager
    def full(self):
        """Whatever is freed meanwhile is taken too, as by whatever filled it."""
        filler = self._path / "filler"
        while not self._mount(_REMOUNT, f"size={shutil.disk_usage(self._path).used + 65536}"):
            pass  # it grew meanwhile
        with filler.open("wb", buffering=0) as file:

            def top_up():
                try:
                    while True:
                        file.write(bytes(4096))
                except OSError:
                    return

            top_up()
            yield top_up
        filler.unlink()
        self._mount(_REMOUNT, _ROOMY)

    @contextmanager
    def read_only(self):
        """Nothing on it may be open for writing."""
        assert self._mount(_REMOUNT | _READ_ONLY, _ROOMY), os.strerror(ctypes.get_errno())
        yield
        self._mount(_REMOUNT, _ROOMY)

    def _mount(self, flags, options):
        return _libc.mount(b"tmpfs", bytes(self._path), b"tmpfs", ctypes.c_ulong(flags), options.encode()) == 0
