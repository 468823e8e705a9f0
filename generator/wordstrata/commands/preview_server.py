"""The web server behind `wordstrata serve`, which only this machine can reach.

It serves the files of the current site, and nothing else. It adds templates/site/reload.js to each
page. That script keeps asking the server for its state, reloads the page after a new build, and
shows any error.
"""

import json
import mimetypes
import secrets
import threading
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

from wordstrata.archive.opening import MANIFEST
from wordstrata.compute.cache import Cache
from wordstrata.core.errors import UserError
from wordstrata.site.rendering import environment, static_text
from wordstrata.site.writer import Site

_HOST = "127.0.0.1"
_SCRIPT, _STATE = "_preview/reload.js", "_preview/state"
_TYPES = {".js": "text/javascript", ".jsonl": "text/plain", ".toml": "text/plain"}

Response = tuple[HTTPStatus, str, bytes]
"""An HTTP status, a content type and a body."""


class PreviewServer:
    """Serves a site on 127.0.0.1 from a background thread, for the length of a `with` block."""

    def __init__(self, port: int) -> None:
        self._shown: tuple[Path, frozenset[str], str] = (Path(), frozenset(), "")
        """The site's folder, the paths of its files, and a random id for this version of the site.
        """
        self._state: dict[str, Any] = {"building": True, "error": ""}
        try:
            self._server = _Server((_HOST, port), partial(_Handler, self))
        except (OSError, OverflowError) as error:
            why = getattr(error, "strerror", None) or "it is out of range"
            raise UserError(
                f"Port {port} cannot be used: {why}. Choose another with --port."
            ) from None
        self.address = f"http://{_HOST}:{self._server.server_address[1]}/"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def show(self, site: Site) -> None:
        """Serve this site from now on, which makes open pages reload."""
        self._shown = site.folder, frozenset([*site.files(), MANIFEST]), secrets.token_hex(8)
        self.report()

    def report(self, is_building: bool = False, error: str = "") -> None:
        """Set the status that open pages show: that a build is running, an error, or nothing."""
        self._state = {"building": is_building, "error": error}

    def answer(self, host: str, target: str) -> Response:
        """Return the response to a request for the path `target`, whose Host header is `host`."""
        # Another site could point its own name at this address, and so read an unpublished corpus.
        if host.lower().partition(":")[0] not in (_HOST, "localhost"):
            return HTTPStatus.FORBIDDEN, "text/plain", f"Open {self.address}".encode()
        name = unquote(urlsplit(target).path).removeprefix("/") or "index.html"
        folder, files, version = self._shown
        if name == _STATE:
            state = json.dumps(self._state | {"version": version})
            return HTTPStatus.OK, "application/json", state.encode()
        if name == _SCRIPT:
            return HTTPStatus.OK, _TYPES[".js"], static_text("reload.js", Cache()).encode()
        try:
            content = (folder / name).read_bytes() if name in files else None
        except OSError:  # A newer site has just taken its place.
            content = None
        # A page that is being rewritten may still be empty, and would never reload.
        if content is None or (name.endswith(".html") and b"</head>" not in content):
            page = environment().get_template("site/preview.html").render(is_built=bool(files))
            return HTTPStatus.NOT_FOUND, "text/html", _reloading(page.encode(), version)
        kind = _TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0] or "text/plain"
        return HTTPStatus.OK, kind, _reloading(content, version) if kind == "text/html" else content


def _reloading(page: bytes, version: str) -> bytes:
    """Add the reloading script to a page, and let it poll despite the security policy."""
    script = f'<script defer src="/{_SCRIPT}" data-version="{version}"></script>\n</head>'
    page = page.replace(b'content="default-src', b"content=\"connect-src 'self'; default-src", 1)
    return page.replace(b"</head>", script.encode(), 1)


class _Server(ThreadingHTTPServer):
    """An HTTP server that accepts many requests at once and keeps quiet about dropped ones."""

    request_queue_size = 64

    def handle_error(self, *_: Any) -> None:
        """Ignore errors in a request, since a browser drops its connections whenever it reloads."""


class _Handler(BaseHTTPRequestHandler):
    """Passes each GET or HEAD request to a `PreviewServer`, and sends its response."""

    def __init__(self, preview: PreviewServer, *arguments: Any) -> None:
        self._preview = preview
        super().__init__(*arguments)

    def do_GET(self) -> None:
        status, kind, content = self._preview.answer(self.headers.get("Host", ""), self.path)
        self.send_response(status)
        self.send_header("Content-Type", kind + "; charset=utf-8" * kind.startswith("text/"))
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(content)

    do_HEAD = do_GET

    def log_message(self, *_: Any) -> None:
        """Log nothing, so that the terminal shows only the build's messages."""
