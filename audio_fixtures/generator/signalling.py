"""What radios and consoles send besides speech: MDC-1200 bursts, warbles and alert tones."""

import binascii

import numpy as np
from numpy.typing import NDArray

from audio_fixtures.generator import RATE, Samples

PTT_ID, EMERGENCY, ACKNOWLEDGEMENT = 0x01, 0x00, 0x20
MDC_BAUD = 1200
MDC_SYNC = bytes.fromhex("07092A446F")

_PREAMBLE = b"\x55" * 7
_TAIL_BITS = 4
_LEVEL = 0.4
_FADE_S = 0.005


def mdc_packet(radio_id: int, opcode: int = PTT_ID, argument: int = 0x80) -> bytes:
    """Seven bytes of data, then seven of parity."""
    head = bytes((opcode, argument)) + radio_id.to_bytes(2, "big")
    # The standard library's CRC has the same polynomial, with every bit the other way round.
    check = _mirrored(binascii.crc_hqx(_mirrored(head), 0).to_bytes(2, "big"))
    data = head + bytes(byte ^ 0xFF for byte in check) + b"\0"
    bits = int.from_bytes(data, "little")
    return data + ((bits ^ bits << 2 ^ bits << 5 ^ bits << 6) % 2**56).to_bytes(7, "little")


def mdc_bits(packet: bytes) -> NDArray[np.uint8]:
    """The bits as they are sent: preamble, sync, then the packet interleaved."""
    interleaved = np.unpackbits(np.frombuffer(packet, np.uint8), bitorder="little").reshape(16, 7).T.ravel()
    return np.concatenate((np.unpackbits(np.frombuffer(_PREAMBLE + MDC_SYNC, np.uint8)), interleaved))


def mdc_modulate(bits: NDArray[np.uint8]) -> Samples:
    """1,800 Hz for a bit that differs from the one before, else 1,200 Hz."""
    sent = np.pad(bits, (0, _TAIL_BITS), "edge")
    cycles = np.cumsum(np.where(sent != np.r_[0, sent[:-1]], 1.5, 1.0))
    times = np.arange(len(sent) * RATE // MDC_BAUD) * MDC_BAUD / RATE
    phase = np.interp(times, np.arange(len(sent) + 1), np.r_[0, cycles])
    return np.asarray(_LEVEL * np.sin(2 * np.pi * phase), np.float32)


def mdc_burst(radio_id: int, opcode: int = PTT_ID, argument: int = 0x80) -> Samples:
    """About 0.18 s. For a PTT-ID, argument 0x80 starts a transmission and 0 ends one."""
    return mdc_modulate(mdc_bits(mdc_packet(radio_id, opcode, argument)))


def warble(seconds: float, pitches: tuple[float, float] = (1500, 800), step_s: float = 0.25) -> Samples:
    """Two pitches in turn, each for `step_s`."""
    steps = (np.arange(round(seconds * RATE)) / RATE / step_s).astype(int)
    return _tone(np.array(pitches, float)[steps % 2])


def alert_tone(seconds: float, hertz: float = 1000, pulse_s: float | None = None) -> Samples:
    """Steady, or on and off for `pulse_s` each."""
    count = round(seconds * RATE)
    if pulse_s is None:
        return _tone(np.full(count, float(hertz)))
    pulse = alert_tone(pulse_s, hertz)
    return np.resize(np.pad(pulse, (0, len(pulse))), count)


def _tone(hertz: NDArray[np.float64]) -> Samples:
    from_edge = np.minimum(np.arange(len(hertz)), np.arange(len(hertz))[::-1])
    fade = np.minimum(1, from_edge / (_FADE_S * RATE))
    return np.asarray(_LEVEL * fade * np.sin(2 * np.pi * np.cumsum(hertz) / RATE), np.float32)


def _mirrored(data: bytes) -> bytes:
    return np.packbits(np.unpackbits(np.frombuffer(data, np.uint8)), bitorder="little").tobytes()
