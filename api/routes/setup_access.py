"""Tokens, paired devices, and HTTPS for phones."""

from typing import Annotated

from cryptography.hazmat.primitives import hashes, serialization
from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel, Field

from api.access.auth import AccessDep, CallerDep
from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from api.routes.common import NOT_BOOLEAN, Name, ServiceDep
from api.setup import certificates
from api.setup.configuration_file import Draft
from api.setup.doubts import ask_about, doubt_about_department
from api.setup.editor import Editor
from api.setup.open_maydays import check_phones_stay_connected
from api.setup.routing import Asking, Change, EditorDep, Named, setup_router
from listener.config.validation import shown, suggestion
from listener.incident.observations import RefusedError
from models import WatchdeskError

router = APIRouter()
_guarded = setup_router()


class TokenHolder(BaseModel):
    name: str
    role: Role
    incident: str | None
    units: list[str]
    department: str | None
    created: str
    paired: bool


class TokenHolders(BaseModel):
    holders: list[TokenHolder]


class TokenRequest(Named, Asking):
    role: Role
    incident: Name | None = None
    units: list[Name] = Field(default_factory=list)
    """For a commander, in place of an incident."""
    department: Name | None = None
    """For a viewer."""


class NewToken(BaseModel):
    token: str = Field(description="Only its hash is kept, so it is given just this once.")


class Https(BaseModel):
    is_own: bool = Field(description="The configuration names a certificate that these pages did not make.")
    addresses: list[str] = Field(description="The certificate's, or else this computer's.")
    port: int | None
    expires: str | None
    fingerprint: str | None = Field(description="SHA-256 of the authority that phones must trust.")


class CertificateRequest(Change):
    addresses: Annotated[list[Name], Field(min_length=1, max_length=20)]
    port: Annotated[int, Field(ge=1, le=65535), NOT_BOOLEAN]


@_guarded.get("/tokens")
def list_token_holders(access: AccessDep) -> TokenHolders:
    return TokenHolders(holders=[TokenHolder.model_validate(vars(token)) for token in access.holders()])


@_guarded.post("/tokens")
def add_token(service: ServiceDep, editor: EditorDep, caller: CallerDep, body: TokenRequest) -> NewToken:
    known = [*editor.places(), *(state.name for state in service.channels.all())]
    if body.incident and body.incident not in known:
        advice = suggestion(body.incident, known)
        raise WatchdeskError(f"There is no incident or channel {shown(body.incident)}. {advice}")
    token, secret = new_token(body.name, body.role, body.incident, body.units, body.department)
    if body.ask:
        ask_about(map(service.context.directory.doubt_about, token.units))
        ask_about([token.department and doubt_about_department(service, token.department)])
    Tokens(service.configuration.data).add(token)
    editor.log(f"The {token.role} token {shown(token.name)} was made", caller.name)
    return NewToken(token=secret)


@_guarded.post("/tokens/revoke", status_code=204)
def revoke_token(access: AccessDep, editor: EditorDep, caller: CallerDep, body: Named) -> None:
    token = access.revoke(body.name)
    editor.log(f"The token {shown(token.name)} was revoked", caller.name)


@_guarded.get("/https")
def get_https(service: ServiceDep, editor: EditorDep) -> Https:
    serving = editor.https.settings
    path = serving.certificate or service.configuration.tls.certificate
    is_ours = bool(editor.origin and path == editor.origin.path.parent / certificates.SITE_FILE)
    site = certificates.read(path) if path else None
    authority = certificates.read(editor.file.path.parent / certificates.AUTHORITY_FILE) if is_ours else None
    names = certificates.names_in(site) if site else certificates.own_addresses()
    return Https(
        is_own=bool(path) and not is_ours,
        addresses=[name for name in names if not certificates.are_loopback([name])] or names[:1],
        port=serving.port,
        expires=site.not_valid_after_utc.date().isoformat() if site else None,
        fingerprint=authority.fingerprint(hashes.SHA256()).hex(" ").upper() if authority else None,
    )


@_guarded.put("/https", status_code=204)
def make_certificate(service: ServiceDep, editor: EditorDep, caller: CallerDep, body: CertificateRequest) -> None:
    """Makes or renews the certificate, and serves HTTPS on that port. The server's own port stays as it is."""
    folder, host = editor.file.path.parent, "127.0.0.1" if certificates.are_loopback(body.addresses) else "0.0.0.0"

    def edit(draft: Draft) -> None:
        present = editor.written().tls
        if present.certificate not in (None, folder / certificates.SITE_FILE):
            raise RefusedError("The configuration names a certificate of its own, which this page does not replace.")
        if editor.https.settings.port:
            check_phones_stay_connected(service)
        editor.https.check(present.model_copy(update={"host": host, "port": body.port}))
        certificates.make(folder, body.addresses)
        draft.set("tls", {"certificate": certificates.SITE_FILE.as_posix(), "host": host, "port": body.port})

    editor.change(body.version, caller.name, f"A certificate was made, for HTTPS on port {body.port}", edit)


@router.get("/trust/watchdesk.crt", include_in_schema=False)
def download_authority(editor: EditorDep) -> Response:
    """It is public, and a phone needs it before it can sign in."""
    return Response(_authority(editor), media_type="application/x-x509-ca-cert")


def _authority(editor: Editor) -> bytes:
    if editor.origin and (found := certificates.read(editor.origin.path.parent / certificates.AUTHORITY_FILE)):
        return found.public_bytes(serialization.Encoding.DER)
    raise HTTPException(404, "No certificate has been made. An administrator makes one at /setup, under Phones.")


router.include_router(_guarded)
