import json

import pytest

from listener.config.configuration import load_configuration
from listener.site.broker import Broker
from models import WatchdeskError
from tests.service.support import wait_until
from tests.site.support import KEY, PASSWORD, SOUTH, A

GOOD = {"name": A, "listeners": [A, SOUTH], "broker": f"mqtts://a:{PASSWORD}@127.0.0.1/county", "key": KEY}


def loaded(folder, settings):
    (folder / "it.toml").write_text("[site]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in settings.items() if v))
    return load_configuration(folder / "it.toml").site


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"key": PASSWORD}, "at least 32"),
        ({"key": [KEY]}, "one text"),
        ({"key": None}, "site.key is missing"),
        ({"broker": f"https://a:{PASSWORD}@127.0.0.1"}, "mqtts://USER"),
        ({"broker": f"mqtt://a:{PASSWORD}@127.0.0.1/+"}, "no wildcard"),
        ({"name": "a/b"}, "letters, digits"),
        ({"name": "west"}, "not among its listeners"),
        ({"partner": "suoth"}, 'Did you mean "south"'),
        ({"partner": A}, "none of the other listeners"),
        ({"authority": "missing.pem"}, "Cannot read site.authority"),
    ],
)
def test_a_mistake_is_named_and_no_secret_is(tmp_path, change, complaint):
    with pytest.raises(WatchdeskError, match=complaint) as raised:
        Broker(loaded(tmp_path, GOOD | change), print)
    assert KEY not in str(raised.value) and PASSWORD not in str(raised.value)


def test_a_wrong_password_and_an_unknown_certificate_are_told_apart(tmp_path, county):
    good = county.broker.settings(A)
    wrong = {"refused": {"broker": good["broker"].replace(PASSWORD, "wrong")}, "not trusted": {"authority": None}}
    for cause, change in wrong.items():
        broker = Broker(loaded(tmp_path, good | change), print)
        broker.connect()
        try:
            wait_until(lambda: cause in broker.cause, lambda: broker.cause)  # noqa: B023
        finally:
            broker.close()
