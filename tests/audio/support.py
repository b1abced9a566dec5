import os
import struct
import subprocess
import wave

import numpy as np

from models import RATE


def write_wav(path, samples, rate=RATE):
    """`samples` is one channel, or time by channel."""
    with wave.open(os.fspath(path), "wb") as file:
        file.setparams((samples.shape[1] if samples.ndim > 1 else 1, 2, rate, 0, "NONE", ""))
        file.writeframes((np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes())
    return path


def encode(path, samples, options):
    command = ["ffmpeg", "-v", "error", "-f", "f32le", "-ar", str(RATE), "-i", "-", *options.split(), path]
    subprocess.run(command, input=samples.tobytes(), check=True)
    return path


def unfinish(path, stated):
    """Make a WAV's header state that many bytes of audio."""
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, 4, min(stated + 36, 0xFFFF_FFFF))
    struct.pack_into("<I", data, 40, stated)
    path.write_bytes(data)
    return path
