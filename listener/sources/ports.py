"""Socket options that mean different things on Windows."""

import socket
import sys

_SO_EXCLUSIVEADDRUSE = ~socket.SO_REUSEADDR  # as Winsock defines it


def _is_windows() -> bool:
    return sys.platform == "win32"


def keep_to_itself(listener: socket.socket) -> None:
    """Call before `bind`. Elsewhere SO_REUSEADDR only lets a restart have its port; on Windows it lets two share it."""
    if _is_windows():
        listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", _SO_EXCLUSIVEADDRUSE), 1)
    elif listener.type == socket.SOCK_STREAM:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)


def host_for_group(group: str) -> str:
    """Bound to the group, a socket does not also get every other group on its port.

    Windows refuses that, and has no need of it: there a socket gets only the groups that it has joined.
    """
    return "" if _is_windows() else group
