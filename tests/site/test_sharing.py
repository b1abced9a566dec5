"""Which alerts one of a pair gives up on the other's receipts."""

import json

import pytest

from listener.alerts.alert import Alert
from listener.alerts.sharing import Partner, Sharing, destination_of
from listener.config.alert_settings import Route

PAGER = Route(name="pager", url="ntfy://pager.example/fire")


def alert(kind, number, **fields):
    return Alert(json.dumps({"id": number, "type": f"mayday.{kind}", "mayday": 1} | fields))


def after_both_sent(sent):
    """As when the destination took longer than the second would wait."""
    pair = [Sharing(lambda: 5.0) for _ in range(2)]
    for one, raised_at in zip(pair, (0.0, 0.1), strict=True):
        one.partner = Partner()
        one.note_delivered(PAGER, sent, raised_at)
    for one, other in (pair, pair[::-1]):
        one.partner = Partner(other.receipts({1}), {1: 1})
    return pair


def test_an_alarm_that_both_sent_does_not_stand_for_the_next_one():
    a, b = after_both_sent(alert("unacknowledged", 1))
    again = alert("unacknowledged", 2)
    assert not a.partner_delivered(PAGER, again, 5.0) and not b.partner_delivered(PAGER, again, 5.1)
    a.note_delivered(PAGER, again, 5.0)
    b.partner = Partner(a.receipts({1}), {1: 1})
    assert b.partner_delivered(PAGER, again, 5.1)


@pytest.mark.parametrize(
    ("sent", "later", "is_covered"),
    [
        ({}, {"heard": "Okafor, Engine 9"}, False),
        ({"heard": "Okafor"}, {"heard": "Oak a four"}, True),
        ({"heard": "Okafor"}, {"member": {"last_name": "Okafor"}}, False),
        ({"member": {"last_name": "Okafor"}}, {"heard": "Oak a four"}, True),
    ],
)
def test_a_name_is_given_up_only_if_as_much_has_been_said(sent, later, is_covered):
    for one in after_both_sent(alert("identified", 1, **sent)):
        assert one.partner_delivered(PAGER, alert("identified", 2, **later), 5.0) is is_covered


@pytest.mark.parametrize(
    ("url", "places"),
    [("mqtt://horn:pw@127.0.0.1:1883", 2), ("json://LOCALHOST/horn", 2), ("dbus://", 2), ("mqtt://127.example", 1)],
)
def test_a_destination_on_each_listeners_own_computer_is_not_shared(monkeypatch, url, places):
    found = set()
    for computer in ("one", "other"):
        monkeypatch.setattr("socket.gethostname", computer.lower)
        found.add(destination_of.__wrapped__(Route(name="horn", url=url)))
    assert len(found) == places
