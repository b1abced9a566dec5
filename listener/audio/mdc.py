"""Decode MDC-1200, the data burst in which an analog radio sends its ID and its emergency button.

A bit is one cycle of 1,200 Hz, or one and a half of 1,800 Hz if it differs from the last. So at the end of each bit
the carrier's phase is one of two opposites, and that is the bit. The sync word gives the timing and the phase.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from listener.audio.correlation import Correlator
from models import RATE, Samples

Kind = Literal["ptt_start", "ptt_end", "emergency", "acknowledgement", "other"]
Phasors = NDArray[np.complex64]

_EMERGENCY, _ALARM = 0x00, 0x81
_BAUD = 1200
_CENTRE_HZ = 1500
_PER_BIT = 4  # phasors
_STEP, _PER_STEP = 10, 3  # ten samples give three phasors
_FILTER_LENGTH = 36  # samples
_SYNC = np.unpackbits(np.frombuffer(bytes.fromhex("07092A446F"), np.uint8)) * np.float32(2) - 1
_PREAMBLE_BITS = 56  # usual, and used only to say how long a burst was
_DATA_BITS = 56
_PARITY_TAPS = (0, 2, 5, 6)
_BURST_BITS = len(_SYNC) + 2 * _DATA_BITS
_BURST_SPAN = (_BURST_BITS - 1) * _PER_BIT  # phasors from the first bit to the last
_SENT_AT = np.array([n % 7 * 16 + n // 7 for n in range(2 * _DATA_BITS)])

_SYNC_MATCH = 0.35  # share of the energy; a clean burst gives 0.85, and noise 0.03
_MOST_MENDED_BITS = 10  # random bits are about 16 from some packet, which would then have to pass the CRC too
_PHASE_SMOOTHING = np.hanning(41)  # bits


@dataclass(frozen=True)
class Burst:
    radio_id: int
    kind: Kind
    ago_s: float
    """From the burst's end to the end of the samples just pushed."""
    length_s: float
    pressed: bool = False
    """The button's own alarm. A radio in emergency mode marks each later transmission with another argument."""


def _matched_filters() -> Samples:
    """Sample by (real, imaginary) of each phasor in a step."""
    centres = (_FILTER_LENGTH - _STEP) / 2 + (np.arange(_PER_STEP) + 0.5) * _STEP / _PER_STEP
    seconds = (np.arange(_FILTER_LENGTH)[:, None] - centres) / RATE
    pulse = np.cos(np.pi / 2 * np.clip(seconds * _BAUD, -1, 1))
    return np.asarray(pulse * np.exp(-2j * np.pi * _CENTRE_HZ * seconds), np.complex64).view(np.float32)


_FILTERS = _matched_filters()
_match_sync, _sum_over_sync = Correlator(_SYNC), Correlator(np.abs(_SYNC))


