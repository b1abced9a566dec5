import threading
import time
from contextlib import contextmanager

from listener.audio import turns
from listener.audio.turns import Turn, out_of_turn

PATIENCE_S = 30


def finishes_beside(turn):
    def work():
        with turn:
            pass

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(PATIENCE_S)
    return not thread.is_alive()


@contextmanager
def held_elsewhere():
    taken, over = threading.Event(), threading.Event()

    def hold():
        with Turn():
            taken.set()
            over.wait()

    thread = threading.Thread(target=hold, daemon=True)
    thread.start()
    taken.wait()
    try:
        yield
    finally:
        over.set()
        thread.join()


def test_a_turn_that_is_never_given_up_stops_nobody():
    with held_elsewhere():
        assert finishes_beside(Turn())


def test_an_urgent_turn_waits_for_nobody(monkeypatch):
    monkeypatch.setattr(turns, "STUCK_S", 10 * PATIENCE_S)
    with held_elsewhere():
        assert finishes_beside(Turn(is_urgent=True))


def test_others_work_while_a_model_runs(monkeypatch):
    monkeypatch.setattr(turns, "STUCK_S", 10 * PATIENCE_S)
    with Turn(), Turn(), out_of_turn():
        assert finishes_beside(Turn())


def test_nobody_leaves_a_long_queue_that_moves(monkeypatch):
    monkeypatch.setattr(turns, "STUCK_S", 0.01)
    monkeypatch.setattr(turns, "time", type("Stopped", (), {"monotonic": staticmethod(float)}))  # no turn grows old
    inside, most = [], []

    def work():
        with Turn():
            inside.append(None)
            time.sleep(0.005)
            most.append(len(inside))
            inside.pop()

    threads = [threading.Thread(target=work) for _ in range(40)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert most == [1] * 40
