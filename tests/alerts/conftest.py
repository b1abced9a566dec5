from contextlib import ExitStack

import pytest

from tests.alerts.support import Hooks, Pagers
from tests.service.support import running, with_timers


@pytest.fixture
def hooks():
    with Hooks().up() as hooks:
        yield hooks


@pytest.fixture
def pagers():
    with Pagers().up() as pagers:
        yield pagers


@pytest.fixture
def serve(tmp_path, setup, hooks):
    """Starts a service with these routes. Nothing falls due unless a test asks for that."""
    with ExitStack() as stack:

        def start(*routes, clock=None, answer_s=120, incidents=(), **alerts):
            alerts = {"routes": routes, "retry_s": 0.05, "unseen_s": 1e6, "timeout_s": 60} | alerts
            timed = with_timers(setup, answer_s=answer_s)
            return stack.enter_context(running(timed, tmp_path, clock, alerts=alerts, incidents=incidents))

        yield start
