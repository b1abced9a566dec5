from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.alerts.support import Hooks
from tests.service.support import Clocks, running, with_timers
from tests.site.support import NAMES, SOUTH, B, Mosquitto, in_touch

WRONG_BY_S = {B: 420, SOUTH: -300}


@pytest.fixture(scope="package")
def county(tmp_path_factory, setup):
    """A pair and a third listener, whose clocks differ by minutes. Each test has channels of its own."""
    with ExitStack() as stack:
        hooks = stack.enter_context(Hooks().up())
        broker = stack.enter_context(Mosquitto(tmp_path_factory.mktemp("broker")))
        patient, sites = with_timers(setup, answer_s=120, reminder_s=120), {}
        for name in NAMES:
            clocks = Clocks()
            clocks.wall_error_s = WRONG_BY_S.get(name, 0)
            route = hooks.route("pager", events=["mayday.*"])
            route["url"] = route["url"].replace("user:", f"{name}:")  # still one destination
            settings = {"site": broker.settings(name), "alerts": {"routes": [route], "unseen_s": 1e6, "retry_s": 0.2}}
            sites[name] = stack.enter_context(
                running(patient, tmp_path_factory.mktemp(name), clocks.clock(), **settings)
            )
        in_touch(*sites.values())
        a, b, south = sites.values()
        yield SimpleNamespace(a=a, b=b, south=south, hooks=hooks, broker=broker)
