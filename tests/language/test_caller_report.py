import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.language.caller_report import read_report
from listener.language.caller_report.phrasing import BOOK
from tests.language.report_scores import fields_of, score

VOCABULARY = load_procedure(DEFAULT_PROCEDURE).words


@pytest.mark.parametrize("name", ["reports.jsonl", "reports-held-out.jsonl"])
def test_most_fields_are_right_and_few_are_wrong(name):
    counts, stated = score(name)
    print(f"{name}: {stated} stated fields, {dict(counts)}")
    assert counts["right"] / stated >= 0.85
    assert (counts["wrong"] + counts["invented"]) / stated < 0.03


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("engine seven fifty percent", {"unit": "Engine 7", "air": "50%"}),
        ("I have 1/4 tank left.", {"air": "25%"}),
        ("Air is 1200, no wait, 1100.", {"air": "1100 psi"}),
        ("first floor no second floor", {"floor": "2"}),
        ("Not the attic, the 3rd floor, C-D corner.", {"floor": "3", "side": "C/D"}),
        ("i'm traped in the basment", {"what": {"trapped"}, "floor": "basement"}),
        ("Firefighter John Baker, on the Baker side.", {"name": "Baker", "side": "B"}),
        ("Medic 652 Bravo, I'm trapped.", {"unit": "Medic 652", "what": {"trapped"}}),
        ("six fifty two bravo on the charlie side", {"side": "C"}),
        ("652, Alpha, in the attic.", {"floor": "attic"}),
        ("652 Bravo side Charlie", {"side": "C"}),
        ("engine four bravo side", {"unit": "Engine 4", "side": "B"}),
        ("engine four bravo charlie corner", {"unit": "Engine 4", "side": "B/C"}),
        ("I'm on division 2 Bravo.", {"floor": "2", "side": "B"}),
        ("It's Murphy. Daniels is pinned.", {"name": "Daniels", "for_other": True, "what": {"trapped"}}),
        ("Captain Reilly, my partner is down.", {"for_other": True}),
        ("I'm with Jones, we're both lost.", {"what": {"lost"}}),
        ("I need a ladder, no, cancel that, I need a rope.", {"needs": {"rope"}}),
    ],
)
def test_a_report_is_read_by_its_parts(text, fields):
    assert fields_of(text) == fields


@pytest.mark.parametrize(
    "text",
    [
        "",
        "We lost our water.",
        "I can't turn on my PASS.",
        "I need to find the hose.",
        "Half the roof is fine, and there's a side door.",
        "We're at 1500 Main Street.",
        "Nobody is trapped.",
    ],
)
def test_what_is_not_stated_stays_empty(text):
    assert fields_of(text) == {}


def test_a_value_keeps_the_words_that_it_came_from():
    report = read_report("I'm stuck on division two with fifteen hundred PSI.", VOCABULARY)
    assert [report.parts[part][0].words for part in ("floor", "air")] == ["division two", "fifteen hundred PSI"]


_PIECES = [*sorted(BOOK.words), "Engine 4", "Smith", "Captain", "side", "alpha", "2nd", "half", "9" * 30, "²", ",", "."]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(_PIECES[-11:]) | st.sampled_from(_PIECES) | st.text(max_size=4), max_size=12))
def test_any_text_is_read_and_quoted_truly(pieces):
    text = " ".join(pieces)
    for statements in read_report(text, VOCABULARY).parts.values():
        assert all(statement.value and statement.words in text for statement in statements)
