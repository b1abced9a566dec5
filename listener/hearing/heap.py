"""Keep the process's size near what it uses. The models' large, short-lived arrays defeat glibc's defaults."""

import ctypes
import gc
import platform
from functools import cache

_M_ARENA_MAX = -8
_glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Call before the models start their threads. Else each thread gets a heap, and keeps the most it ever needed."""
    if _glibc:
        _glibc.mallopt(_M_ARENA_MAX, 1)


def release_free_memory() -> None:
    """Each file that PyAV decodes leaves its buffers in a cycle, which Python alone would not look at for days."""
    gc.collect()
    _freeze_once()
    if _glibc:
        _glibc.malloc_trim(0)


@cache
def _freeze_once() -> None:
    """Later collections pass over the libraries and models, and so hold up no other thread for long."""
    gc.freeze()
