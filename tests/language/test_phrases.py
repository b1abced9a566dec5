import pytest

from listener.language.phrases import Phrasebook, asserted
from listener.language.utterance import Utterance
from listener.language.words import words_of


def matches(pattern, text):
    book = Phrasebook({"team": ["RIC", "FAST team"]})
    phrase = book.compile([pattern])
    return bool(asserted(phrase, Utterance(words_of(text), book.words)))


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        ("send ladder", "sending the ladders", "send water and ladders"),
        ("PAR", "a P.A.R. please", "two pars"),
        ("send|deploy <team>", "deployed the fast team", "deployed fast"),
        ("(set off, turn on) PASS", "turn on your pass", "turn off your pass"),
        ("hold [all] traffic", "hold traffic", "hold south traffic"),
        ("send ... alarm", "send me a full second alarm", "Send water. The alarm is off."),
        ("division #", "division twenty one", "division chief"),
        ("flashover", "a flash over", "a flash of light"),
        ("collapse", "roof colapse", "roof laps"),
        ("roof collapse", "no, a roof collapse", "no sign of a roof collapse"),
        ("roof collapse", "no we have a roof collapse", "if we have a roof collapse"),
        ("send ... <team>", "send in the RIC", "send medics not the RIC"),
        ("can't see", "I cannot see", "I can see"),
    ],
)
def test_a_pattern_matches_what_the_docs_say(pattern, matching, other):
    assert matches(pattern, matching)
    assert not matches(pattern, other)
