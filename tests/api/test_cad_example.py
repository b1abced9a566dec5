"""The program in docs/api.md, as it stands there, with a CAD system's token."""

import re
import signal
import subprocess
import sys

from tests.alerts.support import free_port
from tests.api.test_access import token
from tests.service.support import CALL, PATIENCE_S, ROOT, environment, running


def test_the_cad_example_opens_follows_through_a_restart_and_closes(setup, tmp_path):
    program = re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"))[1]
    port = free_port()
    settings = {"server": {"port": port}, "talkgroups": {"names": {"103": "tac3", "104": "tac4"}}}
    variables = {"WATCHDESK_URL": f"http://127.0.0.1:{port}", "no_proxy": "127.0.0.1"}
    variables["WATCHDESK_TOKEN"] = token(tmp_path, "CAD", "cad")
    cad = None
    try:
        with running(setup, tmp_path, **settings) as site:
            command = [sys.executable, "-u", "-c", program]
            cad = subprocess.Popen(command, env=environment(**variables), stdout=subprocess.PIPE, text=True)
            site.wait_for("incident.opened", incident="26-0417", by="CAD")
            site.post("maydays", channel="tac4")
            site.hear(CALL, "tac3")
            lines = [cad.stdout.readline() for _ in range(2)]
        with running(setup, tmp_path, **settings) as site:
            site.post("maydays/2/clear")
            while "is cleared" not in lines[-1]:
                lines.append(cad.stdout.readline())
                assert lines[-1], "it has ended"
            cad.send_signal(signal.SIGINT)
            assert cad.wait(PATIENCE_S) == 0 and site.events("incident.closed", incident="26-0417")
    finally:
        if cad:
            cad.kill()
            cad.communicate()
    assert "would reach no commander" in lines[0]
    assert [line for line in lines if "MAYDAY" in line] == ["14 Elm Street: MAYDAY on channel tac3.\n"]
