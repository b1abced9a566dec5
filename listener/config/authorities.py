"""A certificate authority of the site's own, trusted beside the usual ones."""

import ssl
from pathlib import Path

import certifi


def trusting(authority: Path | None) -> ssl.SSLContext:
    """For one destination. Raises ValueError if the file cannot be used."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())  # some systems give Python none of their own
    if authority:
        try:
            context.load_verify_locations(authority)
        except OSError:
            raise ValueError(f"Cannot read its authority, {authority}. Name a certificate in PEM form.") from None
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # it may be an intermediate, or the server's own
    return context
