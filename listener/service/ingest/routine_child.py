"""The program of a routine worker process: pickled requests come on its input, and drafts go to its output."""

import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO

import psutil

from listener.hearing.heap import share_one_heap
from listener.hearing.interpreter import draft_routine
from models.loading import load_recognizer
from models.store import ModelStore

_LOWEST_NICENESS = 19


def main(store: str, usual: str, rough: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # the service may want a last word, and then closes the input
        signal.signal(number, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not be taken for a reply
    share_one_heap()
    requests: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_read, args=(os.fdopen(os.dup(0), "rb"), requests), daemon=True).start()
    recognizers = {name: load_recognizer(name, ModelStore(Path(store))) for name in {usual, rough}}
    _give_way()  # only now, or a busy computer would never let it finish loading
    reply: object = None
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        transmissions, hints, is_rough, together = requests.get()
        reply = draft_routine(transmissions, recognizers[rough if is_rough else usual], hints, together=together)


def _read(stream: BinaryIO, requests: "SimpleQueue[Any]") -> None:
    """The input closes however the service ends, and this thread sees that even while a model hangs."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        os._exit(0)


def _give_way() -> None:
    process = psutil.Process()
    if sys.platform == "linux":
        for thread in process.threads():  # each has its own priority, and passes it to those that it starts
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, thread.id, _LOWEST_NICENESS)
                os.sched_setscheduler(thread.id, os.SCHED_IDLE, os.sched_param(0))
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")  # if memory runs out, this goes before the service
    else:
        process.nice(getattr(psutil, "IDLE_PRIORITY_CLASS", _LOWEST_NICENESS))


if __name__ == "__main__":
    main(*sys.argv[1:])
