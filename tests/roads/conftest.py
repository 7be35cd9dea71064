"""Loopback servers, and a guard that keeps every test away from any other host."""

import json
import logging
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import unquote_plus

import pytest

LOOPBACK = "127.0.0.1"


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    """OSMnx keeps a `getaddrinfo` of its own, so connecting is guarded as well as looking up."""

    def guard(owner, name, host_of):
        real = getattr(owner, name)

        def guarded(*arguments, **options):
            if host_of(arguments) != LOOPBACK:
                pytest.fail(f"A test tried to reach {host_of(arguments)}")
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, guarded)

    guard(socket, "getaddrinfo", lambda arguments: arguments[0])
    guard(socket, "gethostbyname", lambda arguments: arguments[0])
    guard(socket.socket, "connect", lambda arguments: arguments[1][0])
    monkeypatch.setenv("no_proxy", "*")
    with socket.socket() as unanswered:
        unanswered.bind((LOOPBACK, 0))
        for name in ("GEONET_OVERPASS_URL", "GEONET_NOMINATIM_URL"):
            monkeypatch.setenv(name, f"http://{LOOPBACK}:{unanswered.getsockname()[1]}")
        yield


@pytest.fixture
def warnings_logged(caplog):
    """A function that gives geonet's warnings so far, as one text."""
    caplog.set_level(logging.WARNING, "geonet")
    return lambda: caplog.text


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GEONET_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def serve():
    """Start a server whose `answer(path, body)` gives a status, JSON or bytes, and any headers."""
    servers = []

    def start(answer):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
                server.requests.append(self.path + unquote_plus(body))
                server.agents.append(self.headers["User-Agent"])
                status, content, *headers = answer(self.path, unquote_plus(body))
                content = content if isinstance(content, bytes) else json.dumps(content).encode()
                self.send_response(status)
                self.send_header("Content-Length", str(len(content)))
                self.send_header("Content-Type", "application/json")
                for header in headers:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(content)

            def do_POST(self):
                self.do_GET()

            def log_message(self, *_):
                """Keep the test output clean."""

        server = HTTPServer((LOOPBACK, 0), Handler)
        server.requests, server.url = [], f"http://{LOOPBACK}:{server.server_port}"
        server.agents = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
