"""A source's name and URL, taken apart for its module and kept free of secrets for everyone else."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from pydantic import BaseModel

from listener.config.configuration import SourceSettings, UploadSettings, expanded
from listener.config.validation import validated
from models import WatchdeskError

Options = TypeVar("Options", bound=BaseModel)

_SCHEME = re.compile(r"([a-z][a-z0-9+.-]+):(?://|(?=\?|$))", re.IGNORECASE)
_LOGIN = re.compile(r"://([^/@:]*(?::.*)?)@", re.DOTALL)  # a password may itself hold / or @
_SECRET_OPTION = re.compile(r"[?&][^=&]*(?:pass|pwd|key|token|secret|auth|sig)[^=&]*=([^&]+)", re.IGNORECASE)
_SHORTEST_SECRET = 4  # hiding a shorter one wherever it stands would only garble the message


def without_secrets(text: str, url: str) -> str:
    """`text` with the login and keys of `url` hidden, however a library has quoted them."""
    if login := _LOGIN.search(url):
        text = text.replace(f"{login[1]}@", "***@")
    password = [login[1].partition(":")[2]] if login else []
    for secret in _SECRET_OPTION.findall(url):
        text = text.replace(f"={secret}", "=***")
    for secret in [*password, *_SECRET_OPTION.findall(url)]:
        if len(secret) >= _SHORTEST_SECRET:
            for form in (secret, unquote(secret), quote(secret, safe="")):
                text = text.replace(form, "***")
    return text


@dataclass(frozen=True)
class Address:
    settings: SourceSettings
    uploads: UploadSettings = field(default_factory=UploadSettings)
    """The limits on a recorded call."""

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def sides(self) -> tuple[str, ...]:
        """The channels of a source that may be stereo, as far as they are known beforehand."""
        return self.settings.sides or (self.name,)

    @property
    def url(self) -> str:
        """As given, with its password. In a message, use `str(address)`."""
        return self.settings.url

    def __str__(self) -> str:
        return without_secrets(self.url, self.url)

    @property
    def scheme(self) -> str:
        """A plain path is a `file` or a `folder`, and "-" is `stdin`."""
        if match := _SCHEME.match(self.url):
            return match[1].lower()
        return "stdin" if self.url == "-" else "folder" if self.path.is_dir() else "file"

    @property
    def target(self) -> str:
        """What stands between the scheme and the options."""
        match = _SCHEME.match(self.url)
        return unquote(self.url[match.end() :].partition("?")[0]) if match else self.url

    @property
    def path(self) -> Path:
        return self.settings.relative_to / expanded(self.target)

    def host_and_port(self) -> tuple[str, int]:
        """With no host, as in rtp://:5004, it is loopback."""
        try:
            parts = urlsplit(self.url)
            if parts.port:
                return parts.hostname or "127.0.0.1", parts.port
        except ValueError:
            pass
        raise self.error(f"it needs a port from 1 to 65535. Write it like {self.scheme}://127.0.0.1:5004.")

    def options(self, model: type[Options]) -> Options:
        """The query, as `model`. Give it `extra="forbid"`, so that a misspelt option is refused."""
        query = self.url.partition("?")[2] if _SCHEME.match(self.url) else ""
        try:
            return validated(model, dict(parse_qsl(query, keep_blank_values=True)), f"The source {self.name}")
        except WatchdeskError as error:
            raise WatchdeskError(without_secrets(str(error), self.url)) from None

    def error(self, cause_and_fix: str) -> WatchdeskError:
        return WatchdeskError(f"The source {self.name} ({self}): {without_secrets(cause_and_fix, self.url)}")
