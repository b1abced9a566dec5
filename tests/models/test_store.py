import hashlib
import io
import json
import shutil
import stat
import subprocess
import sys
import threading
import zipfile
from dataclasses import astuple, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from typer.testing import CliRunner

from api.cli import build
from models import WatchdeskError, catalog, downloads, manifest
from models.catalog import VoskEntry, WhisperEntry
from models.store import ModelStore

FILES = {"model-1/am/final.mdl": b"weights" * 1000, "model-1/conf/model.conf": b"--beam=10\n"}


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return data.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.requests += 1
        site.asked.set()
        site.may_answer.wait(60)
        self.send_response(site.status)
        self.send_header("Content-Length", str(site.stated or len(site.body)))
        self.end_headers()
        self.wfile.write(site.body)

    def log_message(self, *arguments):
        pass


class Site(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.status, self.stated, self.requests = 200, None, 0
        self.asked, self.may_answer = threading.Event(), threading.Event()
        self.may_answer.set()
        self.publish(FILES)

    def publish(self, files):
        self.body = zipped(files)
        url = f"http://127.0.0.1:{self.server_port}/model-1.zip"
        self.entry = VoskEntry("vosk", "a test", len(self.body), url, hashlib.sha256(self.body).hexdigest())


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Site() as site:
        threading.Thread(target=site.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setitem(catalog.CATALOG, "vosk", site.entry)
        yield site
        site.may_answer.set()
        site.shutdown()


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("WATCHDESK_MODELS", str(tmp_path / "store"))
    return ModelStore()


@pytest.fixture
def unpacked(tmp_path):
    zipfile.ZipFile(io.BytesIO(zipped(FILES))).extractall(tmp_path / "stick")
    return tmp_path / "stick"


def contents(store):
    return sorted(path.name for path in store.folder.iterdir() if path.suffix != ".lock")


def assert_installed(store):
    assert (store.require("vosk") / "am/final.mdl").read_bytes() == FILES["model-1/am/final.mdl"]
    assert contents(store) == ["vosk"]


def assert_refused(store, entry, cause, source=None):
    with pytest.raises(WatchdeskError, match=cause) as refusal:
        store.fetch(entry, source)
    assert "\n" not in str(refusal.value)
    assert contents(store) == []


def test_a_download_reports_its_progress_and_is_not_repeated(site, store):
    seen = []
    assert ModelStore(progress=lambda *progress: seen.append(progress)).fetch(site.entry)
    assert seen[-1] == ("vosk", len(site.body), len(site.body))
    assert not store.fetch(site.entry)
    assert site.requests == 1
    assert_installed(store)


def test_a_wrong_checksum(site, store):
    assert_refused(store, replace(site.entry, checksum="0" * 64), "pinned checksum")


def test_a_cut_connection(site, store):
    site.stated, site.body = len(site.body), site.body[:100]
    assert_refused(store, site.entry, "Could not download.*--from")


def test_a_download_that_is_too_large(site, store):
    site.body += bytes(1000)
    assert_refused(store, site.entry, "larger than the pinned")


def test_an_http_error(site, store):
    site.status = 404
    assert_refused(store, site.entry, "HTTP 404")


@pytest.mark.parametrize("name", ["../../../escaped", "model-1/../../../../escaped", "{tmp}/escaped"])
def test_a_zip_cannot_write_outside_its_folder(site, store, tmp_path, name):
    site.publish(FILES | {name.format(tmp=tmp_path): b"x"})
    assert_refused(store, site.entry, "unsafe entry")
    assert not list(tmp_path.rglob("escaped"))


def test_a_zip_with_a_link(site, store):
    link = zipfile.ZipInfo("model-1/graph")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    site.publish(FILES | {link: b"../.."})
    assert_refused(store, site.entry, "unsafe entry")


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 1), ("MAX_UNPACKED_BYTES", 5000)])
def test_the_limits_on_zips_and_folders(site, store, unpacked, monkeypatch, limit, value):
    monkeypatch.setattr(downloads, limit, value)
    assert_refused(store, site.entry, "holds over")
    assert_refused(store, site.entry, "holds over", unpacked)


@pytest.mark.parametrize("inside", ["", "model-1"])
def test_from_a_local_folder_which_is_left_as_it_was(site, store, unpacked, inside):
    before = sorted(unpacked.rglob("*"))
    store.fetch(site.entry, unpacked / inside)
    assert_installed(store)
    assert (site.requests, sorted(unpacked.rglob("*"))) == (0, before)


def test_from_a_folder_that_also_holds_the_store(site, store, unpacked, tmp_path):
    store.fetch(site.entry, tmp_path)
    assert_installed(store)


