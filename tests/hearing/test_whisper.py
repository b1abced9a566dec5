import ctranslate2
import numpy as np
import pytest
from tokenizers import Tokenizer

from audio_fixtures import MISSED
from listener.audio.decoding import read_all
from listener.audio.spotting import find_words
from listener.language.repair import repairs, said_once, with_triggers
from models import RATE
from models.spotter import STEP
from models.store import ModelStore
from models.whisper_model import WhisperModel
from models.whisper_recognizer import without_loops


def test_texts_weighed_together_score_as_ctranslate2_scores_them_apart():
    folder = ModelStore().require("whisper-base")
    model, tokenizer = WhisperModel(folder), Tokenizer.from_file(str(folder / "tokenizer.json"))
    encoded = model.encode([read_all(MISSED)[RATE : 5 * RATE]], 600)
    reference = ctranslate2.models.Whisper(str(folder), compute_type="float32", intra_threads=1)
    start = [
        tokenizer.token_to_id(f"<|{token}|>") for token in ("startoftranscript", "en", "transcribe", "notimestamps")
    ]
    plain = {"beam_size": 1, "return_scores": True, "length_penalty": 0, "suppress_tokens": [], "suppress_blank": False}
    results = [reference.generate(encoded, [start], max_length=length, **plain)[0] for length in (10, 20)]
    texts = [tokenizer.decode(result.sequences_ids[0]).strip() for result in results]
    wrong, *scores = model.score(encoded, ["Captain Li on the roof", *texts])
    assert scores == pytest.approx([result.scores[0] for result in results], abs=0.3)
    assert wrong < min(scores) - 10


def test_the_spotter_gives_each_word_its_time(setup):
    hits = find_words(setup.spotter.scores(read_all(MISSED)[RATE : 3 * RATE]))
    times = [1 + hit.at for hit in hits if hit.score > 0.5]
    assert len(times) == 3
    assert 1.2 < times[0] < times[2] < 2.6  # the labels' start and phrase end


def test_one_long_peak_is_one_word():
    scores = np.zeros(50)
    scores[5:20], scores[30:33] = 0.9, 0.6
    assert [round(hit.score, 1) for hit in find_words(scores)] == [0.9, 0.6]
    assert find_words(scores)[1].at == pytest.approx(31 * STEP / RATE, abs=0.05)


@pytest.mark.parametrize(
    ("decoded", "kept"),
    [
        ("Mayday, Mayday, Mayday, Engine 9.", "Mayday, Mayday, Mayday, Engine 9."),
        ("Mayday, Mayday, Mayday, Mayday, Engine 9, trapped.", "Mayday, Mayday, Mayday, Engine 9, trapped."),
        ("Go, go, go, go, go, go, go, go", "Go, Go, Go,"),
        ("Truck 7 has water on the fire. Truck 7 has water on the fire. Tr", "Truck 7 has water on the fire."),
        ("Did you copy that traffic, Engine 9? Did you copy that traffic", "Did you copy that traffic, Engine 9?"),
        ("[BLANK_AUDIO] (siren)", ""),
    ],
)
def test_a_looping_decoder_is_cut_short(decoded, kept):
    assert without_loops(decoded) == kept


def test_the_spotters_word_replaces_what_sounds_like_it_in_the_same_place():
    text = "Maybe later. Command, did you copy the made it?"
    assert repairs(text, 0.95, ["mayday"])[0] == "Maybe later. Command, did you copy the Mayday?"


@pytest.mark.parametrize(
    ("decoded", "places", "mended"),
    [
        ("Lady, lady, Engine 9 is lost", [0.15, 0.35], "Mayday, Mayday, Engine 9 is lost"),
        ("Engine 9 is lost. Mayday!", [0.8, 1], "Engine 9 is lost. Mayday, Mayday!"),
        ("", [0.3, 0.9], "Mayday, Mayday"),
    ],
)
def test_a_call_keeps_every_word_that_the_spotter_heard(decoded, places, mended):
    assert with_triggers(decoded, places, ["mayday"]) == mended


def test_a_looped_word_is_not_a_second_mayday():
    assert said_once("Copy the Mayday, Mayday, Mayday. Go ahead.", ["mayday"]) == "Copy the Mayday. Go ahead."
