import pytest


@pytest.fixture(autouse=True)
def saved_scores(tmp_path, monkeypatch):
    """The folder that scores are saved in, apart from the user's."""
    monkeypatch.setattr("listener.evaluation.saved_scores.user_cache_path", lambda name: tmp_path / "cache")
    return tmp_path / "cache" / "scores"
