"""Warns a month before a certificate lapses. After that, phones cannot connect, or alerts cannot leave."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509

from listener.config.configuration import Configuration, TlsSettings
from listener.runtime.health import Problem, Trouble

WARNING = timedelta(days=31)

_RENEW = "Renew it at /setup, under Phones, or replace the file and restart Watchdesk."
_REPLACE = "Make a new one for that server, and put it here too."


class Expiry:
    """Each file is read once, when its settings come into force: a renewal on the disk is not yet being served."""

    def __init__(
        self, served: Callable[[], TlsSettings], configuration: Callable[[], Configuration], wall: Callable[[], float]
    ) -> None:
        self._served, self._configuration, self._wall = served, configuration, wall
        self._read: tuple[TlsSettings, Configuration] | None = None
        self._ends: dict[str, tuple[datetime, str]] = {}

    def check(self) -> list[Problem]:
        served, configuration = self._served(), self._configuration()
        if not self._read or self._read[0] is not served or self._read[1] is not configuration:
            self._read = served, configuration
            self._ends = {subject: (end, advice) for subject, end, advice in _ends(served, configuration)}
        now, problems = datetime.fromtimestamp(self._wall(), UTC), []
        for subject, (end, advice) in self._ends.items():
            if end <= now:  # under another subject, so that it is announced afresh
                message = f"The {subject} lapsed on {end:%Y-%m-%d}, and is refused. {advice}"
                problems.append(Problem(Trouble.CERTIFICATE, f"the lapsed {subject}", message))
            elif end - now <= WARNING:
                message = f"The {subject} lapses on {end:%Y-%m-%d}. {advice}"
                problems.append(Problem(Trouble.CERTIFICATE, f"the {subject}", message))
        return problems


def _ends(served: TlsSettings, configuration: Configuration) -> Iterator[tuple[str, datetime, str]]:
    """A chain lasts as long as its weakest link, and a file of authorities as long as its newest."""
    if chain := _ends_in(served.certificate):
        yield "certificate for HTTPS", min(chain), _RENEW
    authorities = {f"authority of the route {route.name}": route.authority for route in configuration.alerts.routes}
    if configuration.site:
        authorities["authority of the site's broker"] = configuration.site.authority
    for subject, path in authorities.items():
        if ends := _ends_in(path):
            yield subject, max(ends), _REPLACE


def _ends_in(path: Path | None) -> list[datetime]:
    """A file that cannot be read is reported by whatever uses it."""
    try:
        certificates = x509.load_pem_x509_certificates(path.read_bytes()) if path else []
    except (OSError, ValueError):
        return []
    return [certificate.not_valid_after_utc for certificate in certificates]
