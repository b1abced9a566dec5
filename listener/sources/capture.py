"""Talks to PortAudio, in a process of its own: `python -m listener.sources.capture [NAME INPUTS]`.

PortAudio sees a replugged card only after a restart that ends all its streams, and a driver can hang or crash in it.
With one process for each card, neither touches another source.

It prints one line of JSON: the list of devices, or the stream's rate, or an error. Audio follows in packets of
`HEADER` and interleaved float32.
"""

import json
import queue
import re
import struct
import sys
from typing import Any

HEADER = struct.Struct("<I?")
"""The packet's bytes, and whether audio was lost before it."""
_BLOCK_S = 0.04
_QUEUED_BLOCKS = 250
_MME_LETTERS = 31  # Windows' oldest sound system cuts a name off here
# ALSA's "Card: - (hw:2,0)" and Windows' "Line (2- Card)" hold a number that can change on a replug.
_CARD_NUMBER = re.compile(r"(?<=\(hw:)\d+(?=,\d+\)$)|(?<=\()\d+- ")
_ALSA_PLACE = re.compile(r" \(hw:\d*,\d+\)$")


def _say(**fields: object) -> None:
    sys.stdout.buffer.write(json.dumps(fields).encode() + b"\n")
    sys.stdout.buffer.flush()


def _inputs(sounddevice: Any) -> list[dict[str, Any]]:
    return [
        {
            "index": device["index"],
            "name": device["name"],
            "system": sounddevice.query_hostapis(device["hostapi"])["name"],
            "inputs": device["max_input_channels"],
            "rate": round(device["default_samplerate"]),
            "default": device["index"] == sounddevice.default.device[0],
        }
        for device in sounddevice.query_devices()
        if device["max_input_channels"]
    ]


def _is_cut_from(short: str, whole: str) -> bool:
    return len(whole) > _MME_LETTERS and whole[:_MME_LETTERS].rstrip().casefold() == short.rstrip().casefold()


def with_whole_names(devices: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The other sound systems list the same cards in full. A cut name that fits two of those is left out."""
    named = []
    for device in devices:
        wholes = {other["name"] for other in devices if _is_cut_from(device["name"], other["name"])}
        if len(wholes) == 1:
            named.append(device | {"name": wholes.pop()})
        elif not wholes or device["default"]:
            named.append(device)
    return named


def _without_card_number(name: str) -> str:
    return _CARD_NUMBER.sub("", name)


def _without_place(name: str) -> str:
    return _ALSA_PLACE.sub("", _without_card_number(name))


def with_lasting_names(devices: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each by the shortest name that tells it from the rest. Only cards of one kind keep their numbers."""
    names = {device["name"] for device in devices}

    def lasting(name: str) -> str:
        for shorten in (_without_place, _without_card_number):
            if sum(shorten(other) == shorten(name) for other in names) == 1:
                return shorten(name)
        return name

    return [device | {"name": lasting(device["name"])} for device in devices]


def choose(devices: list[dict[str, Any]], name: str) -> dict[str, Any]:
    """By its whole name, else by that whatever its number, else by a part that only one device has."""
    wanted, listed, devices = name.casefold(), devices, with_whole_names(devices)
    found = [device for device in devices if device["name"].casefold() == wanted]
    for shorten in (_without_card_number, _without_place):
        alike = [device for device in devices if shorten(device["name"].casefold()) == _without_card_number(wanted)]
        found = found or alike
    if not found and wanted in ("", "default"):
        found = [device for device in devices if device["default"]]
    elif not found:
        found = [device for device in devices if wanted in device["name"].casefold()]
    if not found and not any(len(device["name"]) > _MME_LETTERS for device in listed):
        found = [device for device in devices if _is_cut_from(device["name"], name)]
    names = sorted({device["name"] for device in found})
    if not names:
        raise LookupError(
            f"there is no sound input named {name or 'default'!r}. Choose one from the list of sound inputs."
        )
    if len(names) > 1:
        raise LookupError(f"{name!r} could be any of {', '.join(map(repr, names))}. Give more of its name.")
    return found[0]


def _record(sounddevice: Any, name: str, inputs: int) -> None:
    device = choose(_inputs(sounddevice), name)
    if inputs > device["inputs"]:
        raise LookupError(f"{device['name']!r} has only {device['inputs']} inputs. Ask for no more than that.")
    packets: queue.Queue[bytes] = queue.Queue(_QUEUED_BLOCKS)
    overflowed = False

    def on_audio(data: Any, frames: int, time: object, status: Any) -> None:
        nonlocal overflowed
        try:
            packets.put_nowait(HEADER.pack(len(data), overflowed or status.input_overflow) + bytes(data))
            overflowed = False
        except queue.Full:
            overflowed = True

    rate = device["rate"]
    with sounddevice.RawInputStream(
        rate, round(rate * _BLOCK_S), device["index"], inputs, "float32", callback=on_audio
    ) as stream:
        is_renumbered = name != _without_card_number(name) and name.casefold() not in device["name"].casefold()
        _say(rate=rate, renumbered=device["name"] if is_renumbered else None)
        while stream.active:
            try:
                packet = packets.get(timeout=0.25)
            except queue.Empty:
                packet = HEADER.pack(0, False)  # the write fails once the service is gone, which ends this process
            sys.stdout.buffer.write(packet)
            sys.stdout.buffer.flush()


def main(arguments: list[str]) -> None:
    try:
        import sounddevice
    except Exception as error:
        return _say(error=f"PortAudio cannot start ({error}). Install it, as with `apt install libportaudio2`.")
    try:
        if arguments:
            return _record(sounddevice, arguments[0], int(arguments[1]))
        return _say(devices=with_lasting_names(with_whole_names(_inputs(sounddevice))))
    except LookupError as error:
        return _say(error=str(error))
    except sounddevice.PortAudioError as error:
        return _say(error=f"the sound input cannot be opened ({error.args[0]}). Stop whatever else is using it.")


if __name__ == "__main__":
    main(sys.argv[1:])
