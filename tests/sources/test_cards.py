"""A sound card is found by its name, as PortAudio gives it before and after a replug."""

import pytest

from listener.sources.capture import choose, with_lasting_names


def listed(*names):
    return [{"index": index, "name": name, "default": False} for index, name in enumerate(names)]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["USB: - (hw:1,0)", "USB: - Pro (hw:2,0)"], ["USB: - (hw:12,0)", "USB: - Pro (hw:1,0)"]),
        (["Mixer: PCM (hw:1,0)", "Mixer: PCM (hw:1,1)"], ["Mixer: PCM (hw:3,0)", "Mixer: PCM (hw:3,1)"]),
        (["Line (USB Codec)", "Mic (2- USB Codec)"], ["Line (3- USB Codec)", "Mic (USB Codec)"]),
    ],
)
def test_a_card_is_found_under_a_new_number_by_its_listed_name_and_by_its_old_one(before, after):
    for index, device in enumerate(with_lasting_names(listed(*before))):
        assert [choose(listed(*after), name)["index"] for name in (device["name"], before[index])] == [index, index]


def test_two_cards_of_one_kind_keep_their_numbers_and_are_not_guessed_between():
    twins = listed("USB: - (hw:1,0)", "USB: - (hw:2,0)")
    assert with_lasting_names(twins) == twins and choose(twins, "USB: - (hw:2,0)")["index"] == 1
    with pytest.raises(LookupError, match="could be any of"):
        choose(twins, "USB: - (hw:3,0)")
