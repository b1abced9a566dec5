"""Whisper's input: 80 log-mel bands, 100 frames a second."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models import RATE, Samples

FRAME = 160
_FFT = 400
_BANDS = 80
_HANN = np.hanning(_FFT + 1)[:-1].astype(np.float32)


def log_mel(samples: Samples, frames: int) -> Samples:
    """Bands by `frames`, with silence added after `samples` to fill them."""
    padded = np.zeros(frames * FRAME + _FFT, np.float32)
    samples = samples[: frames * FRAME]
    padded[_FFT // 2 : _FFT // 2 + len(samples)] = samples
    sounding = min(frames, len(samples) // FRAME + 3)
    spectrum = np.fft.rfft(sliding_window_view(padded, _FFT)[::FRAME][:sounding] * _HANN)
    bands = np.full((_BANDS, frames), -10, np.float32)
    bands[:, :sounding] = np.log10(np.maximum(_filters() @ (spectrum.real**2 + spectrum.imag**2).T, 1e-10))
    scaled: Samples = (np.maximum(bands, bands.max() - 8) + 4) / 4
    return scaled


@cache
def _filters() -> Samples:
    """Triangles of equal area on Slaney's mel scale: linear to 1 kHz, then logarithmic."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2 / 1000) / step, _BANDS + 2)
    edges = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(step * (mels - 15)))[:, None]
    hertz = np.fft.rfftfreq(_FFT, 1 / RATE)
    low, middle, high = edges[:-2], edges[1:-1], edges[2:]
    triangles = np.maximum(0, np.minimum((hertz - low) / (middle - low), (high - hertz) / (high - middle)))
    return np.asarray(triangles * 2 / (high - low), np.float32)
