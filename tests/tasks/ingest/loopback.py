"""A web server on this machine that answers as a test tells it to."""

import select
import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import StreamRequestHandler


@dataclass
class Answer:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)  # None leaves a header out
    silent: bool = False


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        queue = self.server.answers.get(self.path.partition("?")[0], [Answer(status=404)])
        answer = queue.pop(0) if len(queue) > 1 else queue[0]  # the last one stays
        if answer.silent:
            self.server.closing.wait(10)
            return
        self.send_response(answer.status)
        for name, value in ({"Content-Length": len(answer.body)} | answer.headers).items():
            if value is not None:
                self.send_header(name, value)
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(answer.body)

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.do_GET()

    def do_CONNECT(self):
        """As a proxy, whose tunnels all end at `server.behind`."""
        self.server.requests.append((self.path, self.headers))
        status = self.server.refusals.pop(0) if self.server.refusals else 200
        self.send_response(status)
        self.end_headers()
        if status == 200:
            _tunnel(self.connection, self.server.behind)

    def log_message(self, *_):
        """Keep the test's output clean."""


class Socks(StreamRequestHandler):
    """A SOCKS5 proxy without a login, whose tunnels all end at `server.behind`."""

    def handle(self):
        self.rfile.read(self.rfile.read(2)[1])
        self.wfile.write(b"\5\0")
        host = self.rfile.read(self.rfile.read(5)[4] + 2)[:-2]
        self.server.requests.append(host.decode())
        self.wfile.write(b"\5\0\0\1" + bytes(6))
        _tunnel(self.connection, self.server.behind)


def _tunnel(near, server):
    with socket.create_connection(server.server_address) as far, suppress(ConnectionError):
        while ready := select.select([near, far], [], [], 10)[0]:
            if not (data := ready[0].recv(65536)):
                return
            (far if ready[0] is near else near).sendall(data)


@contextmanager
def serving(tls=None, handler=_Handler):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.refusals = []
        server.answers, server.requests, server.closing = {}, [], threading.Event()
        server.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
            thread.join()
