"""Each way that Notepad saves a configuration, a profile or labels gives what the clean file gives."""

import pytest

from listener.config.configuration import load_configuration
from listener.config.procedures import load_procedure
from listener.evaluation import labels
from models import WatchdeskError

CONFIGURATION = '# Caserne nº 4\n[[incidents]]\nname = "Côte Nord"\nchannels = ["équipe"]\n'
PROFILE = 'extends = "lunar"\ndescription = """\nCôte Nord’s own\nprocedure"""\n[timers]\nanswer_s = 6\n'
FILES = [
    pytest.param(load_configuration, CONFIGURATION, id="configuration"),
    pytest.param(lambda path: load_procedure(str(path)), PROFILE, id="profile"),
]
LABELS = [
    pytest.param(labels.load, "1.2\t4.5\tmayday: Muñoz, E26\n0\t0\tcondition: Côte Nord\n", id="Audacity labels"),
    pytest.param(labels.load, '{\n"condition": "Côte Nord",\n"maydays": []\n}\n', id="JSON labels"),
]
NOTEPAD = {
    "ANSI": ("", "cp1252"),
    "UTF-8": ("", "utf-8"),
    "UTF-8 with BOM": ("\ufeff", "utf-8"),
    "UTF-16 LE": ("\ufeff", "utf-16-le"),
    "UTF-16 BE": ("\ufeff", "utf-16-be"),
}


def saved(folder, data):
    (folder / "ours.toml").write_bytes(data)
    return folder / "ours.toml"


@pytest.mark.parametrize("choice", NOTEPAD)
@pytest.mark.parametrize(("load", "text"), FILES + LABELS)
def test_each_encoding_with_windows_line_ends(tmp_path, load, text, choice):
    mark, encoding = NOTEPAD[choice]
    clean = load(saved(tmp_path, text.encode()))
    assert "Côte Nord" in repr(clean)
    assert load(saved(tmp_path, (mark + text.rstrip().replace("\n", "\r\n")).encode(encoding))) == clean


@pytest.mark.parametrize(("load", "text"), FILES)
def test_another_code_page_is_refused_in_a_value_but_not_in_a_comment(tmp_path, load, text):
    data, north = text.encode("cp1252"), "Север".encode("cp1251")
    assert load(saved(tmp_path, b"# " + north + b"\n" + data)) == load(saved(tmp_path, data))
    with pytest.raises(WatchdeskError, match=r"(incidents.name|description) has a letter .* save the file as UTF-8"):
        load(saved(tmp_path, data.replace(b"Nord", north)))


@pytest.mark.parametrize(("line", "cause"), [("workers =\xa02", "no-break space"), ("roster = “a.csv”", "curly quote")])
def test_what_was_pasted_from_a_page_is_named(tmp_path, line, cause):
    with pytest.raises(WatchdeskError, match=f"line 2.* That is a {cause}"):
        load_configuration(saved(tmp_path, f"# Ours\r\n{line}\r\n".encode()))
