"""A certificate for the site's own network, from an authority that can vouch for no other address."""

import ipaddress
import re
import socket
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from listener.config.validation import shown
from listener.store.files import replace_file
from models import WatchdeskError

SITE_FILE = Path("certificates/site.pem")
AUTHORITY_FILE = Path("certificates/authority.pem")

_SITE_DAYS = 820  # iPhones refuse more than 825
_AUTHORITY_DAYS = 7300
_LOOPBACK = ("localhost", "127.0.0.1")  # so that both kinds of name are always constrained
_HOST_NAME = re.compile(r"localhost|(?:[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z](?:[a-z0-9-]{0,61}[a-z0-9])?")
_USES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement"),
    *("key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)

_Key = ec.EllipticCurvePrivateKey


def own_addresses() -> list[str]:
    with suppress(OSError):
        found = (it.address for card in psutil.net_if_addrs().values() for it in card if it.family == socket.AF_INET)
        return [address for address in found if not address.startswith(("127.", "169.254."))]
    return []


def are_loopback(names: Sequence[str]) -> bool:
    return set(names) <= {*_LOOPBACK}


def read(path: Path) -> x509.Certificate | None:
    with suppress(OSError, ValueError):
        return x509.load_pem_x509_certificate(path.read_bytes())
    return None


def names_in(certificate: x509.Certificate) -> list[str]:
    with suppress(x509.ExtensionNotFound):
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return [str(name.value) for name in names]
    return []


def make(folder: Path, names: Sequence[str]) -> None:
    """The authority is kept if it covers the names, so that phones need not trust a new one."""
    subjects = [_subject(name.lower()) for name in dict.fromkeys((*names, *_LOOPBACK))]
    permitted = [
        x509.IPAddress(ipaddress.ip_network(each.value)) if isinstance(each, x509.IPAddress) else each
        for each in subjects
    ]
    authority, authority_key = _kept_authority(folder, permitted) or _new_authority(permitted)
    key = ec.generate_private_key(ec.SECP256R1())
    site = (
        _begun(_name("Watchdesk"), authority.subject, key, _SITE_DAYS, "digital_signature")
        .add_extension(x509.BasicConstraints(False, None), True)
        .add_extension(x509.SubjectAlternativeName(subjects), False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(authority_key.public_key()), False)
        .sign(authority_key, hashes.SHA256())
    )
    try:
        (folder / SITE_FILE).parent.mkdir(mode=0o700, exist_ok=True)
        replace_file(folder / AUTHORITY_FILE, _pem(authority, authority_key))
        replace_file(folder / SITE_FILE, _pem(site, key))
    except OSError as error:
        raise WatchdeskError(f"Cannot write in {folder}: {error.strerror}. Let Watchdesk write there.") from error


def _subject(name: str) -> x509.GeneralName:
    with suppress(ValueError):
        return x509.IPAddress(ipaddress.ip_address(name))
    if not _HOST_NAME.fullmatch(name):
        raise WatchdeskError(f"{shown(name)} is no address. Write it like 192.168.1.20 or watchdesk.station.lan.")
    return x509.DNSName(name)


def _kept_authority(folder: Path, permitted: list[x509.GeneralName]) -> tuple[x509.Certificate, _Key] | None:
    with suppress(OSError, ValueError, TypeError, x509.ExtensionNotFound):
        pem = (folder / AUTHORITY_FILE).read_bytes()
        authority, key = x509.load_pem_x509_certificate(pem), serialization.load_pem_private_key(pem, None)
        covered = authority.extensions.get_extension_for_class(x509.NameConstraints).value.permitted_subtrees or ()
        lasts = authority.not_valid_after_utc > datetime.now(UTC) + timedelta(_SITE_DAYS)
        if lasts and isinstance(key, _Key) and set(permitted) <= set(covered):
            return authority, key
    return None


def _new_authority(permitted: list[x509.GeneralName]) -> tuple[x509.Certificate, _Key]:
    key, name = ec.generate_private_key(ec.SECP256R1()), _name(f"Watchdesk site {datetime.now(UTC):%Y-%m-%d %H:%M}")
    authority = (
        _begun(name, name, key, _AUTHORITY_DAYS, "key_cert_sign")
        .add_extension(x509.BasicConstraints(True, 0), True)
        .add_extension(x509.NameConstraints(permitted, None), True)
    )
    return authority.sign(key, hashes.SHA256()), key


def _name(text: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, text)])


def _begun(subject: x509.Name, issuer: x509.Name, key: _Key, days: int, use: str) -> x509.CertificateBuilder:
    start = datetime.now(UTC) - timedelta(1)  # a phone's clock may be behind
    return (
        x509.CertificateBuilder(issuer, subject, key.public_key(), x509.random_serial_number())
        .not_valid_before(start)
        .not_valid_after(start + timedelta(days))
        .add_extension(x509.KeyUsage(**{each: each == use for each in _USES}), True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
    )


def _pem(certificate: x509.Certificate, key: _Key) -> bytes:
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    return certificate.public_bytes(pem) + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
