"""A recorded Mayday through each live transport and the real service."""

import json
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from audio_fixtures import ANSWERED, MISSED
from tests.service.support import PATIENCE_S, ROOT, environment, running, wait_until
from tests.sources.servers import feeding, icecast, rtsp_server
from tests.sources.support import (
    FFMPEG,
    G711_PACKET,
    SILENCE,
    cut,
    ffmpeg,
    free_port,
    raw,
    rtp,
    send,
    simplestream,
    site_with,
    started,
)


def test_rtp_from_ffmpeg(setup, tmp_path):
    port = free_port()
    url = f"rtp://127.0.0.1:{port}"
    with site_with(setup, tmp_path, url) as site:
        ffmpeg("-readrate", 8, "-i", MISSED, "-ar", 8000, "-c:a", "pcm_mulaw", "-f", "rtp", f"{url}?rtcpport={port}")
        assert site.wait_for("mayday.declared")["channel"] == "fire"
        assert site.service.supervisors[0].intake.drops == {}


def test_multicast_rtp_from_ffmpeg_reaches_only_its_own_group(setup, tmp_path):
    script = [sys.executable, "-m", "tests.sources.multicast", tmp_path, setup.tuning.model_dump_json()]
    variables = environment(PATH=f"{os.environ['PATH']}:/usr/sbin:/sbin")
    output = subprocess.check_output(["unshare", "-rn", *script], cwd=ROOT, env=variables, timeout=2 * PATIENCE_S)
    assert json.loads(output) == {"declared": "fire", "with_audio": ["fire"]}


def test_rtp_with_loss_reordering_and_a_new_ssrc_in_mid_call(setup, tmp_path):
    chance, port, change = random.Random(5), free_port(), 90  # at 1.8 s, among the three words
    packets = [
        rtp(65_500 + number, payload) if number < change else rtp(7000 + number, payload, ssrc=2)
        for number, payload in enumerate(cut(raw(MISSED, "mulaw"), G711_PACKET))
    ]
    lost = {start + chance.randrange(20) for start in range(0, len(packets), 20)}
    order = sorted(set(range(len(packets))) - lost, key=lambda number: number + 3.5 * (chance.random() < 0.1))
    with site_with(setup, tmp_path, f"rtp://127.0.0.1:{port}") as site:
        send(port, [packets[number] for number in order], every_s=0.004)
        site.wait_for("mayday.declared")
        assert wait_until(lambda: site.service.supervisors[0].intake.drops.get("lost", 0) >= len(lost) - 3)


def test_raw_udp_from_ffmpeg(setup, tmp_path):
    url = f"udp://127.0.0.1:{free_port()}"
    with site_with(setup, tmp_path, f"{url}?preset=rtlsdr-airband") as site:
        ffmpeg("-readrate", 8, "-i", MISSED, "-ar", 16000, "-f", "f32le", url)
        site.wait_for("mayday.declared")


def test_stdin_from_ffmpeg_whose_end_is_a_fault(setup, tmp_path, monkeypatch):
    with started(*FFMPEG, "-i", MISSED, "-ar", 24000, "-f", "s16le", "-", stdout=subprocess.PIPE) as sender:
        monkeypatch.setattr(sys, "stdin", sender.stdout)
        with site_with(setup, tmp_path, "stdin:?rate=24000") as site:
            site.wait_for("mayday.declared")
            wait_until(lambda: "the program that feeds it has ended" in json.dumps(site.events()))
            assert site.healthz() == 503


def test_simplestream_gives_the_talkgroups_channel_and_the_radio(setup, tmp_path):
    port, talkgroups = free_port(), {"names": {"101": "Fireground"}, "ignore": [102]}
    messages = [simplestream(pcm, talkgroup=number) for pcm in cut(raw(MISSED), 2880) for number in (101, 102)]
    with site_with(setup, tmp_path, f"simplestream://127.0.0.1:{port}", talkgroups=talkgroups) as site:
        send(port, [simplestream(event="call_start"), *messages, simplestream(event="call_end")], every_s=0.005)
        assert site.wait_for("mayday.declared")["channel"] == "Fireground"
        assert site.wait_for("transcript")["radio_id"] == 7001
        assert [channel.name for channel in site.service.channels.all()] == ["Fireground"]


def test_icecast_is_heard_though_its_feed_comes_up_late(setup, tmp_path):
    with icecast(tmp_path) as port, site_with(setup, tmp_path, f"http://127.0.0.1:{port}/fire") as site:
        wait_until(lambda: site.healthz() == 503)
        with feeding(port, MISSED):
            site.wait_for("mayday.declared")


def test_rtsp(setup, tmp_path):
    with rtsp_server(raw(MISSED, "mulaw")) as port, site_with(setup, tmp_path, f"rtsp://127.0.0.1:{port}/a") as site:
        site.wait_for("mayday.declared")


def squelched(recording):
    """In packets, with None between transmissions."""
    spans = [
        (said["start"], said["end"]) for said in json.loads(recording.with_suffix(".json").read_text())["transmissions"]
    ]
    payloads = enumerate(cut(raw(recording, "mulaw"), G711_PACKET))
    return [payload if any(start <= 0.02 * at <= end for start, end in spans) else None for at, payload in payloads]


def test_a_sender_that_stops_gives_the_same_verdicts_as_one_that_sends_silence(setup, tmp_path):
    """In real time, since the pauses are the point."""
    senders = {}
    for name, recording in {"answered": ANSWERED, "missed": MISSED}.items():
        payloads, sequence = squelched(recording), count()
        senders[f"{name}, silent"] = [rtp(at, payload or SILENCE) for at, payload in enumerate(payloads)]
        senders[f"{name}, stopping"] = [
            payload and rtp(next(sequence), payload, timestamp=at * G711_PACKET) for at, payload in enumerate(payloads)
        ]
    ports = {name: free_port() for name in senders}
    sources = [{"name": name, "url": f"rtp://127.0.0.1:{port}"} for name, port in ports.items()]

    def verdicts(channel):
        named = [event["member"]["last_name"] for event in site.events("mayday.identified", channel=channel)]
        kinds = {event["type"] for event in site.events("mayday.", channel=channel)}
        return named, kinds - {"mayday.reminder", "mayday.identified"}

    with running(setup, tmp_path, sources=sources) as site:
        with ThreadPoolExecutor(len(senders)) as pool:
            list(pool.map(lambda name: send(ports[name], senders[name], every_s=0.02), senders))
        for kind in ("silent", "stopping"):
            site.wait_for("mayday.acknowledged", channel=f"answered, {kind}")
            site.wait_for("mayday.unacknowledged", channel=f"missed, {kind}")
            assert verdicts(f"missed, {kind}") == (["Sullivan"], {"mayday.declared", "mayday.unacknowledged"})
            named, kinds = verdicts(f"answered, {kind}")
            # On a busy computer, the deadline may pass before the answer has been transcribed.
            assert (named, kinds - {"mayday.unacknowledged"}) == (
                ["Turner"],
                {"mayday.declared", "mayday.acknowledged"},
            )
            assert len(site.events("mayday.declared", channel=f"answered, {kind}")) == 1