class MdcDecoder:
    """One for each channel. It holds at most a burst's length of audio between calls."""

    def __init__(self) -> None:
        self._samples: Samples = np.zeros(0, np.float32)
        self._phasors: Phasors = np.zeros(0, np.complex64)
        self._next_start = 0  # in `_phasors`; past a burst that has been reported

    def push(self, samples: Samples) -> list[Burst]:
        """The bursts that ended in `samples`, however the audio is cut into chunks."""
        self._samples = np.concatenate((self._samples, samples), dtype=np.float32)
        if len(self._samples) < _FILTER_LENGTH:
            return []
        shape, size = ((len(self._samples) - _FILTER_LENGTH) // _STEP + 1, _FILTER_LENGTH), self._samples.itemsize
        windows = np.ndarray(shape, np.float32, self._samples, 0, (_STEP * size, size))
        phasors = np.concatenate((self._phasors, (windows.copy() @ _FILTERS).view(np.complex64).ravel()))
        self._samples = self._samples[len(windows) * _STEP :].copy()

        ready = max(0, len(phasors) - _BURST_SPAN)  # starts whose whole burst would be here
        bursts = []
        for start in _sync_starts(phasors, ready):
            if start >= self._next_start and (data := _read(phasors[start : start + _BURST_SPAN + 1 : _PER_BIT])):
                self._next_start = start + _BURST_SPAN
                unfiltered = len(self._samples) - (_FILTER_LENGTH - _STEP) / 2
                ago_s = (len(phasors) - self._next_start - 0.5) / (_BAUD * _PER_BIT) + unfiltered / RATE
                length_s = (_PREAMBLE_BITS + _BURST_BITS) / _BAUD
                radio_id, pressed = int.from_bytes(data[2:4], "big"), (data[0], data[1]) == (_EMERGENCY, _ALARM)
                bursts.append(Burst(radio_id, _kind(data[0], data[1]), ago_s, length_s, pressed))
        self._phasors = phasors[ready:].copy()
        self._next_start = max(0, self._next_start - ready)
        return bursts


def _sync_starts(phasors: Phasors, count: int) -> list[int]:
    if not count:
        return []
    bits = -(-count // _PER_BIT) + len(_SYNC) - 1
    parts = phasors[: bits * _PER_BIT].view(np.float32).reshape(bits, -1).T  # real and imaginary, for each timing
    matches, powers = _match_sync(parts) ** 2, parts**2
    energy = _sum_over_sync(powers[::2] + powers[1::2])
    is_sync = matches[::2] + matches[1::2] > _SYNC_MATCH * len(_SYNC) * energy + 1e-12
    starts: list[int] = np.flatnonzero(is_sync.T.ravel()[:count]).tolist()
    return starts


def _read(phasors: Phasors) -> bytes | None:
    """The packet's data, given a phasor for each bit from the sync on."""
    # Squaring removes the bits and leaves the phase, which drifts when a sound card's clock is off.
    turned = np.unwrap(np.angle(np.convolve(phasors**2, _PHASE_SMOOTHING, "same"))) / 2
    soft = (phasors * np.exp(-1j * turned)).real
    soft *= np.sign(soft[: len(_SYNC)] @ _SYNC)
    # A click must not outvote the bits around it.
    surest = np.median(np.abs(soft))
    received = np.clip(soft[len(_SYNC) :][_SENT_AT], -surest, surest)
    data = _likeliest_data(received[:_DATA_BITS], received[_DATA_BITS:])
    heard = int.from_bytes(np.packbits(received > 0, bitorder="little").tobytes(), "little")
    mended = (heard ^ (data | _parity(data) << _DATA_BITS)).bit_count()
    packet = data.to_bytes(_DATA_BITS // 8, "little")
    return packet if mended <= _MOST_MENDED_BITS and _crc(packet[:4]) == int.from_bytes(packet[4:6], "little") else None


def _parity(data: int) -> int:
    parity = 0
    for tap in _PARITY_TAPS:
        parity ^= data << tap
    return parity % (1 << _DATA_BITS)


# Each run of seven data bits, newest lowest, with the signs of the data and parity bits that it sends.
_RUNS = np.arange(128)
_RUN_SIGNS = np.array([_RUNS & 1, sum(_RUNS >> tap for tap in _PARITY_TAPS) & 1]) * 2.0 - 1


def _likeliest_data(data: NDArray[np.float64], parity: NDArray[np.float64]) -> int:
    """Viterbi's algorithm, whose state is the last six data bits. The first bit is the result's lowest."""
    scores = np.where(np.arange(64) == 0, 0, -np.inf)
    oldest_bits = []
    for fit in np.column_stack((data, parity)) @ _RUN_SIGNS:
        without, with_oldest = (scores[_RUNS >> 1] + fit).reshape(2, 64)
        oldest_bits.append(with_oldest > without)
        scores = np.maximum(without, with_oldest)
    state, bits = int(scores.argmax()), 0
    for oldest in reversed(oldest_bits):
        bits = bits << 1 | state & 1
        state = state >> 1 | int(oldest[state]) << 5
    return bits


def _crc(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return crc ^ 0xFFFF


def _kind(opcode: int, argument: int) -> Kind:
    if opcode == 0x01:
        return "ptt_start" if argument == 0x80 else "ptt_end"
    return "emergency" if opcode == _EMERGENCY else "acknowledgement" if opcode == 0x20 else "other"
