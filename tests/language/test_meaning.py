import pytest

from tests.language.sentence_scores import effects, right


@pytest.mark.parametrize(("name", "share"), [("sentences.tsv", 0.93), ("sentences-held-out.tsv", 0.85)])
def test_sentences_do_as_they_are_labelled(name, share):
    pairs = effects(name)
    assert right(pairs) >= share * pairs.total()


@pytest.mark.parametrize("name", ["sentences.tsv", "sentences-held-out.tsv"])
def test_only_commands_words_about_this_mayday_acknowledge_it(name):
    assert {wanted for wanted, done in effects(name) if done == "answer"} == {"answer"}
