"""The address at which a commander's phone is likeliest to reach the console, for the link in an alert."""

from functools import lru_cache
from pathlib import Path
from urllib.parse import urlsplit

from api.setup import certificates
from listener.config.configuration import TlsSettings
from listener.store.files import stamp_of


def console_url(own_url: str, host: str, tls: TlsSettings) -> str:
    """`own_url` is the server's as this computer reaches it, and `host` is where it listens."""
    port = tls.port or urlsplit(own_url).port
    if tls.certificate and (name := _certified_name(tls.certificate, stamp_of(tls.certificate))):
        return f"https://{name}:{port}"
    if host in ("0.0.0.0", "::") and not tls.certificate and (addresses := certificates.own_addresses()):
        return f"http://{addresses[0]}:{port}"
    return own_url


@lru_cache(1)
def _certified_name(path: Path, stamp: object) -> str | None:
    certificate = certificates.read(path)
    names = certificates.names_in(certificate) if certificate else []
    return next((name for name in names if not (certificates.are_loopback([name]) or {"*", ":"} & set(name))), None)
