"""Stream servers on loopback: the real Icecast, and just enough RTSP to play G.711."""

import os
import socket
import socketserver
import struct
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from itertools import chain, count, repeat

from tests.service.support import wait_until
from tests.sources.support import FFMPEG, G711_PACKET, SILENCE, cut, free_port, rtp, started

_DROP_ROOT = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"
_SDP = "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=Fire\r\nt=0 0\r\nm=audio 0 RTP/AVP 0\r\na=control:audio\r\n"


def _accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def icecast(folder):
    port, settings = free_port(socket.SOCK_STREAM), folder / "icecast.xml"
    settings.write_text(f"""<icecast>
        <hostname>127.0.0.1</hostname>
        <limits><burst-size>65535</burst-size></limits>
        <authentication><source-password>feed</source-password></authentication>
        <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
        <paths><logdir>/</logdir><webroot>/nonexistent</webroot><adminroot>/nonexistent</adminroot></paths>
        <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
        <security><chroot>0</chroot>{_DROP_ROOT if os.geteuid() == 0 else ""}</security>
    </icecast>""")
    with started("icecast2", "-c", settings, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        wait_until(lambda: _accepts(port))
        yield port


def feeding(port, recording):
    """The recording and then endless silence, as 16 kbit/s MP3, like a scanner feed."""
    padded = "apad,arealtime=speed=6"  # -readrate does not pace the padding, which would flood the channel's queue
    encoding = ["-af", padded, "-ar", 22050, "-ac", 1, "-b:a", "16k", "-f", "mp3", "-content_type", "audio/mpeg"]
    return started(*FFMPEG, "-readrate", 6, "-i", recording, *encoding, f"icecast://source:feed@127.0.0.1:{port}/fire")


@contextmanager
def tcp_server(answer):
    """`answer` gets the files that read from and write to each client."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            with suppress(ConnectionError):
                answer(self.rfile, self.wfile)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def read_request(reader):
    """Its method, and its headers."""
    lines = list(iter(lambda: reader.readline().decode().strip(), ""))
    return lines[0].split()[0] if lines else "", dict(line.split(": ", 1) for line in lines[1:])


def rtsp_server(mulaw):
    def answer(reader, writer):
        method = "OPTIONS"
        while method not in ("PLAY", ""):
            method, headers = read_request(reader)
            body = _SDP if method == "DESCRIBE" else ""
            writer.write(
                f"RTSP/1.0 200 OK\r\nCSeq: {headers.get('CSeq')}\r\nSession: 1\r\nContent-Length: {len(body)}\r\n"
                f"Transport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n\r\n{body}".encode()
            )
        payloads = chain(cut(mulaw, G711_PACKET), repeat(SILENCE))
        for packet in map(rtp, count(), payloads):
            writer.write(struct.pack("!cBH", b"$", 0, len(packet)) + packet)
            time.sleep(0.003)

    return tcp_server(answer)
