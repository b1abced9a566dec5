"""Radio traffic and roles that the API's tests share."""

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from tests.service.support import Site, client_for

UNNAMED_ANSWER = "Unit calling Mayday, go ahead."
PLEA = "We can't get out, we're trapped and running out of air, help us!"


def secret_for(site, role):
    token, secret = new_token(f"the {role}", Role(role))
    Tokens(site.service.configuration.data).add(token)
    return secret


def post_as(site, role, path, **body):
    with client_for(site.client.base_url, secret_for(site, role)) as client:
        return Site(client).post(path, **body)


def merge_two_calls(site):
    """Two Maydays, which an operator then shows to be one caller's."""
    site.hear("Mayday, Mayday, Mayday. Firefighter Sullivan, Engine 26.")
    site.post("maydays", channel="fire")
    site.post("maydays/2/identify", last_name="Sullivan", unit="E26")
