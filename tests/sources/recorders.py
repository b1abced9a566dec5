"""What trunk-recorder and SDRTrunk write and upload."""

import io
import json
import wave

import numpy as np

from models import RATE
from tests.sources.support import s16

SDRTRUNK_BOUNDARY = "--sdrtrunk-sdrtrunk-sdrtrunk"


def wav(samples):
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, RATE, 0, "NONE", ""))
        writer.writeframes(s16(samples))
    return file.getvalue()


def record(folder, started, *turns, talkgroup=101, audio=True, **fields):
    """Each turn is its second in the call, its radio and its samples. Returns the path of the audio."""
    position, speakers, transmissions = 0.0, [], []
    for second, radio, samples in turns:
        place = {"time": int(started) + second, "pos": round(position, 2)}
        speakers.append({"src": radio, **place, "emergency": 0, "tag": ""})
        transmissions.append({"freq": 851012500, **place, "len": round(len(samples) / RATE, 2)})
        position += len(samples) / RATE
    call = {"start_time": int(started), "talkgroup": talkgroup, "talkgroup_tag": "Fireground", "short_name": "county"}
    call |= {"emergency": 0, "encrypted": 0, "freqList": transmissions, "srcList": speakers} | fields
    path = folder / f"{talkgroup}-{int(started)}_851012500.0-call_1.wav"
    folder.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".json").write_text(json.dumps(call))
    if audio:
        path.write_bytes(wav(np.concatenate([samples for _, _, samples in turns])))
    return path


def _form(boundary, parts):
    lines = [f"--{boundary}\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + body for head, body in parts]
    content = b"\r\n".join([*lines, f"--{boundary}--\r\n".encode()])
    return {"content": content, "headers": {"Content-Type": f"multipart/form-data; boundary={boundary}"}}


def _text_parts(fields):
    return [(f'name="{name}"', str(value).encode()) for name, value in fields.items() if value is not None]


def trunk_recorder_form(key, audio, started, **changes):
    """The audio comes first, before the key."""
    fields = {"audioName": "call.m4a", "audioType": "audio/mp4", "dateTime": int(started), "frequencies": "[]"}
    fields |= {"frequency": 851012500, "key": key, "patches": "[]", "talkgroup": 101, "talkgroupLabel": "Fireground"}
    fields |= {"sources": '[{ "pos": 0.00, "src": 7001 }]', "system": 1, "systemLabel": "county"}
    file = 'name="audio"; filename="call.m4a"\r\nContent-Type: application/octet-stream', audio
    return _form("-" * 24 + "5f2b7c1d9e3a4b60", [file, *_text_parts(fields | changes)])


def sdrtrunk_form(key, audio, started, **changes):
    """The audio comes last, with no type, and its file name before its name."""
    fields = {"key": key, "system": 1, "dateTime": int(started), "talkgroup": 202, "source": 7002}
    fields |= {"frequency": 851012500, "talkerAlias": "", "talkgroupLabel": "Tac 2", "systemLabel": "county"}
    parts = [*_text_parts(fields | {"patches": "[]"} | changes), ('filename="call.mp3"; name="audio"', audio)]
    return _as_java(_form(SDRTRUNK_BOUNDARY, parts))


def sdrtrunk_test_form(key):
    return _as_java(_form(SDRTRUNK_BOUNDARY, _text_parts({"key": key, "system": 1, "test": "1\r\n"})))


def _as_java(form):
    upgrade = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAA"}
    return form | {"headers": form["headers"] | upgrade}
