"""Serve HTTPS from certificate files, and let this computer's own commands trust exactly that certificate."""

import ssl
from contextlib import suppress
from pathlib import Path

from listener.config.configuration import TlsSettings
from models import WatchdeskError

PINNED_FILE = "certificate.pem"


def check(settings: TlsSettings) -> None:
    if not settings.certificate:
        return
    try:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(settings.certificate, settings.key, password=lambda: "")  # never wait at a prompt
    except OSError as error:
        cause = "they do not make a pair" if isinstance(error, ssl.SSLError) else error.strerror
        raise WatchdeskError(
            f"Cannot use the certificate {settings.certificate} with the key {settings.key or 'in it'}: {cause}. "
            "Give PEM files in [tls], and a key with no passphrase."
        ) from error


def pin(settings: TlsSettings, data_folder: Path) -> None:
    """Only the first certificate is copied: the file may also hold its issuers, and the key."""
    with suppress(OSError):
        if settings.certificate:
            text = settings.certificate.read_text(errors="replace")
            body = text.partition(ssl.PEM_HEADER)[2].partition(ssl.PEM_FOOTER)[0]
            (data_folder / PINNED_FILE).write_text(f"{ssl.PEM_HEADER}{body}{ssl.PEM_FOOTER}\n")
        else:
            (data_folder / PINNED_FILE).unlink(missing_ok=True)


def pinned(data_folder: Path) -> ssl.SSLContext | bool:
    """The service is reached by its address, which its certificate does not name."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    try:
        context.load_verify_locations(data_folder / PINNED_FILE)
    except OSError:
        return True
    return context
