"""Programs written against the first release keep importing."""

import importlib
from pathlib import Path

import pytest

from listener.moved import MOVED

NAMES = (Path(__file__).parents[1] / "data" / "released-names.txt").read_text().splitlines()


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_very_same_module(old):
    assert importlib.import_module(old) is importlib.import_module(MOVED[old])


def test_every_name_that_the_first_releases_tests_import_is_where_it_was():
    assert len(NAMES) > 50
    for line in NAMES:
        module, *names = line.split()
        found = __import__(module, fromlist=names)
        assert [name for name in names if not hasattr(found, name)] == [], module


def test_a_moved_package_takes_its_modules_and_invents_none():
    assert importlib.import_module("api.load.search") is importlib.import_module("api.bench.load.search")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("api.load.nothing")
