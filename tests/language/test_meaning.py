import pytest

from tests.language.sentence_scores import acknowledgements, confusions, right


@pytest.mark.parametrize(("name", "share"), [("sentences.tsv", 0.95), ("sentences-held-out.tsv", 0.85)])
def test_sentences_are_read_as_labelled(name, share):
    pairs = confusions(name)
    assert right(pairs) >= share * pairs.total()


@pytest.mark.parametrize("name", ["sentences.tsv", "sentences-held-out.tsv"])
def test_only_commands_words_about_this_mayday_acknowledge_it(name):
    # An ending in words that the rules lack is still Command speaking of this Mayday.
    assert set(acknowledgements(name)) - {"ending"} == {"answer"}
