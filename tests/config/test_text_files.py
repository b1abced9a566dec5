"""A library turns bytes into text. Left to guess, it gets short files wrong, so each is checked."""

import pytest

from listener.config.text_files import decode
from models import WatchdeskError

WORDS = ["Smith", "Muñoz", "O’Brien", "Lévesque", "René", "Åström", "Žižek", "“Doc”", "5€", "x8F_k#Q4j@}^", ""]
FILES = ["{}", "{},E1\n", 'roster = "{}.csv"\n', "# coding: cp1252\n{}", "Smith,E1\n" * 900 + "{},T7\n"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_every_file_reads_as_it_was_typed_however_short(encoding):
    texts = [file.format(word) for file in FILES for word in WORDS]
    assert [decode(text.encode(encoding), "The file") for text in texts] == texts


def test_what_is_in_none_of_the_encodings_is_refused_by_name():
    with pytest.raises(WatchdeskError, match=r"The roster a.csv is not a text file.* Save it as UTF-8"):
        decode("Müller,E1\n".encode("cp850"), "The roster a.csv")
