"""A backlog of routine traffic must not take the processor from the spotter."""

import os
from contextlib import suppress

import psutil

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.config.tuning import Tuning
from listener.hearing.setup import load_setup
from models.store import ModelStore


def niceness_by_thread():
    found = {}
    for thread in psutil.Process().threads():
        with suppress(ProcessLookupError):  # it has just ended
            found[thread.id] = os.getpriority(os.PRIO_PROCESS, thread.id)
    return found


def test_only_the_threads_of_the_rough_recognizer_give_way():
    workers, usual, before = 2, os.nice(0), niceness_by_thread()
    setup = load_setup(Tuning(recognizer="whisper-base"), load_procedure(DEFAULT_PROCEDURE), (), ModelStore(), workers)
    started = [niceness for thread, niceness in niceness_by_thread().items() if thread not in before]
    assert setup.rough
    assert sum(niceness > usual for niceness in started) in (workers, workers + 1)  # the loading thread may linger
    assert started.count(usual) >= 2 * workers
    assert os.nice(0) == usual
