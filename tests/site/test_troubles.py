import pytest

from listener.config.site_settings import SiteSettings
from listener.site.envelope import Heard
from listener.site.messages import Report
from listener.site.troubles import Troubles
from tests.site.support import KEY, NAMES, SOUTH, A, B


@pytest.mark.parametrize(
    ("partner_of_a", "partner_of_b", "kinds"),
    [(None, A, ["listener_lost"]), (B, None, ["listener_lost", "unwatched"])],
    ids=["never heard, and carried on", "its partner does not know it"],
)
def test_a_silent_listener_is_unwatched_unless_a_living_one_is_its_partner(partner_of_a, partner_of_b, kinds):
    troubles = Troubles(SiteSettings(name=SOUTH, listeners=NAMES, broker="mqtt://broker.example", key=KEY), 0)
    heard = {B: Heard(Report(partner=partner_of_b), 10, 0, 0)}
    heard |= {A: Heard(Report(partner=partner_of_a), 1, 0, 0)} if partner_of_a else {}
    problems = troubles.check(heard, {B}, 10, "", 10)
    assert [problem.kind for problem in problems] == kinds
    assert (f"{B} carries on" in problems[0].message) is bool(partner_of_b)
