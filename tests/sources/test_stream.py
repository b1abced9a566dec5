import base64
import json
import socket
import traceback
from threading import Event

import pytest

from audio_fixtures import MISSED
from listener.sources import stream
from listener.sources.overlap import Overlap
from models import WatchdeskError
from tests.service.support import wait_until
from tests.sources.servers import read_request, tcp_server
from tests.sources.support import Notes, ffmpeg, free_port, site_with, source_for, strength

OK = b"HTTP/1.0 200 OK\r\n\r\n"
SECRETS = "dispatch:hunter%402@", "?token=sesame99"


def encoded(kind, *options):
    return ffmpeg("-f", "lavfi", "-i", "sine=440:d=3", *options, "-f", kind, "-")


def replying(*replies, requests=None, hold=False):
    waiting = list(replies)

    def answer(reader, writer):
        _, headers = read_request(reader)
        (requests if requests is not None else []).append(headers)
        writer.write(waiting.pop(0) if len(waiting) > 1 else waiting[0])
        if hold:
            reader.read()

    return tcp_server(answer)


def failure(source, sink=None):
    with pytest.raises(WatchdeskError) as caught:
        source.run(sink or Notes(), Event())
    return caught.value


def secret_url(port, scheme="http"):
    return f"{scheme}://{SECRETS[0]}127.0.0.1:{port}/fire{SECRETS[1]}"


@pytest.mark.parametrize("form", [("mp3",), ("adts", "-ac", 2), ("ogg", "-c:a", "libopus"), ("wav",)], ids=str)
def test_a_stream_is_decoded_in_small_steps_and_its_end_is_a_fault(form):
    with replying(OK + encoded(*form)) as port:
        error = failure(source_for(f"icecast://127.0.0.1:{port}/fire"), sink := Notes())
    assert "The source fire" in str(error)
    assert sink.seconds == pytest.approx(3, abs=0.1)
    assert strength(sink.samples, 440) > 0.07
    assert max(len(chunk.samples) for chunk in sink.chunks) < 0.15 * 16_000


def test_a_stream_that_states_an_absurd_rate_is_a_fault():
    with replying(OK + encoded("wav", "-ar", 1000)) as port:
        assert "a rate of 1,000 Hz" in str(failure(source_for(f"http://127.0.0.1:{port}/fire")))


@pytest.mark.parametrize("greeting", [b"", "audio"])
def test_a_server_that_goes_silent_is_given_up(greeting, monkeypatch):
    monkeypatch.setattr(stream, "READ_TIMEOUT_S" if greeting else "OPEN_TIMEOUT_S", 0.3)
    with replying(greeting and OK + encoded("mp3"), hold=True) as port:
        assert "gone silent" in str(failure(source_for(f"http://127.0.0.1:{port}/fire")))


def test_the_login_reaches_the_server():
    challenge, requests = b'HTTP/1.0 401 No\r\nWWW-Authenticate: Basic realm="feed"\r\n\r\n', []
    with replying(challenge, OK + encoded("mp3"), requests=requests) as port:
        failure(source_for(secret_url(port)), sink := Notes())
    assert requests[-1]["Authorization"] == f"Basic {base64.b64encode(b'dispatch:hunter@2').decode()}"
    assert sink.chunks


@pytest.mark.parametrize(
    ("reply", "advice"),
    [
        (b"HTTP/1.0 401 No\r\n\r\n", "user and password"),
        (b"HTTP/1.0 404 No\r\n\r\n", "Check the path"),
        (OK + b"<html>Listen live!</html>", "not of a page"),
    ],
    ids=["401", "404", "page"],
)
def test_a_failure_names_its_fix_and_no_secret(reply, advice, capfd):
    with replying(reply) as port:
        error = failure(source_for(secret_url(port)))
    shown = "".join([*traceback.format_exception(error), *capfd.readouterr()])
    assert advice in str(error)
    assert "hunter" not in shown and "sesame" not in shown


def test_a_password_reaches_no_event_page_or_log(setup, tmp_path, caplog, capfd):
    with site_with(setup, tmp_path, secret_url(free_port(socket.SOCK_STREAM), "rtsp")) as site:
        wait_until(lambda: "Connection refused" in json.dumps(site.events()))
        pages = [site.client.get(path).text for path in ("/healthz", "/api/v1/events", "/api/v1/status", "/metrics")]
    shown = "".join([*pages, caplog.text, *capfd.readouterr()])
    assert "hunter" not in shown and "sesame" not in shown


def test_a_redirect_cannot_open_a_file():
    with replying(f"HTTP/1.0 302 Moved\r\nLocation: {MISSED.as_uri()}\r\n\r\n".encode()) as port:
        failure(source_for(f"http://127.0.0.1:{port}/fire"), sink := Notes())
    assert not sink.chunks


def test_what_the_server_replays_after_a_reconnection_is_not_heard_twice():
    mp3 = ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=8:seed=1", "-ar", 22050, "-b:a", "16k", "-f", "mp3", "-")
    with replying(OK + mp3[:10_000], OK + mp3[3000:]) as port:
        source, sink = source_for(f"http://127.0.0.1:{port}/fire"), Notes()
        failure(source, sink)
        assert sink.seconds == pytest.approx(5, abs=0.3)
        failure(source, sink)
    assert sink.seconds == pytest.approx(8, abs=0.2)


@pytest.mark.parametrize(
    ("before", "after", "new"),
    [("abcdef__", "cdef__gh", "__gh"), ("abcdef", "xyz", "xyz"), ("abcdefgh", "abc", "abc"), ("____", "__x", "__x")],
)
def test_only_a_true_overlap_is_left_out(before, after, new):
    overlap = Overlap()
    assert [overlap.new(packet.encode(), packet, 0) for packet in before] == [[packet] for packet in before]
    overlap.connected(10)
    heard = [audio for packet in after for audio in overlap.new(packet.encode(), packet, 10)]
    assert "".join(heard + overlap.new(b".", ".", 12)) == f"{new}."
