"""One browser on both ports. The host has a name, since Chromium takes loopback's own for secure even over HTTP."""

import shutil

from api.setup import certificates
from tests.alerts.support import free_port
from tests.api.console.conftest import FLAGS
from tests.api.console.support import token_of
from tests.service.support import running

ASK = """async ([path, method, body]) => {
    const { csrf } = await (await fetch("/api/v1/session")).json();
    const headers = { "Content-Type": "application/json", "X-CSRF-Token": csrf ?? "" };
    return (await fetch(path, { method, headers, body: body && JSON.stringify(body) })).status;
}"""


def test_signing_in_or_out_over_one_leaves_the_other_alone(browser, tmp_path, setup):
    certificates.make(tmp_path, ["127.0.0.1"])
    tls = {"certificate": tmp_path / certificates.SITE_FILE, "host": "127.0.0.1", "port": free_port()}
    flags = [*FLAGS, "--no-proxy-server", "--host-resolver-rules=MAP * 127.0.0.1"]
    named = browser.browser_type.launch(executable_path=shutil.which("chromium"), args=flags)
    with running(setup, tmp_path, tls=tls) as site, named:
        context = named.new_context(ignore_https_errors=True)
        plain, secure = context.new_page(), context.new_page()
        plain.goto(f"http://desk.test:{site.client.base_url.port}/healthz")
        secure.goto(f"https://desk.test:{tls['port']}/healthz")

        def signed_in():
            return [page.evaluate(ASK, ["/api/v1/session", "GET"]) == 200 for page in (plain, secure)]

        for page, path, after in (
            (secure, "/login", [False, True]),
            (plain, "/login", [True, True]),
            (secure, "/logout", [True, False]),
            (secure, "/login", [True, True]),
            (plain, "/logout", [False, True]),
        ):
            assert page.evaluate(ASK, [path, "POST", {"token": token_of(site)}]) < 300
            assert signed_in() == after
