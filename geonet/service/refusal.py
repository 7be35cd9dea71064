"""Requests that the service turns down, each with a status and a `Problem`."""

import json
from collections.abc import Mapping
from typing import Any

from starlette.responses import Response

from geonet.core.errors import GeonetError


class Refusal(GeonetError):
    """Raised anywhere under a request, it becomes the answer."""

    def __init__(
        self, status: int, code: str, message: str, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.status, self.code, self.headers = status, code, headers

    def response(self) -> Response:
        """The answer."""
        return json_response({"code": self.code, "message": str(self)}, self.status, self.headers)


def not_found(kind: str, name: str) -> Refusal:
    """There is no such study, run or file."""
    return Refusal(404, "not_found", f"There is no {kind} '{name[:100]}'.")


def busy(reason: str) -> Refusal:
    """The same request may succeed later."""
    return Refusal(429, "busy", f"{reason} Try again shortly.", {"Retry-After": "5"})


def json_response(
    content: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """Plain values as ASCII, which any text that a client sent survives."""
    body = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return Response(body, status, headers, "application/json")
