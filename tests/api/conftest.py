import pytest

from tests.service.support import running, with_timers

INCIDENT = {"name": "North/East", "channels": ["fire", "tac"], "command_channels": ["fire"]}


@pytest.fixture
def site(tmp_path, setup):
    """No Mayday falls due while a test looks at it."""
    with running(with_timers(setup, answer_s=120), tmp_path, incidents=[INCIDENT]) as site:
        yield site
