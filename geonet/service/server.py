"""Listening for requests until the service is stopped."""

import socket

import uvicorn

from geonet.core.errors import InputError
from geonet.service.app import create_app
from geonet.service.settings import ServiceSettings

_LONGEST_HEAD_BYTES = 1_000_000  # OSRM's clients put every coordinate in the address.


def run_service(settings: ServiceSettings) -> None:
    """Prints the page's address on standard output, once requests to it will be answered."""
    with _listen(settings.host, settings.port) as listener:
        config = uvicorn.Config(
            create_app(settings),
            http="h11",
            ws="none",
            h11_max_incomplete_event_size=_LONGEST_HEAD_BYTES,
            log_level="warning",
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        print(f"http://{host}:{listener.getsockname()[1]}", flush=True)
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror or error}. "
            "Choose another --port or --host."
        ) from error
    # Connections inherit this. Without it each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
