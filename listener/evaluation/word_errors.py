"""How far the transcripts of a recording are from its labelled words."""

from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from listener.evaluation.recordings import Recording
from listener.evaluation.summary import Trial
from listener.language.words import plain


def word_error_rate(recordings: Sequence[Recording], trials: Sequence[Trial]) -> float:
    """Words changed, lost or added, for each word said. Every transmission must be labelled with its text."""
    errors = words = 0
    for recording, trial in zip(recordings, trials, strict=True):
        said = [word for sent in recording.labels.transmissions for word in plain(sent.text)]
        written = [word for e in trial.run.events if e.type == "transcript" for word in plain(e.details["text"])]
        errors, words = errors + Levenshtein.distance(said, written), words + len(said)
    return errors / max(1, words)
