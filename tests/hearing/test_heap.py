import gc
import weakref

from listener.hearing.heap import release_free_memory


class Cycle:
    def __init__(self):
        self.itself = self


def test_a_cycle_that_has_grown_old_is_freed():
    release_free_memory()
    cycle = Cycle()
    gc.collect()  # which makes it one of the oldest generation
    watched = weakref.ref(cycle)
    del cycle
    release_free_memory()
    assert watched() is None
