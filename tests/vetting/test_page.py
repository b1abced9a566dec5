"""The page in Chromium, from `--mark` and as a file."""

import shutil
import subprocess

import httpx
from playwright.sync_api import expect, sync_playwright

from listener.vetting.marking import read_marks
from tests.api.console.conftest import FLAGS
from tests.api.console.support import is_accessible
from tests.service.support import CALL, PATIENCE_S, WATCHDESK, environment

LENGTH = """audio => new Promise((done, fail) => {
  Object.assign(audio, { preload: "auto", onloadedmetadata: () => done(audio.duration), onerror: fail });
  audio.load();
})"""


def test_a_hit_is_played_and_marked_on_its_own_page_and_nowhere_else(vetting):
    vetting.say(0, f"{CALL} <script>")
    vetting.say(50, "Mayday, Mayday, Mayday. Uh, can anybody hear me?")
    (hit,) = vetting.run().hits
    command = [*WATCHDESK, "vet", vetting.export, "-o", vetting.output, "--mark"]
    with (
        subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
        httpx.Client(trust_env=False, timeout=PATIENCE_S) as client,
    ):
        try:
            url = next(line.strip() for line in server.stdout if "http://127.0.0.1:" in line)
            mark, real = f"{url}marks/{hit.id}", {"verdict": "real"}
            refused = [
                client.get(url[:-2] + "/"),
                client.post(f"{url[:-2]}/marks/{hit.id}", data=real),
                client.get(url, headers={"Host": "station.example"}),
                client.post(mark, data=real, headers={"Sec-Fetch-Site": "cross-site"}),
                client.post(mark, data={"verdict": "maybe"}),
                client.post(mark, data={"verdict": "real" * 100}),
                client.get(f"{url}vetting.sqlite3"),
            ]
            assert [reply.status_code for reply in refused] == [404, 404, 400, 403, 422, 413, 404]
            assert read_marks(vetting.output) == {}

            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
            page = browser.new_page(viewport={"width": 360, "height": 640})
            page.set_default_timeout(PATIENCE_S * 1000)
            page.goto(url)
            first, repeat = page.locator("article").all()
            assert first.locator("audio").evaluate(LENGTH) > 10 and repeat.locator("audio").evaluate(LENGTH) == 5
            assert "calling again: Mayday, Mayday, Mayday. Uh, can" in repeat.inner_text()
            for verdict in ("False", "Real"):
                page.get_by_role("button", name=verdict).click()
                expect(first).to_contain_text(f"Marked {verdict.lower()}", timeout=PATIENCE_S * 1000)
            is_accessible(page)
        finally:
            server.kill()
        (fixture,) = (vetting.output / "fixtures").glob("*.wav")
        assert fixture.stem == f"2031-05-17-mayday-{hit.id}"
        page.goto((vetting.output / "index.html").as_uri())
        assert "Marked real" in page.inner_text("article") and "<script>" in page.inner_text("article")
        assert repeat.locator("audio").evaluate(LENGTH) == 5
        assert first.locator("audio").evaluate(LENGTH) > 10 and page.get_by_role("button").count() == 0
