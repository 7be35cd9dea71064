"""What every request passes first: who may ask, from where, and how much they may send."""

import base64
import re
import secrets
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from geonet.service.refusal import Refusal
from geonet.service.settings import MEGABYTE, ServiceSettings, is_loopback

_MOST_JSON_MB = 5.0  # Parsed, it takes many times its size in the server's own memory.
_UPLOADS = re.compile(r"/v1/studies(/\w+/files)?")
_ANSWER_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache, private",
}


class Guards:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp, settings: ServiceSettings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _ANSWER_HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers = Headers(scope=scope)
        most_mb = self._settings.limits.upload_mb
        if not _UPLOADS.fullmatch(scope["path"]):
            most_mb = min(most_mb, _MOST_JSON_MB)
        try:
            self._check_host(headers)
            _check_origin(headers, scope["method"])
            if scope["path"] != "/health":
                self._check_token(headers)
            if int(headers.get("content-length", 0)) > most_mb * MEGABYTE:
                raise Refusal(413, "too_large", _too_large(most_mb))
        except Refusal as refusal:
            await refusal.response()(scope, receive, send_with_headers)
        else:
            await self._app(scope, _counted(receive, most_mb), send_with_headers)

    def _check_host(self, headers: Headers) -> None:
        """A site that points its own name at this machine still sends that name.

        With a token any name will do, since that site cannot supply the token.
        """
        try:
            host = urlsplit(f"//{headers.get('host', '')}").hostname or ""
        except ValueError:
            host = ""
        if self._settings.token is None and not is_loopback(host):
            raise Refusal(
                403,
                "forbidden",
                f"Without a token the service answers to localhost only, not to '{host[:100]}'.",
            )

    def _check_token(self, headers: Headers) -> None:
        token = self._settings.token
        if token is None or secrets.compare_digest(_offered_token(headers), token.encode()):
            return
        raise Refusal(
            401,
            "unauthorized",
            "This service needs its token: send `Authorization: Bearer TOKEN`, or in a browser "
            "give it as the password, with any user name.",
            {"WWW-Authenticate": 'Basic realm="geonet: the password is the token"'},
        )


def _offered_token(headers: Headers) -> bytes:
    scheme, _, value = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(value).partition(b":")[2]
        except ValueError:
            return b""
    return value.strip().encode() if scheme.lower() == "bearer" else b""


def _check_origin(headers: Headers, method: str) -> None:
    """Another site may link to a page here, and do nothing else."""
    origin = headers.get("origin")
    # The scheme may differ, behind a proxy that adds TLS.
    is_foreign = origin is not None and origin.partition("://")[2] != headers.get("host")
    is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    is_embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link
    if is_foreign or is_embedded:
        raise Refusal(403, "forbidden", "Requests from other web sites are refused.")


def _too_large(most_mb: float) -> str:
    return f"The request is larger than this service's limit of {most_mb:g} MB."


def _counted(receive: Receive, most_mb: float) -> Receive:
    """A body sent in chunks states no length."""
    size = 0

    async def receive_within_limit() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > most_mb * MEGABYTE:
            # FastAPI hides any other error that is raised while it reads a body.
            raise HTTPException(413, _too_large(most_mb))
        return message

    return receive_within_limit
