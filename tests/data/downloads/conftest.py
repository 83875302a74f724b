import http.server
import threading
import time
from urllib.parse import parse_qsl, urlsplit

import pytest


class Handler(http.server.BaseHTTPRequestHandler):
    def answer(self):
        url = urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        request = {"method": self.command, "path": url.path, **dict(parse_qsl(url.query or form, True))}
        self.server.requests.append(request)
        reply = self.server.script.pop(0) if self.server.script else self.server.reply(request)
        status, headers, body = reply if isinstance(reply, tuple) else (200, {}, reply)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = answer

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch):
    """A loopback server at `url`. It answers from the list `script`, and then by the function `reply`.

    A reply is bytes, or a status, headers and bytes. `requests` records what was asked, and `waits` the client's
    pauses, which take no time.
    """
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.script, server.waits = [], [], []
        server.reply = lambda request: (404, {}, b"")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(time, "sleep", server.waits.append)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def listing():
    """Every file under a folder, hidden ones too."""
    return lambda folder: sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
