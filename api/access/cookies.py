"""A browser's sign-in over HTTP and its sign-in over HTTPS are two cookies.

Cookies ignore ports, and an HTTP page cannot replace a `Secure` one of the same name. With one name, signing in over
HTTPS would lock that browser out of the plain port.
"""

from fastapi import Request, Response

PLAIN_COOKIE = "watchdesk"
SECURE_COOKIE = "__Host-watchdesk"

_PLAIN_MARK = "http."
"""Browsers still hold unmarked cookies under the plain name, from either port. Each is moved at its next renewal."""
_KEPT_S = 400 * 86400  # the most that browsers allow; a screen must not sign itself out during an incident


def cookie_in(request: Request) -> str:
    if _is_secure(request):
        return request.cookies.get(SECURE_COOKIE) or _unmarked(request)
    return request.cookies.get(PLAIN_COOKIE, "").removeprefix(_PLAIN_MARK)


def set_cookie(request: Request, response: Response, cookie: str | None) -> None:
    """None removes it."""
    if not _is_secure(request):
        _set(response, PLAIN_COOKIE, cookie and _PLAIN_MARK + cookie, secure=False)
        return
    _set(response, SECURE_COOKIE, cookie, secure=True)
    if _unmarked(request):
        _set(response, PLAIN_COOKIE, None, secure=True)


def _is_secure(request: Request) -> bool:
    return bool(request.scope["scheme"] == "https")


def _unmarked(request: Request) -> str:
    cookie = request.cookies.get(PLAIN_COOKIE, "")
    return "" if cookie.startswith(_PLAIN_MARK) else cookie


def _set(response: Response, name: str, value: str | None, secure: bool) -> None:
    response.set_cookie(name, value or "", _KEPT_S if value else 0, secure=secure, httponly=True, samesite="strict")
