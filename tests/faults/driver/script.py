"""The threads of a run, and their waiting."""

import threading
import time

_LOOK_S = 0.25


def in_thread(mishaps, work, *arguments):
    """A part of the script that breaks must fail the run, not thin it out."""

    def run():
        try:
            work(*arguments)
        except Exception as error:
            mishaps.append(f"The script's {work.__name__} failed: {error!r}")

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread


def comes_true(condition, patience_s):
    """It does not raise: the run goes on, and its checks say what was missing."""
    deadline = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(_LOOK_S)
    return True
