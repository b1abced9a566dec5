"""Joining two Maydays, endings that were only heard, and a Mayday that began as a plea."""

import pytest

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from listener.incident.observations import RadioSignal
from listener.service.state.fixture_export import marks_to_save
from tests.api.support import PLEA, secret_for
from tests.service.support import ANSWER, CALL, client_for, running, wait_until

ENDING = "Command to all units, the Mayday is over."


def test_a_role_that_may_act_joins_two_maydays_of_its_own_incident(site):
    for channel in ("fire", "tac", "south"):
        site.post("maydays", channel=channel)
    token, southern = new_token("south's", Role.COMMANDER, "south")
    Tokens(site.service.configuration.data).add(token)

    def join(secret, number, other):
        with client_for(site.client.base_url, secret) as client:
            return client.post(f"/api/v1/maydays/{number}/join", json={"mayday": other})

    for role in ("viewer", "uploader", "cad"):
        assert join(secret_for(site, role), 2, 1).status_code == 403
    assert [join(southern, *pair).status_code for pair in ((2, 1), (3, 1), (3, 99), (3, 3))] == [404, 409, 409, 409]
    for role in ("commander", "dispatcher", "administrator"):
        kept = join(secret_for(site, role), 2, 1).json()
        assert (kept["id"], kept["channels"]) == (1, ["fire", "tac"])
        assert site.events("mayday.merged", mayday=2, merged_into=1, by=f"the {role}")
        assert site.post("maydays/2/reopen")["state"] != "cleared"


def test_a_button_that_was_joined_to_a_call_can_be_parted_again(site):
    site.hear(CALL, ago=60)
    site.service.keeper.observe([RadioSignal("fire", site.service.clock.now(), 77, emergency=True, pressed=True)])
    assert site.post("maydays/2/join", mayday=1)["button"]
    assert site.events("emergency.joined", joined_to=1, by="administrator")
    parted = site.post("maydays/2/reopen")
    assert (parted["state"], parted["spoken"], parted["radio_id"]) == ("waiting", False, 77)


@pytest.mark.parametrize("action", ["seen", "reopen"])
def test_an_ending_that_was_heard_is_listed_until_someone_has_seen_it_even_after_a_restart(tmp_path, setup, action):
    def unseen():
        return site.get("incidents")["unseen_endings"]

    with running(setup, tmp_path) as site:
        for text in (CALL, ANSWER, ENDING):
            site.hear(text, "tac")
        site.post("maydays", channel="fire")
        assert site.post("maydays/2/clear")["ending"] is None
    with running(setup, tmp_path) as site:
        assert unseen() == [1] and site.get("maydays/1")["ending"]["words"] == ENDING
        site.post(f"maydays/1/{action}")
        assert unseen() == []


def test_a_plea_that_is_declared_is_one_mayday_in_the_review_and_the_fixtures(site):
    for channel in ("fire", "south"):
        site.hear(PLEA, channel, ago=30, length=3)
    plea, other = site.events("mayday.possible")
    mayday = site.post(f"possible/{plea['id']}/declare")
    assert (mayday["words"], mayday["call"]["start"]) == (PLEA, pytest.approx(plea["start"], abs=0.01))
    for path in ("maydays/1", f"possible/{plea['id']}", f"possible/{other['id']}"):
        site.client.put(f"/api/v1/review/{path}", json={"verdict": "real"}).raise_for_status()
    wait_until(lambda: ("possible", other["id"]) in marks_to_save(site.service.context.archive))
    assert set(marks_to_save(site.service.context.archive)) == {("mayday", 1), ("possible", other["id"])}
    totals = site.get("review")["totals"]
    assert (totals["maydays"], totals["possibles"], totals["missed"]) == (1, 1, 1)


def test_a_plea_that_is_declared_during_a_drill_is_real(site):
    site.hear("Practice emergency, practice emergency, practice emergency. Captain Brooks, Engine 62.", ago=20)
    site.hear(f"This is Firefighter Turner, Rescue 2. {PLEA}")
    assert site.get("maydays/1")["drill"]
    assert not site.post(f"possible/{site.wait_for('mayday.possible')['id']}/declare")["drill"]
