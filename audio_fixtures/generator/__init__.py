"""Synthetic speech through a simulated radio. Audio here is mono float32 at `RATE`."""

import os

import numpy as np
from numpy.typing import NDArray

# ONNX Runtime, which runs the voices, reports to its maker unless told before it loads.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

RATE = 16_000
Samples = NDArray[np.float32]
