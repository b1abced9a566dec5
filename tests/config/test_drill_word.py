import pytest
from typer.testing import CliRunner

from api.cli.procedures import procedures
from listener.config.procedures import procedure_names


def is_warned_of(procedure):
    return "Warning: words.drill" in CliRunner().invoke(procedures, ["check", procedure], catch_exceptions=False).output


@pytest.mark.parametrize(
    ("phrase", "is_routine"),
    [
        *((each, True) for each in ("drill", "Exercise", "emergency", "this is a test", "training drills", "code 99")),
        *((each, False) for each in ("practice emergency", "pineapple", "drill pineapple")),
    ],
)
def test_check_warns_of_a_drill_word_that_routine_talk_would_hold(tmp_path, phrase, is_routine):
    (file := tmp_path / "ours.toml").write_text(f'extends = "lunar"\n[words]\ndrill = ["{phrase}"]')
    assert is_warned_of(str(file)) == is_routine


def test_no_built_in_profile_has_one():
    assert not any(map(is_warned_of, procedure_names()))
