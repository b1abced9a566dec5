import numpy as np

from listener.audio.decoding import read_all
from listener.hearing.scanner import scan
from models import RATE


def silence(seconds):
    return np.zeros(int(seconds * RATE), np.float32)


def scanned(audio, setup):
    """The Mayday and button events of a file or of samples."""
    samples = audio if isinstance(audio, np.ndarray) else read_all(audio)
    return [event for event in scan([samples], setup) if event.type.startswith(("mayday.", "emergency.", "radio."))]


def kinds(events):
    return [event.type.partition(".")[2] for event in events]
