"""A TCP relay on loopback that can be stalled or broken, to stand between the service and a receiver."""

import select
import socket
import threading
from contextlib import contextmanager, suppress

_LOOK_S = 0.1


class Link:
    def __init__(self, far_port):
        """`far_port` is asked at each connection, and gives None while there is nobody."""
        self._far_port, self._state = far_port, "open"
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    @contextmanager
    def being(self, state):
        """`stalled` passes nothing on, and `broken` hangs up."""
        self._state = state
        try:
            yield
        finally:
            self._state = "open"

    def close(self):
        self._state = "broken"
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=(self._listener.accept()[0],), daemon=True).start()

    def _relay(self, near):
        with near, suppress(OSError):
            if self._state == "broken" or not (port := self._far_port()):
                return
            with socket.create_connection(("127.0.0.1", port)) as far:
                while self._state != "broken":
                    for end in select.select([near, far] if self._state == "open" else [], [], [], _LOOK_S)[0]:
                        if not (data := end.recv(65536)):
                            return
                        (far if end is near else near).sendall(data)
