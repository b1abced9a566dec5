"""The real worker process of the routine lane."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest

from api.cli.service_options import with_flags
from listener.config.configuration import Configuration
from listener.hearing.interpreter import interpret
from listener.service.ingest import lane_sizes
from listener.service.ingest.routine_process import ProcessLostError, RoutineProcess, models_of
from tests.service.lanes import routine_speech
from tests.service.support import environment, running, wait_until


def workers():
    found = psutil.Process().children()
    return [each for each in found if is_alive(each) and "listener.service.ingest.routine_child" in each.cmdline()]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def is_idle(process):
    return {os.sched_getscheduler(thread.id) for thread in process.threads()} == {os.SCHED_IDLE}


def test_a_process_starts_with_the_first_routine_work_gives_way_and_is_replaced_when_killed(
    tmp_path, setup, monkeypatch
):
    monkeypatch.setattr("listener.service.ingest.routine_lane._RESPAWN_AFTER_S", 0)
    monkeypatch.setattr("listener.service.ingest.routine_lane.ROUGH_AFTER_S", 600)
    wait_until(lambda: not workers())
    with running(setup, tmp_path, workers=1) as site:
        recognition, said = site.service.recognition, routine_speech("fire", site.service.clock.now())
        assert not workers()
        recognition.put(said)
        (first,) = wait_until(workers)
        wait_until(lambda: is_idle(first) and not recognition.waiting)
        first.kill()
        site.wait_for("health.fault", problem="worker_failed")
        recognition.put(said)
        wait_until(lambda: workers() not in ([], [first]) and not recognition.waiting)
        assert [event["text"] for event in site.events("transcript")] == [interpret(said, setup)[0].text] * 2
    wait_until(lambda: not workers())


def test_it_hears_as_scan_does_and_is_hung_when_it_stands_still_but_not_when_it_is_starved(setup):
    said, process = routine_speech("fire", 0), RoutineProcess(models_of(setup), hang_s=60)
    hogs = []
    try:
        wait_until(process.is_free)
        process.ask([said], setup.hints, is_rough=False, together=False)
        wait_until(process.is_free)
        assert [draft.text for draft in process.drafts] == [interpret(said, setup)[0].text]

        child, process._hang_s = psutil.Process(process._child.pid), 0.5
        hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"])]
        for number in (hogs[0].pid, *(thread.id for thread in child.threads())):
            os.sched_setaffinity(number, {min(os.sched_getaffinity(0))})
        process.ask([said] * 8, setup.hints, is_rough=False, together=False)
        wait_until(lambda: not process.is_free() and process.is_starved)
        child.send_signal(signal.SIGSTOP)
        hogs[0].kill()
        with pytest.raises(ProcessLostError, match="hung"):
            wait_until(process.is_free)
    finally:
        process.close()
        for hog in hogs:
            hog.kill()
            hog.wait()


def test_it_ends_when_the_service_is_killed(setup):
    program = (
        "import time; from listener.service.ingest.routine_process import RoutineProcess;"
        f"print(RoutineProcess({models_of(setup)!r}, 60)._child.pid, flush=True); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, env=environment()) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    wait_until(lambda: not is_alive(child))


def test_a_recognizer_made_in_code_stays_in_the_service(setup):
    assert models_of(setup) and not models_of(replace(setup, recognizer=object()))


@pytest.mark.parametrize(
    ("cores", "given", "expected"), [(1, {}, 1), (2, {}, 1), (8, {}, 4), (64, {}, 8), (8, {"workers": 1}, 1)]
)
def test_the_workers_go_by_the_cores_unless_they_are_set(monkeypatch, cores, given, expected):
    monkeypatch.setattr(lane_sizes, "cores", lambda: cores)
    configuration = with_flags(Configuration(**given), None, None, None, None)
    assert lane_sizes.guaranteed_workers(configuration) == expected
    assert 1 <= lane_sizes.routine_workers(configuration) <= expected
