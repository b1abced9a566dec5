"""How a command reaches the running service: through the address and token in its data folder."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx

from api.access.auth import TOKEN_VARIABLE, known_token
from api.http import tls
from listener.config.text_files import read_text
from models import WatchdeskError

ADDRESS_FILE = "address"


def _refuse_errors(response: httpx.Response) -> None:
    if response.status_code == 401:
        raise WatchdeskError(f"The service refused the token. Set {TOKEN_VARIABLE} to the one that it runs with.")
    if response.is_error:
        try:
            detail = json.loads(response.read())["detail"]
        except (ValueError, KeyError, TypeError):
            detail = f"{response.url} answered {response.status_code}. Check that it is Watchdesk."
        raise WatchdeskError(str(detail))


@contextmanager
def connected(data_folder: Path, url: str | None = None) -> Iterator[httpx.Client]:
    address_file = data_folder / ADDRESS_FILE
    if not (url or address_file.exists()):
        raise WatchdeskError(
            f"No service runs on {data_folder}. Start `watchdesk listen`, or give its --data or --url."
        )
    verify = True if url else tls.pinned(data_folder)
    url = url or read_text(address_file, "service's address").strip()
    headers = {"Authorization": f"Bearer {known_token(data_folder) or 'none'}"}
    try:
        hooks = {"response": [_refuse_errors]}
        with httpx.Client(
            base_url=url, headers=headers, event_hooks=hooks, timeout=15, trust_env=False, verify=verify
        ) as client:
            yield client
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise WatchdeskError(f"Cannot reach the service: {error}. Check that `watchdesk listen` runs.") from error


def follow_events(client: httpx.Client, after: int) -> Iterator[dict[str, Any] | None]:
    """Each event as it comes, and None every two seconds while none does."""
    with client.stream("GET", "/api/v1/events/stream", params={"after": after}) as response:
        for line in response.iter_lines():
            if line.startswith("data:"):
                yield json.loads(line.removeprefix("data:"))
            elif line.startswith(":"):
                yield None
