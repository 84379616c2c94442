"""The one middleware in front of every route: Host, Origin, the token and the size of the body."""

import hmac
import ipaddress
import secrets
import socket
from collections.abc import Sequence
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ...errors import Refusal
from ...tools.recordings import MAX_FILE_BYTES

UPLOAD_PATH = "/api/uploads"
COOKIE = "musicweaver"
MAX_BODY_BYTES = 8 * 2**20
_HOLDS_NO_DATA = ("/", "/health")
_READS = ("GET", "HEAD")


@dataclass(frozen=True)
class Access:
    token: str | None = field(repr=False)
    names: frozenset[str]
    """Host names that mean this server. A name could be rebound by DNS; an address cannot."""
    is_private: bool
    """Whether only this machine can connect."""
    cookie: str = field(default_factory=secrets.token_urlsafe, repr=False)
    """Stands in for the token on reads, since an audio element cannot send a header."""

    @classmethod
    def for_address(cls, host: str, token: str | None, names: Sequence[str] = ()) -> "Access":
        address = _address(host)
        # A name means that a proxy passes others' requests on, even to a loopback address.
        is_private = (address.is_loopback if address else host == "localhost") and not names
        if not is_private and not token:
            raise Refusal(
                "Other machines could reach this server, so it needs a token. "
                "Set MUSICWEAVER_TOKEN to a long random text, or leave out --host and --allow-host."
            )
        own = () if is_private else (host, socket.gethostname())
        return cls(
            token or None, frozenset(n.lower() for n in ("localhost", *own, *names)), is_private
        )

    def knows(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        address = _address(name)
        return address.is_loopback or not self.is_private if address else name in self.names


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif scope["type"] == "http":
            limit = MAX_FILE_BYTES if scope["path"] == UPLOAD_PATH else MAX_BODY_BYTES
            try:
                self._check(Request(scope), limit)
            except HTTPException as refusal:
                reply = JSONResponse(
                    {"error": refusal.detail}, refusal.status_code, refusal.headers
                )
                await reply(scope, receive, send)
            else:
                await self._app(scope, _bounded(receive, limit), send)

    def _check(self, request: Request, body_limit: int) -> None:
        headers = request.headers
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._access.knows(host):
            raise HTTPException(
                403, "Unknown Host. The server's owner can add it with --allow-host."
            )
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise HTTPException(403, "Pages from other origins may not use this server.")
        if request.scope["path"] not in _HOLDS_NO_DATA:
            # A browser sends no Origin when another site embeds our audio, but it does send this.
            if headers.get("sec-fetch-site") in ("cross-site", "same-site"):
                raise HTTPException(403, "Pages from other origins may not use this server.")
            if not self._is_authorized(request):
                challenge = {"WWW-Authenticate": "Bearer"}
                raise HTTPException(401, "Send MUSICWEAVER_TOKEN as a bearer token.", challenge)
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length) > body_limit:
            raise _too_large(body_limit)

    def _is_authorized(self, request: Request) -> bool:
        if self._access.token is None:
            return True
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return hmac.compare_digest(token.encode("latin-1").strip(), self._access.token.encode())
        cookie = request.cookies.get(COOKIE, "").encode()
        is_read = request.method in _READS and request.scope["path"].startswith("/api/")
        return is_read and hmac.compare_digest(cookie, self._access.cookie.encode())


def _bounded(receive: Receive, limit: int) -> Receive:
    """A chunked body states no length, so it is counted as it comes."""
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise _too_large(limit)
        return message

    return counting


def _too_large(limit: int) -> HTTPException:
    return HTTPException(413, f"The body is over the limit of {limit >> 20} MB.")


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
