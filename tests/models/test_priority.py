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


def test_the_threads_of_the_recognizers_give_way_and_the_spotters_do_not():
    workers, usual, before = 2, os.nice(0), niceness_by_thread()
    setup = load_setup(Tuning(recognizer="whisper-base"), load_procedure(DEFAULT_PROCEDURE), (), ModelStore(), workers)
    started = [niceness for thread, niceness in niceness_by_thread().items() if thread not in before]
    assert setup.rough
    assert 2 * workers <= sum(niceness > usual for niceness in started) <= 2 * workers + 2  # a loader may linger
    assert started.count(usual) >= workers
    assert os.nice(0) == usual
