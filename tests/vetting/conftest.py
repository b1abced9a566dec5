import pytest

from tests.vetting.support import InProcess


@pytest.fixture
def vetting(setup, tmp_path, monkeypatch):
    """With words in place of audio."""
    vetting = InProcess(setup, tmp_path, monkeypatch)
    vetting.take_words_for_audio(monkeypatch)
    return vetting
