import base64
import json
import socket
import time
import traceback
from threading import Event

import pytest

from audio_fixtures import MISSED
from listener.sources import stream
from listener.sources.overlap import RUN, Overlap
from models import WatchdeskError
from tests.service.support import wait_until
from tests.sources.servers import read_request, tcp_server
from tests.sources.support import Notes, cut, ffmpeg, free_port, site_with, source_for, strength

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


def sound(name):
    return [f"{name} {number}" for number in range(3 * RUN)]


QUIET, FADE = ["silence"] * 3 * RUN, ["fading 1", "fading 2", "fading 3"]


@pytest.mark.parametrize(
    ("before", "after", "new"),
    [
        (sound("a") + sound("b"), sound("b") + sound("c"), sound("c")),
        (sound("a"), sound("x"), sound("x")),
        (QUIET, QUIET + sound("x"), QUIET + sound("x")),
        (sound("a") + FADE + QUIET, sound("x") + FADE + QUIET, sound("x") + FADE + QUIET),
        (sound("tone") * 2, sound("x") + sound("tone"), sound("x") + sound("tone")),
    ],
    ids=["replayed", "all new", "after silence", "fading alike", "a steady tone"],
)
@pytest.mark.parametrize("is_a_new_run", [False, True])
def test_only_a_true_overlap_is_left_out(before, after, new, is_a_new_run):
    overlap = Overlap()
    assert [overlap.new(packet.encode(), packet, 0) for packet in before] == [[packet] for packet in before]
    if is_a_new_run:
        overlap = Overlap(overlap.place(10))
    overlap.connected(10)
    heard = [audio for packet in after for audio in overlap.new(packet.encode(), packet, 10)]
    assert heard + overlap.new(b".", ".", 12) == [*new, "."]


def test_a_burst_that_comes_slowly_is_left_out_too():
    overlap, packets = Overlap(), sound("a") + sound("b") + sound("c")
    for packet in packets:
        overlap.new(packet.encode(), packet, 0)
    overlap.connected(10)
    assert not any(overlap.new(packet.encode(), packet, 10 + place / 30) for place, packet in enumerate(packets))


def test_a_new_run_hears_what_came_too_late_for_the_last_to_decide():
    overlap, packets = Overlap(), sound("a") + sound("b")
    for packet in packets:
        overlap.new(packet.encode(), packet, 0 if packet in sound("a") else 9)
    overlap = Overlap(overlap.place(7))
    overlap.connected(20)
    assert not any(overlap.new(packet.encode(), packet, 20) for packet in packets)
    assert overlap.rest(21) == sound("b")


def test_the_place_is_kept_while_it_plays_but_short_of_what_a_crash_would_lose(monkeypatch):
    class Memory(Notes):
        def place(self):
            return b""

        def keep_place(self, place):
            kept.append(place)

    monkeypatch.setattr(stream, "_PLACE_KEPT_EVERY_S", 0)
    monkeypatch.setattr("listener.sources.overlap.BURST_S", 0)
    noise = ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=2:seed=1", "-f", "mp3", "-")
    for undecided_s, is_kept in ((0, True), (1000, False)):
        monkeypatch.setattr(stream, "_UNDECIDED_S", undecided_s)
        kept = []
        with replying(OK + noise) as port:
            failure(source_for(f"http://127.0.0.1:{port}/fire"), Memory())
        assert any(kept[:-1]) == any(kept) == is_kept


def test_a_burst_is_dated_back_by_its_length():
    with replying(OK + encoded("mp3")) as port:
        failure(source_for(f"http://127.0.0.1:{port}/fire"), sink := Notes())
    assert sink.chunks[-1].arrived - sink.chunks[0].arrived == pytest.approx(3, abs=0.2)


def test_a_mayday_in_the_burst_does_not_sound_again_after_a_restart(setup, tmp_path):
    endless = ffmpeg("-i", MISSED, "-af", "atrim=0:6,apad", "-t", 200, "-ar", 22050, "-b:a", "16k", "-f", "mp3", "-")
    on_air_since = time.monotonic() - 7

    def icecast_like(reader, writer):
        read_request(reader)
        writer.write(OK)
        for number, part in enumerate(cut(endless, 200)):  # a tenth of a second each
            time.sleep(max(0, on_air_since + (number + 1) / 10 - time.monotonic()))
            writer.write(part)

    def is_all_heard():
        (feed,), supervisor = site.service.channels.feeds(), site.service.supervisors[0]
        return supervisor.intake.last_audio and not (feed.delay_s or feed.is_open or site.service.recognition.waiting)

    with tcp_server(icecast_like) as port:
        with site_with(setup, tmp_path, f"http://127.0.0.1:{port}/fire") as site:
            site.wait_for("mayday.identified")
            site.post("maydays/1/clear")
        with site_with(setup, tmp_path, f"http://127.0.0.1:{port}/fire") as site:
            wait_until(is_all_heard)
            assert len(site.events("transcript")) == 1
            assert [mayday["state"] for mayday in site.get("maydays")["maydays"]] == ["cleared"]
            assert site.types()[-1] == "mayday.cleared"
