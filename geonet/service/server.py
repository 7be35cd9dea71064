"""Listening for requests until the service is stopped."""

import socket
import threading
import webbrowser

import uvicorn

from geonet.core.errors import InputError
from geonet.core.progress import log
from geonet.service.app import create_app
from geonet.service.settings import ServiceSettings

_LONGEST_HEAD_BYTES = 1_000_000  # OSRM's clients put every coordinate in the address.
_THIS_MACHINE = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # Browsers do not go to "every address".


def run_service(settings: ServiceSettings, *, opens_page: bool = False) -> None:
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
        port = listener.getsockname()[1]
        print(_address(settings.host, port), flush=True)
        if opens_page:
            page = _address(_THIS_MACHINE.get(settings.host, settings.host), port)
            # In a thread, as some browsers do not return until they are closed.
            threading.Thread(target=_open_page, args=(page,), daemon=True).start()
        uvicorn.Server(config).run([listener])


def _address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _open_page(address: str) -> None:
    if not webbrowser.open(address):
        log.warning("No browser could be started. Open %s in yours.", address)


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