@pytest.mark.parametrize(
    ("name", "given"), [("model-1.zip", "model-1.zip"), ("own.zip", "own.zip"), ("model-1.zip", "")]
)
def test_from_a_local_zip(site, store, tmp_path, name, given):
    (tmp_path / name).write_bytes(site.body)
    store.fetch(site.entry, tmp_path / given)
    assert_installed(store)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("model-1.zip", zipped(FILES | {"more": b""}), "pinned checksum"),
        ("cut.zip", zipped(FILES)[:150], "not a whole zip"),
        ("garbled.zip", zipped(FILES)[:52] + b"\xff" * 8 + zipped(FILES)[60:], "not a whole zip"),
        ("photos.zip", zipped({"engine.jpg": b""}), "does not hold vosk"),
        ("nothing.zip", zipped({}), "does not hold vosk"),
        ("two.zip", zipped({"a/am/final.mdl": b"", "b/am/final.mdl": b""}), "several"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_local_zip(site, store, tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    assert_refused(store, site.entry, cause, tmp_path / name)


def test_a_source_that_is_missing(site, store, tmp_path):
    assert_refused(store, site.entry, "does not exist", tmp_path / "missing")


def test_local_whisper_files_must_match_their_pins(store, tmp_path):
    (tmp_path / "model.safetensors").write_bytes(b"other weights")
    assert_refused(store, catalog.find("whisper-tiny"), "pinned checksum", tmp_path)


def test_whisper_downloads_on_first_use_and_only_what_it_becomes_is_kept(site, store, monkeypatch):
    def convert(source, target):  # the real one needs 151 MB of real weights
        shutil.copyfile(source / "model.safetensors", target / "model.bin")

    checksums = dict.fromkeys(("model.safetensors", "tokenizer.json"), site.entry.checksum)
    monkeypatch.setitem(catalog.CATALOG, "whisper-test", WhisperEntry("whisper-test", "", len(site.body), checksums))
    monkeypatch.setattr("huggingface_hub.hf_hub_url", lambda repository, file: site.entry.url)
    monkeypatch.setattr("models.whisper_conversion.convert", convert)
    assert {path.name for path in store.require("whisper-test").iterdir()} == {"model.bin", manifest.NAME}
    assert (site.requests, contents(store)) == (2, ["whisper-test"])


def test_a_store_carried_from_another_computer_is_checked(site, store, tmp_path):
    carried = ModelStore(tmp_path / "carried")
    carried.fetch(site.entry)
    assert_refused(store, replace(site.entry, name="vosk-large"), "does not hold", carried.folder)
    store.fetch(site.entry, Path(shutil.make_archive(tmp_path / "models", "zip", carried.folder)))
    assert_installed(store)

    (carried.folder / "vosk/am/final.mdl").write_bytes(b"wei")
    with pytest.raises(WatchdeskError, match=r"final\.mdl has changed"):
        store.fetch(site.entry, carried.folder)
    assert_installed(store)


@pytest.mark.parametrize(
    ("file", "data", "cause"),
    [
        ("am/final.mdl", b"wei", "has changed"),
        ("conf/model.conf", None, "is missing"),
        (manifest.NAME, b"{", "manifest"),
        (manifest.NAME, json.dumps({"files": {"../elsewhere": "0"}}).encode(), "manifest"),
    ],
)
def test_a_damaged_model_is_refused_until_it_is_fetched_again(site, store, file, data, cause):
    store.fetch(site.entry)
    path = store.folder / "vosk" / file
    path.write_bytes(data) if data else path.unlink()
    with pytest.raises(WatchdeskError, match=f"{cause}.*watchdesk models fetch vosk"):
        store.require("vosk")
    assert store.fetch(site.entry)
    assert_installed(store)


def test_vosk_is_never_downloaded_unasked(site, store):
    with pytest.raises(WatchdeskError, match="not installed"):
        store.require("vosk")
    assert site.requests == 0


def test_a_store_that_cannot_be_written(site, store):
    store.folder.write_text("a file")
    with pytest.raises(WatchdeskError, match="WATCHDESK_MODELS"):
        store.fetch(site.entry)


def fetching(site):
    """Another process, which says when it is about to fetch."""
    script = (
        "from models.store import ModelStore, VoskEntry; print(flush=True);"
        f"print(ModelStore().fetch(VoskEntry{astuple(site.entry)}))"
    )
    process = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=Path(__file__).parents[2])
    process.stdout.readline()
    return process


def test_two_processes_at_once_download_it_once(site, store):
    site.may_answer.clear()
    first = fetching(site)
    assert site.asked.wait(60)
    site.asked.clear()
    second = fetching(site)
    assert not site.asked.wait(1.5)
    site.may_answer.set()
    assert [process.communicate(timeout=60)[0].strip() for process in (first, second)] == [b"True", b"False"]
    assert site.requests == 1
    assert_installed(store)


def test_a_killed_fetch_installs_nothing_and_the_next_clears_up(site, store):
    site.may_answer.clear()
    with fetching(site) as process:
        assert site.asked.wait(60)
        process.kill()
    assert contents(store) == [".fetching-vosk"]
    site.may_answer.set()
    store.fetch(site.entry)
    assert_installed(store)


def test_the_commands(site, store, unpacked):
    app = build()

    def run(*arguments):
        return CliRunner().invoke(app, ["models", *arguments])

    def listed():
        return next(line.split()[3] for line in run("list").stdout.splitlines() if line.startswith("vosk "))

    assert "No model is installed" in str(run("verify").exception)
    assert "no model called 'vosc'" in str(run("fetch", "vosk", "vosc").exception)
    assert listed() == "no"
    assert "now installed" in run("fetch", "vosk", "--from", str(unpacked)).stdout
    assert "already installed" in run("fetch", "vosk").stdout
    assert (listed(), run("verify").stdout, site.requests) == ("yes", "vosk is sound\n", 0)

    (store.folder / "vosk/am/final.mdl").unlink()
    assert "watchdesk models fetch vosk" in str(run("verify").exception)
    assert run("fetch", "vosk").exit_code == run("verify").exit_code == 0
