import pytest

from tests.language.sentence_scores import acknowledgements, confusions, right


@pytest.mark.parametrize(("name", "share"), [("sentences.tsv", 0.95), ("sentences-held-out.tsv", 0.85)])
def test_sentences_are_read_as_labelled(name, share):
    pairs = confusions(name)
    assert right(pairs) >= share * pairs.total()


def test_nothing_but_an_answer_acknowledges():
    assert set(acknowledgements("sentences.tsv")) == {"answer"}
